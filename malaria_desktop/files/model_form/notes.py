"""Sentences on what was assumed about the typed lines, and on likely mistakes in them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches

from malaria_desktop.files.model_form.completion import Completion
from malaria_desktop.files.model_form.statements import Kind, Statement
from malaria_desktop.model.expression import Number, names_in
from malaria_desktop.model.inference.terms import terms_of
from malaria_desktop.model.messages import Message
from malaria_desktop.model.names import split_name

# By difflib's measure, gama and gamma are at least this similar, and beta and delta are not.
_MIN_SIMILARITY = 0.85
# Names of this length or less resemble each other by chance.
_MAX_SHORT_NAME = 3


def assumption_notes(completion: Completion) -> Iterator[Message]:
    """Yield a sentence for each assumed definition."""
    for each in completion.statements:
        if each.kind is Kind.DEFINITION and not each.line:
            yield Message(
                "{name} is taken to be {formula}; a line {name} = 1000 would make it a parameter.",
                name=each.name,
                formula=each.text,
            )


def rename_notes(renames: Mapping[str, str]) -> Iterator[Message]:
    """Yield a sentence for each name that has taken another's place."""
    for old, new in renames.items():
        yield Message("{new} takes the place of {old}, with its label and uses.", old=old, new=new)


def guess_note(completion: Completion) -> Message | None:
    """A sentence that names the guessed values, if there are any."""
    names = [each.name + "(0)" * (each.kind is Kind.START) for each in completion.guessed]
    message = Message("These are first guesses, for you to set: {names}.", names=", ".join(names))
    return message if names else None


def likely_mistakes(completion: Completion, original: Sequence[Statement]) -> Iterator[Message]:
    """Yield a sentence for each likely mistake that the `original` statements did not have."""
    statements = completion.statements
    states = [each.name for each in statements if each.kind is Kind.EQUATION]
    unused_before = _unused(original)
    for name in (name for name in _unused(statements) if name not in unused_before):
        state, subscript = split_name(name)
        if state in states and subscript == "0":
            yield Message(
                "No equation uses {name}; for a starting value, write {state}(0).",
                name=name,
                state=state,
            )
        else:
            yield Message("No equation uses {name}; delete its line to remove it.", name=name)
    yield from _misspellings(completion, states)
    old = {each.formula for each in original}
    for each in statements:
        terms = terms_of(each.formula) if each.formula not in old else []
        if each.kind is Kind.EQUATION and any(Number(math.pi) in term.factors for term in terms):
            yield Message(
                "In line {line}, pi is the number 3.14; a parameter needs another name.",
                line=each.line,
            )


def _misspellings(completion: Completion, states: Sequence[str]) -> Iterator[Message]:
    """Yield a question about each guessed parameter whose name is nearly another."""
    guessed = [each.name for each in completion.guessed if each.kind is Kind.PARAMETER]
    others = [each.name for each in completion.statements if each.name not in guessed]
    for name in guessed:
        # Names that differ only in their subscripts are meant to. So are a rate r and a state R.
        similar = [other for other in others if split_name(other)[0] != split_name(name)[0]]
        matches = get_close_matches(name, similar, n=1, cutoff=_MIN_SIMILARITY)
        if len(split_name(name)[0]) <= _MAX_SHORT_NAME:
            matches = [name.upper()] if name in ("s", "i") and name.upper() in states else []
        if matches:
            yield Message(
                "{name} and {other} are two different names; is one of them mistyped?",
                name=name,
                other=matches[0],
            )
        others.append(name)


def _unused(statements: Sequence[Statement]) -> list[str]:
    used = {name for each in statements for name in names_in(each.formula)}
    named = (each for each in statements if each.kind in (Kind.PARAMETER, Kind.DEFINITION))
    return [each.name for each in named if each.name not in used]
