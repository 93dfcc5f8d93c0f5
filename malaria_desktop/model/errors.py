"""Failures whose message is written for the user: what, where, and how to mend it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from malaria_desktop.model.language import tr


class InputError(ValueError):
    """The user gave something that cannot be used."""


class ComputationError(RuntimeError):
    """The input was valid, but no trustworthy answer could be computed."""


@contextmanager
def error_context(place: str) -> Iterator[None]:
    """Prefix an InputError raised inside with where it arose."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def unknown_name_error(kind: str, name: str, known: Iterable[str]) -> InputError:
    """An error for a name that is not among `known`, suggesting the one that was meant."""
    names = [each for each in known if each]
    by_folded = {candidate.casefold(): candidate for candidate in names}
    close = get_close_matches(name.casefold(), by_folded, n=1)
    if close:
        advice = tr("did you mean '{name}'?").format(name=by_folded[close[0]])
    elif names:
        advice = tr("choose from {names}.").format(names=", ".join(names[:30]) + ", …" * (len(names) > 30))
    else:
        advice = tr("there is none to choose from.")
    return InputError(tr("there is no {kind} '{name}'; {advice}").format(kind=kind, name=name, advice=advice))
