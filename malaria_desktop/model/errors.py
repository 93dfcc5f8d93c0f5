"""Errors for the user, as data: a message, its arguments, and the place that it is about."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from enum import Enum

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

    def __init__(self, message: Message, *places: Place) -> None:
        super().__init__(message, *places)
        self.message = message
        self.places = places

    @property
    def line(self) -> int | None:
        """The line of the outermost text, if it is known."""
        lines = (place.number for place in self.places if isinstance(place, LineNumber))
        return next(lines, None)

    def as_sentence(self) -> str:
        """The error as it reads by itself, and not after a colon."""
        return str(self) if self.places else self.message.as_sentence()

    def __str__(self) -> str:
        message = self.message
        for place in reversed(self.places):
            message = Message("{place}: {reason}", place=str(place), reason=message)
        return str(message)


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


class NameKind(Enum):
    """What a name should have named, with the error for one that does not."""

    COLUMN = Message("there is no column '{name}'; {advice}")
    FUNCTION = Message("there is no function '{name}'; {advice}")
    INTERVENTION = Message("there is no intervention '{name}'; {advice}")
    KEY = Message("there is no key '{name}'; {advice}")
    LESSON = Message("there is no lesson '{name}'; {advice}")
    MODEL = Message("there is no model '{name}'; {advice}")
    NAME = Message("there is no name '{name}'; {advice}")
    OUTPUT = Message("there is no output '{name}'; {advice}")
    PARAMETER = Message("there is no parameter '{name}'; {advice}")
    PARAMETER_OR_STATE = Message("there is no parameter or state '{name}'; {advice}")
    PLACE = Message("there is no place '{name}'; {advice}")
    PRESET = Message("there is no preset '{name}'; {advice}")
    ROLE = Message("there is no role '{name}'; {advice}")
    SERIES = Message("there is no series '{name}'; {advice}")
    SHEET = Message("there is no sheet '{name}'; {advice}")
    STATE = Message("there is no state '{name}'; {advice}")
    TIME_COLUMN = Message("there is no time column '{name}'; {advice}")
    TIME_UNIT = Message("there is no unit of time '{name}'; {advice}")
    VALUE_TO_FIT = Message("there is no value to fit '{name}'; {advice}")


def unknown_name_error(kind: NameKind, name: str, known: Iterable[str]) -> InputError:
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
    return InputError(kind.value.with_arguments(name=name, advice=advice))
