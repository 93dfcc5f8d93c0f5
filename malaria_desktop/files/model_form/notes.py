"""Sentences on what was assumed about the typed lines, and on what looks like a slip in them."""

import math
from collections.abc import Iterator, Sequence

from malaria_desktop.files.model_form.completion import Completion
from malaria_desktop.files.model_form.statements import Kind, Statement
from malaria_desktop.model.expression import Number, names_in
from malaria_desktop.model.inference.terms import terms_of
from malaria_desktop.model.messages import Message


def assumptions(completion: Completion) -> Iterator[Message]:
    """Yield a sentence for each assumed definition."""
    for each in completion.statements:
        if each.kind is Kind.DEFINITION and not each.line:
            yield Message(
                "{name} is taken to be {formula}; a line {name} = 1000 would make it a parameter.",
                name=each.name,
                formula=each.text,
            )


def guesses(completion: Completion) -> Message | None:
    """A sentence that names the guessed values, if there are any."""
    names = [each.name + "(0)" * (each.kind is Kind.START) for each in completion.guessed]
    message = Message("These are first guesses, for you to set: {names}.", names=", ".join(names))
    return message if names else None


def doubts(statements: Sequence[Statement], original: Sequence[Statement]) -> Iterator[Message]:
    """Yield a sentence for each likely slip that the `original` statements did not have."""
    for name in _unused(statements):
        if name not in _unused(original):
            yield Message("No equation uses {name}; delete its line to remove it.", name=name)
    old = {each.formula for each in original}
    for each in statements:
        terms = terms_of(each.formula) if each.formula not in old else []
        if each.kind is Kind.EQUATION and any(Number(math.pi) in term.factors for term in terms):
            yield Message(
                "In line {line}, pi is the number 3.14; a parameter needs another name.",
                line=each.line,
            )


def _unused(statements: Sequence[Statement]) -> list[str]:
    used = {name for each in statements for name in names_in(each.formula)}
    named = (each for each in statements if each.kind in (Kind.PARAMETER, Kind.DEFINITION))
    return [each.name for each in named if each.name not in used]
