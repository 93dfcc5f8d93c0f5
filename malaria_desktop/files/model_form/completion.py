"""Checking the typed statements as a whole, and supplying what they leave out."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from malaria_desktop.files.model_form.form import Form
from malaria_desktop.files.model_form.guesses import Guesser, looks_like_state
from malaria_desktop.files.model_form.notation import implicit_factors
from malaria_desktop.files.model_form.statements import Kind, Statement
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.expression import NAME, TIME, names_in
from malaria_desktop.model.inference.terms import terms_of
from malaria_desktop.model.messages import Message
from malaria_desktop.model.parser import parse


@dataclass(frozen=True)
class Completion:
    """The typed statements followed by the assumed ones, which together give every name."""

    statements: tuple[Statement, ...]
    guessed: tuple[Statement, ...]
    """The values that come from neither the lecturer nor the file that is edited."""


def complete(typed: Sequence[Statement], form: Form, original: Sequence[Statement]) -> Completion:
    """Give a value to every name, or raise InputError.

    A name that no line gives keeps the value of its slider, or else that in `original`, the
    statements of the file that is edited. Only a new one is guessed.
    """
    states = [each.name for each in typed if each.kind is Kind.EQUATION]
    _check_states(typed, states, original)
    statements = list(typed)
    kept = {each.name: each.text for each in original if each.kind in (Kind.PARAMETER, Kind.START)}
    for name in _open_names(typed):
        if name not in kept and (total := Guesser(typed, form.infected).total(name)):
            statements.append(_assumed(Kind.DEFINITION, name, total))
    kept |= form.values
    started = {each.name for each in typed if each.kind is Kind.START}
    wanted = [(Kind.PARAMETER, name) for name in _open_names(statements)]
    wanted += [(Kind.START, name) for name in states if name not in started]
    statements += _kept_values(wanted, kept, {each.name for each in statements})
    given = {(each.kind, each.name) for each in statements}
    guesser = Guesser(statements, form.infected)
    guessed = [
        _assumed(kind, name, _guess(guesser, kind, name))
        for kind, name in wanted
        if (kind, name) not in given
    ]
    _check_starts(statements)
    return Completion((*statements, *guessed), tuple(guessed))


def _guess(guesser: Guesser, kind: Kind, name: str) -> str:
    return guesser.start(name) if kind is Kind.START else f"{guesser.parameter(name):.6g}"


def _kept_values(
    wanted: Sequence[tuple[Kind, str]], kept: Mapping[str, str], given: Collection[str]
) -> list[Statement]:
    """The `kept` values that are wanted, except for a formula in a name that has gone."""
    parameters = {name for kind, name in wanted if kind is Kind.PARAMETER}
    values = [_assumed(kind, name, kept[name]) for kind, name in wanted if name in kept]
    usable = {Kind.PARAMETER: set(), Kind.START: {*given, *parameters}}
    return [each for each in values if names_in(each.formula) <= usable[each.kind]]


def _assumed(kind: Kind, name: str, text: str) -> Statement:
    # A file may write a number with a decimal comma.
    return Statement(kind, name, text, parse(text if NAME.search(text) else text.replace(",", ".")))


def _open_names(statements: Sequence[Statement]) -> dict[str, Statement]:
    """The names that are used but not given, in the order of typing, each with its first use."""
    given = {TIME, *(each.name for each in statements)}
    found: dict[str, Statement] = {}
    for statement in statements:
        missing = names_in(statement.formula) - given
        for name in sorted(missing, key=[*NAME.findall(statement.text), *missing].index):
            found.setdefault(name, statement)
    return found


def _check_states(
    typed: Sequence[Statement], states: Sequence[str], original: Sequence[Statement]
) -> None:
    """There must be an equation for everything that is meant as a state."""
    if not states:
        for each in typed:
            if each.name.startswith("d") and looks_like_state(each.name[1:]):
                raise each.error(Message("write {name}/dt before the = sign.", name=each.name))
        raise InputError(Message("there is no equation yet; add one such as dI/dt = -gamma*I."))
    for each in typed:
        if each.kind is Kind.START and each.name not in states:
            message = Message(
                "{name} has no equation; add a line d{name}/dt = …, or delete this one.",
                name=each.name,
            )
            raise each.error(message)
    kinds = {each.name: each.kind for each in original}
    open_names = _open_names(typed)
    known = {*open_names, *(each.name for each in typed)}
    for name, use in open_names.items():
        if kinds.get(name) in (Kind.PARAMETER, Kind.DEFINITION):
            continue
        if factors := implicit_factors(name, states, known | _leading_letter(name, use)):
            message = Message(
                "write {product} for a product. If {name} is one name, add a line {name} = 0.1.",
                product="*".join(factors),
                name=name,
            )
            raise use.error(message)
        if name in kinds or looks_like_state(name):
            message = Message(
                "{name} has no equation yet; add a line d{name}/dt = …, "
                "or {name} = 1 if it is a parameter.",
                name=name,
            )
            raise use.error(message)


def _leading_letter(name: str, use: Statement) -> set[str]:
    """The g of gI, if gI is a whole term, since few equations have a constant one."""
    if use.kind is not Kind.EQUATION or not name[0].islower():
        return set()
    terms = (set().union(*map(names_in, term.factors)) for term in terms_of(use.formula))
    return {name[0]} if {name} in terms else set()


def _check_starts(statements: Sequence[Statement]) -> None:
    """Refuse S(0) = N - 10 where N = S + I + R, which is circular."""
    definitions = {each.name: each for each in statements if each.kind is Kind.DEFINITION}
    for each in statements:
        if each.kind is not Kind.START:
            continue
        for name in sorted(names_in(each.formula) & definitions.keys()):
            if each.name in names_in(definitions[name].formula):
                message = Message(
                    "{state} cannot start from {name}, which depends on {state}; "
                    "give {state} a number, or write {name} = 1000.",
                    state=each.name,
                    name=name,
                )
                raise each.error(message)
