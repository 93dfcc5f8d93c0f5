"""Formulas multiplied out, so that two ways of writing the same rate compare equal.

SymPy could do this, but it takes a second to import and has no limit on its work, and a model is
read again at every pause in typing.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import reduce

from malaria_desktop.model.expression import Apply, Expression, Name, Number, has_delay, total
from malaria_desktop.model.model import Model

Monomial = frozenset[tuple[int, int]]
"""A product, as pairs of a variable's number and its power, which may be negative."""
Polynomial = dict[Monomial, float]
"""A sum, as the coefficient of each monomial. No coefficient is zero."""

ONE: Monomial = frozenset()
ROUNDING = 1e-12
"""Coefficients that agree to within this share are equal, as 0.3 + 0.7 and 1 are."""
# A product with more monomials than this, or a higher power, is not multiplied out.
_MAX_MONOMIALS = 200
_MAX_POWER = 4


@dataclass(frozen=True)
class Variable:
    """A factor that is not multiplied out: a name, a function's value, or a sum that divides."""

    formula: Expression
    states: frozenset[str]
    """The states that it depends on."""


def add(first: Polynomial, second: Polynomial, factor: float = 1.0) -> Polynomial:
    """first + factor * second."""
    result = dict(first)
    for monomial, coefficient in second.items():
        value = result.pop(monomial, 0.0) + factor * coefficient
        if abs(value) > ROUNDING * abs(factor * coefficient):
            result[monomial] = value
    return result


def multiply_monomials(first: Monomial, second: Monomial, power: int = 1) -> Monomial:
    """first * second^power."""
    powers = dict(first)
    for variable, own in second:
        powers[variable] = powers.get(variable, 0) + power * own
    return frozenset(pair for pair in powers.items() if pair[1])


def product(factors: Iterable[Expression], divisors: Iterable[Expression] = ()) -> Expression:
    """The product of `factors`, divided by each of `divisors`."""
    kept = [factor for factor in factors if factor != Number(1.0)] or [Number(1.0)]
    result = reduce(lambda left, right: Apply("*", (left, right)), kept)
    return reduce(lambda left, right: Apply("/", (left, right)), divisors, result)


