"""The terms of an equation, each kept as it was written."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from malaria_desktop.model.expression import Apply, Expression, Name, Number
from malaria_desktop.model.inference.polynomials import product
from malaria_desktop.model.model import Model

_ZERO: Expression = Number(0.0)
# The most definitions that are written out in one term, to reach a sum inside them.
_MAX_SUBSTITUTIONS = 8
# None is written out in a term that already has this many factors.
_MAX_FACTORS = 16


@dataclass(frozen=True)
class Term:
    """A product with a sign. Any of its factors may itself be a sum."""

    positive: bool
    factors: tuple[Expression, ...]
    divisors: tuple[Expression, ...] = ()

    @property
    def rate(self) -> Expression:
        """The product without its sign."""
        return product(self.factors, self.divisors)

    def without(self, index: int) -> Term:
        """A copy without the factor at `index`."""
        return self.with_factor(index, Term(True, ()))

    def with_factor(self, index: int, other: Term) -> Term:
        """A copy with `other` in place of the factor at `index`."""
        factors = (*self.factors[:index], *other.factors, *self.factors[index + 1 :])
        return Term(self.positive == other.positive, factors, self.divisors + other.divisors)


def terms_of(formula: Expression, positive: bool = True) -> list[Term]:
    """The terms that add up to `formula`. No product is multiplied out."""
    if isinstance(formula, Apply):
        first, last = formula.arguments[0], formula.arguments[-1]
        if formula.function == "neg":
            return terms_of(first, not positive)
        if formula.function in ("+", "-"):
            return terms_of(first, positive) + terms_of(last, positive == (formula.function == "+"))
    if formula == _ZERO:
        return []
    term = _as_product(formula)
    return [Term(term.positive == positive, term.factors, term.divisors)]


@dataclass(frozen=True)
class Bracket:
    """A factor of a term that is a sum. The term equals `rest` times the sum of `summands`."""

    formula: Expression
    summands: list[Term]
    rest: Term
    pieces: list[Term]
    """The term multiplied out over this sum."""


def brackets_in(model: Model, term: Term) -> Iterator[Bracket]:
    """The sums among the factors of `term`, and then those inside the definitions that it uses."""
    seen = []
    for _ in range(_MAX_SUBSTITUTIONS):
        for index, factor in enumerate(term.factors):
            summands = _summands(factor)
            if _is_sum(summands) and factor not in seen:
                seen.append(factor)
                pieces = [term.with_factor(index, summand) for summand in summands]
                yield Bracket(factor, summands, term.without(index), pieces)
        defined = (
            (index, model.definitions[factor.name])
            for index, factor in enumerate(term.factors)
            if isinstance(factor, Name) and factor.name in model.definitions
            if not model.is_constant(factor)
        )
        found = next(defined, None)
        if found is None or len(term.factors) >= _MAX_FACTORS:
            return
        term = term.with_factor(found[0], _as_product(found[1]))


def _is_sum(summands: list[Term]) -> bool:
    return len(summands) > 1 or any(not summand.positive for summand in summands)


def _summands(factor: Expression) -> list[Term]:
    """Like terms_of, but if(c, a, b) is also a sum: of if(c, a, 0) and if(c, 0, b)."""
    if not (isinstance(factor, Apply) and factor.function == "if"):
        return terms_of(factor)
    condition, then, otherwise = factor.arguments
    branches = [(term.positive, term.rate, _ZERO) for term in terms_of(then)]
    branches += [(term.positive, _ZERO, term.rate) for term in terms_of(otherwise)]
    return [Term(positive, (Apply("if", (condition, *pair)),)) for positive, *pair in branches]


def _as_product(formula: Expression) -> Term:
    if isinstance(formula, Apply) and formula.function in ("neg", "*", "/"):
        first = _as_product(formula.arguments[0])
        if formula.function == "neg":
            return Term(not first.positive, first.factors, first.divisors)
        if formula.function == "/":
            return Term(first.positive, first.factors, (*first.divisors, formula.arguments[1]))
        last = _as_product(formula.arguments[1])
        positive = first.positive == last.positive
        return Term(positive, first.factors + last.factors, first.divisors + last.divisors)
    return Term(True, (formula,))
