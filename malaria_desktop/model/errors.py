"""Errors for the user, as data: a message, its arguments, and the place that it is about."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches

from malaria_desktop.model.messages import Message

# An error lists at most this many valid names, so that it stays readable.
_MAX_LISTED_NAMES = 30


@dataclass(frozen=True)
class KeyPath:
    """The keys that lead to a value in a TOML file. Items of an array count from "1"."""

    keys: tuple[str, ...] = ()

    def child(self, key: str) -> KeyPath:
        return KeyPath((*self.keys, key))

    def __str__(self) -> str:
        return ".".join(self.keys)


@dataclass(frozen=True)
class LineNumber:
    """A line of a text, counted from 1."""

    number: int

    def __str__(self) -> str:
        return str(Message("line {line}", line=self.number))


Place = str | KeyPath | LineNumber
"""Where an error is. A str is a file's name, a command-line option or a field's name."""


class UserError(Exception):
    """An error that is reported to the user. `str` turns it into words.

    `places` run from the outermost, such as a file, to the innermost, such as a key in that file.
    """

    def __init__(self, message: Message | str, *places: Place) -> None:
        super().__init__(message, *places)
        self.message = Message(message) if isinstance(message, str) else message
        self.places = places

    @property
    def line(self) -> int | None:
        """The line of the outermost text, if it is known."""
        lines = (place.number for place in self.places if isinstance(place, LineNumber))
        return next(lines, None)

    def __str__(self) -> str:
        return ": ".join(map(str, (*self.places, self.message)))


class InputError(UserError, ValueError):
    """The user gave something that cannot be used."""

    def within(self, place: Place) -> InputError:
        """The same error, with `place` as its outermost place."""
        return InputError(self.message, place, *self.places)


class ComputationError(UserError, RuntimeError):
    """The input was valid, but no trustworthy answer could be computed."""


@contextmanager
def error_context(place: Place) -> Iterator[None]:
    """Add `place` to any InputError that is raised in the block."""
    try:
        yield
    except InputError as error:
        raise error.within(place) from None


def unknown_name_error(kind: Message, name: str, known: Iterable[str]) -> InputError:
    """An error for a name that is not among `known`, suggesting the one that was meant."""
    names = [each for each in known if each]
    by_folded = {candidate.casefold(): candidate for candidate in names}
    matches = get_close_matches(name.casefold(), by_folded, n=1)
    if matches:
        advice = Message("did you mean '{name}'?", name=by_folded[matches[0]])
    elif names:
        listed = names if len(names) <= _MAX_LISTED_NAMES else [*names[:_MAX_LISTED_NAMES], "…"]
        advice = Message("choose from {names}.", names=", ".join(listed))
    else:
        advice = Message("there is none to choose from.")
    return InputError(
        Message("there is no {kind} '{name}'; {advice}", kind=kind, name=name, advice=advice)
    )
