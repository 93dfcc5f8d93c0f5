"""First values for the names that the typed lines use but do not give.

They follow the conventions of compartment models, and aim only at a run that shows an outbreak.
The form lists them as guesses.
"""

import math
import re
from collections.abc import Collection, Sequence
from functools import cached_property

from malaria_desktop.files.model_form.statements import Kind, Statement
from malaria_desktop.model.expression import (
    Apply,
    Expression,
    Name,
    Number,
    delay_calls,
    evaluate,
    names_in,
)
from malaria_desktop.model.inference.terms import Term, terms_of
from malaria_desktop.model.names import split_name

# A letter and a subscript that says which group it belongs to, as in S, S_h, Sh or S1.
_LETTER_AND_GROUP = re.compile(r"([A-Za-z])(?:_(\w+)|([A-Za-z1-9]))?")
_ROLES = {"S": "susceptible", "E": "exposed", "I": "infectious", "R": "recovered"}
_SIZE_LETTERS = ("N", "H", "K", "M", "V")
# States that tally cases or deaths, which are no part of a population's size.
_TALLY = re.compile(r"[CD](_\w+|\w)?|(?i:cum|case|death|dead|inc)\w*")

_POPULATION_SIZE = 1000.0
_INFECTED_SHARE = 0.01
_TRANSMISSION_RATE = 0.5
_OTHER_RATE = 0.1
_DURATION = 10.0
# Births, deaths and the loss of immunity are slow beside recovery, and incubation is quick.
_SLOW_RATE = 0.01
_RATES_BY_NAME = {"mu": _SLOW_RATE, "omega": _SLOW_RATE, "xi": _SLOW_RATE, "sigma": 0.2}
_OTHER_VALUES = {"R0": 2.5, "R_0": 2.5}


def letter_and_group(name: str) -> tuple[str, str]:
    """("S", "h") for S_h or Sh. A name of any other form has no letter."""
    match = _LETTER_AND_GROUP.fullmatch(name)
    return (match[1], match[2] or match[3] or "") if match else ("", "")


def looks_like_state(name: str) -> bool:
    """Whether `name` is by convention a compartment, such as I or S_h."""
    return letter_and_group(name)[0] in _ROLES and name not in _OTHER_VALUES


def role_of(name: str) -> str:
    """The role that a state's letter stands for, or "" if it has none."""
    return _ROLES.get(letter_and_group(name)[0].upper(), "")