class Expander:
    """A converter of one model's formulas, with their definitions, to polynomials and back."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.variables: list[Variable] = []
        self._numbers: dict[Hashable, int] = {}
        self._expanded: dict[Expression, Polynomial] = {}
        self._definitions: dict[str, Polynomial] = {}
        for name, formula in model.definitions.items():
            self._definitions[name] = self.expand(formula)

    def expand(self, formula: Expression) -> Polynomial:
        """`formula` as a polynomial. The result must not be changed."""
        if isinstance(formula, Number):
            return {ONE: formula.value} if formula.value else {}
        if isinstance(formula, Name):
            if formula.name in self._definitions:
                return self._definitions[formula.name]
            return self._variable(formula, formula, {formula.name} & self.model.state_index.keys())
        if formula not in self._expanded:
            arguments = [self.expand(argument) for argument in formula.arguments]
            result = self._apply(formula, arguments)
            if result is None or len(result) > _MAX_MONOMIALS:
                result = self._unexpanded(formula.function, formula, arguments)
            self._expanded[formula] = result
        return self._expanded[formula]

    def states_in(self, polynomial: Iterable[Monomial], numerator_only: bool = False) -> set[str]:
        """The states that any of the monomials depends on."""
        return {
            state
            for monomial in polynomial
            for variable, power in monomial
            if power > 0 or not numerator_only
            for state in self.variables[variable].states
        }

    def is_delayed(self, polynomial: Iterable[Monomial]) -> bool:
        """Whether any of the monomials has a delay as a factor."""
        variables = (variable for monomial in polynomial for variable, _ in monomial)
        return any(has_delay(self.variables[variable].formula) for variable in variables)

    def state_part(self, monomial: Monomial) -> Monomial:
        """`monomial` without the variables that no state changes."""
        return frozenset(pair for pair in monomial if self.variables[pair[0]].states)

    def state_factors(self, monomial: Monomial) -> set[str]:
        """The states that are themselves factors of `monomial`."""
        formulas = (self.variables[variable].formula for variable, power in monomial if power > 0)
        names = {formula.name for formula in formulas if isinstance(formula, Name)}
        return names & self.model.state_index.keys()

    def constant_ratio(self, dividend: Polynomial, divisor: Polynomial) -> Polynomial | None:
        """dividend / divisor, if that is a polynomial in which no state appears."""
        ratio: Polynomial = {}
        for _ in range(_MAX_MONOMIALS):
            if not dividend:
                return ratio
            first, size = next(iter(dividend.items()))
            for monomial, coefficient in divisor.items():
                term = {multiply_monomials(first, monomial, -1): size / coefficient}
                multiple = _multiply(term, divisor)
                if not self.states_in(term) and multiple and multiple.keys() <= dividend.keys():
                    ratio, dividend = add(ratio, term), add(dividend, multiple, -1.0)
                    break
            else:
                break
        return None

    def formula_of(self, polynomial: Polynomial) -> Expression:
        """`polynomial` as its positive monomials less its negative ones."""
        gains = [self._monomial(each, size) for each, size in polynomial.items() if size > 0]
        losses = [self._monomial(each, -size) for each, size in polynomial.items() if size < 0]
        return Apply("-", (total(gains), total(losses))) if losses else total(gains)

    def _monomial(self, monomial: Monomial, coefficient: float) -> Expression:
        # States come last, as rates are usually written.
        pairs = sorted(monomial, key=lambda pair: (bool(self.variables[pair[0]].states), pair))
        factors: list[Expression] = [Number(coefficient)]
        divisors: list[Expression] = []
        for variable, power in pairs:
            formula = self.variables[variable].formula
            if abs(power) > 1:
                formula = Apply("^", (formula, Number(float(abs(power)))))
            (factors if power > 0 else divisors).append(formula)
        return product(factors, divisors)

    def _apply(self, formula: Apply, arguments: list[Polynomial]) -> Polynomial | None:
        """The polynomial of an operation, or None for one that cannot be multiplied out."""
        first, last = arguments[0], arguments[-1]
        match formula.function:
            case "neg":
                return add({}, first, -1.0)
            case "+" | "-":
                return add(first, last, 1.0 if formula.function == "+" else -1.0)
            case "*":
                return _multiply(first, last)
            case "/":
                if len(last) != 1:
                    last = self._unexpanded("divisor", formula.arguments[1], [last])
                [(monomial, coefficient)] = last.items()
                return _multiply(first, {multiply_monomials(ONE, monomial, -1): 1 / coefficient})
            case "^" if last.keys() == {ONE} and last[ONE] in range(1, _MAX_POWER + 1):
                result: Polynomial | None = first
                for _ in range(int(last[ONE]) - 1):
                    result = result and _multiply(result, first)
                return result
            case "if":
                # With c as 1 or 0, if(c, a, b) is b + c (a - b).
                indicator = Apply("if", (formula.arguments[0], Number(1.0), Number(0.0)))
                holds = self._unexpanded("if", indicator, [first])
                change = _multiply(holds, add(arguments[1], last, -1.0))
                return None if change is None else add(last, change)
        return None

    def _unexpanded(self, kind: str, formula: Expression, parts: list[Polynomial]) -> Polynomial:
        """A variable for `formula`, which is the same for every formula of equal `parts`."""
        key = kind, tuple(frozenset(part.items()) for part in parts)
        return self._variable(key, formula, {s for part in parts for s in self.states_in(part)})

    def _variable(self, key: Hashable, formula: Expression, states: set[str]) -> Polynomial:
        if key not in self._numbers:
            self._numbers[key] = len(self.variables)
            self.variables.append(Variable(formula, frozenset(states)))
        return {frozenset({(self._numbers[key], 1)}): 1.0}


def _multiply(first: Polynomial, second: Polynomial) -> Polynomial | None:
    if len(first) * len(second) > _MAX_MONOMIALS:
        return None
    result: Polynomial = {}
    for monomial, coefficient in first.items():
        terms = {multiply_monomials(monomial, other): size for other, size in second.items()}
        result = add(result, terms, coefficient)
    return result