class Guesser:
    """A source of values for the names that `statements` leave open."""

    def __init__(self, statements: Sequence[Statement], infected: Collection[str]) -> None:
        self._statements = statements
        self._infected = infected
        self._formulas = {each.name: each.formula for each in statements if _is_formula(each)}
        self._states = [each.name for each in statements if each.kind is Kind.EQUATION]
        self._used = {name for each in statements for name in names_in(each.formula)}

    def total(self, name: str) -> str:
        """The sum of states that an undeclared N stands for, or "" if it is better a parameter."""
        letter, group = letter_and_group(name)
        starts = (each.formula for each in self._statements if each.kind is Kind.START)
        if letter != "N" or any(name in names_in(formula) for formula in starts):
            return ""
        # In N - I, the states are only a part of the population.
        if Name(name) in self._wholes:
            return ""
        living = [each for each in self._states if each in self._used or not _TALLY.fullmatch(each)]
        members = [each for each in living if not group or letter_and_group(each)[1] == group]
        return " + ".join(members) if len(members) > 1 else ""

    def parameter(self, name: str) -> float:
        """A value for a parameter."""
        if self._is_size(name):
            return self._size
        if name in _OTHER_VALUES:
            return _OTHER_VALUES[name]
        if any(Name(name) in call.arguments[1:2] for call in self._delay_calls):
            return _DURATION
        terms = [(owner, term) for owner, term in self._terms if name in _factor_names(term)]
        for owner, term in terms:
            if term.factors == (Name(name),) and owner in self._states:
                return _SLOW_RATE * self._size  # Recruitment that balances the deaths.
            if self._is_transmission(owner, term):
                is_mass_action = not term.divisors and name == _factor_names(term)[0]
                return _TRANSMISSION_RATE / (self._size if is_mass_action else 1)
        if any(Name(name) in term.divisors for _, term in self._terms):
            return _DURATION
        return _RATES_BY_NAME.get(split_name(name)[0], _OTHER_RATE)

    def start(self, state: str) -> str:
        """A starting value for a state: a number, or a formula in the population's size."""
        letter, group = letter_and_group(state)
        seed = _INFECTED_SHARE * self._size
        seed = max(round(seed), 1) if self._size > 1 else seed
        if letter == "N":
            return f"{self._size:.12g}"
        if not self._is_susceptible(state):
            return f"{seed:.12g}" if state in self._seeded else "0"
        # Two strains, I1 and I2, draw on the same S.
        own = [name for name in self._seeded if group in ("", letter_and_group(name)[1])]
        taken = sum(self._numbers.get(name, seed) for name in own)
        sizes = [name for name in self._sizes if letter_and_group(name)[1] in (group, "")]
        if len(sizes) == 1 and self._is_divisor(sizes[0], state):
            return f"{sizes[0]} - {taken:.12g}"
        return f"{max(self._size - taken, seed):.12g}"

    @cached_property
    def _terms(self) -> list[tuple[str, Term]]:
        """Every term, with the name of the state or definition that it belongs to."""
        formulas = self._formulas.items()
        return [(name, term) for name, formula in formulas for term in terms_of(formula)]

    @cached_property
    def _delay_calls(self) -> list[Apply]:
        return [call for formula in self._formulas.values() for call in delay_calls(formula)]

    @cached_property
    def _numbers(self) -> dict[str, float]:
        """The parameters and starting values that the statements give, where those are finite."""
        values: dict[str, float] = {}
        for kind in (Kind.PARAMETER, Kind.START):
            for each in self._statements:
                if each.kind is kind and names_in(each.formula) <= values.keys():
                    values[each.name] = evaluate(each.formula, values)
        return {name: value for name, value in values.items() if math.isfinite(value)}

    @cached_property
    def _varying(self) -> set[str]:
        """The states, and the definitions that depend on them."""
        inputs = {name: names_in(formula) for name, formula in self._formulas.items()}
        varying = set(self._states)
        while further := {name for name in inputs.keys() - varying if inputs[name] & varying}:
            varying |= further
        return varying

    @cached_property
    def _wholes(self) -> set[Expression]:
        """What a state is subtracted from inside a product, such as the 1 in y * (1 - x)."""
        return {
            factor.arguments[0]
            for _, term in self._terms
            for factor in term.factors
            if isinstance(factor, Apply) and factor.function == "-"
            if factor.arguments[1] in [Name(state) for state in self._states]
        }

    @cached_property
    def _sizes(self) -> list[str]:
        return sorted(filter(self._is_size, self._used))

    @cached_property
    def _size(self) -> float:
        """The size of a population, which is 1 if the states seem to be shares."""
        given = [self._numbers[name] for name in self._sizes if name in self._numbers]
        starts = {name: self._numbers[name] for name in self._states if name in self._numbers}
        if given and given[0] > 0:
            return given[0]
        if any(self._is_susceptible(name) and starts[name] > 0 for name in starts):
            return sum(starts.values())
        if Number(1.0) in self._wholes or any(0 < value < 1 for value in starts.values()):
            return 1.0
        transmissions = (term for owner, term in self._terms if self._is_transmission(owner, term))
        has_divisor = any(term.divisors for term in transmissions)
        is_counted = self._sizes or has_divisor or any(value >= 1 for value in starts.values())
        return _POPULATION_SIZE if is_counted else 1.0

    @cached_property
    def _seeded(self) -> list[str]:
        """The states that hold the first cases."""
        lettered = [name for name in self._states if letter_and_group(name)[0] in ("I", "i")]
        ticked = [name for name in self._states if name in self._infected]
        return lettered or ticked or [n for n in self._states if not self._is_susceptible(n)]

    def _is_size(self, name: str) -> bool:
        """Whether `name` is a parameter that counts a population."""
        if name in self._formulas or letter_and_group(name)[0] not in _SIZE_LETTERS:
            return False
        starts = (each.formula for each in self._statements if each.kind is Kind.START)
        return (
            Name(name) in self._wholes
            or any(Name(name) in term.divisors for _, term in self._terms)
            or any(name in names_in(formula) for formula in starts)
        )

    def _is_divisor(self, size: str, state: str) -> bool:
        """Whether the equation of `state` has that state, as a share of `size`."""
        terms = terms_of(self._formulas[state])
        return any(Name(size) in term.divisors and Name(state) in term.factors for term in terms)

    def _is_susceptible(self, state: str) -> bool:
        letter = letter_and_group(state)[0].upper()
        if state in self._infected or letter in _ROLES:
            return letter == "S" and state not in self._infected
        terms = terms_of(self._formulas[state])
        return any(not term.positive and self._is_transmission(state, term) for term in terms)

    def _is_transmission(self, owner: str, term: Term) -> bool:
        """Whether a term is a product of two states, or a force of infection."""
        variable = [factor for factor in term.factors if names_in(factor) & self._varying]
        return len(variable) >= (2 if owner in self._states else 1)


def _is_formula(statement: Statement) -> bool:
    return statement.kind in (Kind.EQUATION, Kind.DEFINITION)


def _factor_names(term: Term) -> list[str]:
    return [factor.name for factor in term.factors if isinstance(factor, Name)]
