"""Rewriting a quotient such as h / (exp(h / r) - 1), which is 0/0 at h = 0, as its limit allows."""

from collections import Counter
from functools import reduce

from malaria_desktop.model.expression import Apply, Expression, Number

_MINUS_ONE = Number(-1.0)
_ONE = Number(1.0)


def with_limits(formula: Expression) -> Expression:
    """An equal formula, with x * exprel(x) for each exp(x) - 1 where that cancels a 0/0."""
    if not isinstance(formula, Apply):
        return formula
    formula = Apply(formula.function, tuple(map(with_limits, formula.arguments)))
    if formula.function not in ("*", "/"):
        return formula
    powers = _powers(formula)
    for factor, power in list(powers.items()):
        product = _as_product(factor)
        if product is None:
            continue
        parts = _powers(product)
        if any(powers[part] * parts[part] * power < 0 for part in parts if part != _MINUS_ONE):
            del powers[factor]
            powers.update({part: count * power for part, count in parts.items()})
            formula = _quotient(powers)
    return formula


def _as_product(formula: Expression) -> Expression | None:
    """exp(x) - 1 or 1 - exp(x) in terms of exprel(x); None for any other formula."""
    match formula:
        case Apply("-", (Apply("exp", (x,)), Number(1.0))):
            return Apply("*", (x, Apply("exprel", (x,))))
        case Apply("-", (Number(1.0), Apply("exp", (x,)))):
            return Apply("*", (Apply("neg", (x,)), Apply("exprel", (x,))))
    return None


def _powers(formula: Expression) -> Counter[Expression]:
    """The power of each factor of `formula`, which is negative for a divisor."""
    match formula:
        case Apply("*", (left, right)):
            powers = _powers(left)
            powers.update(_powers(right))
        case Apply("/", (left, right)):
            powers = _powers(left)
            powers.subtract(_powers(right))
        case Apply("neg", (operand,)):
            powers = _powers(operand)
            powers[_MINUS_ONE] += 1
        case _:
            powers = Counter([formula])
    return powers


def _quotient(powers: Counter[Expression]) -> Expression:
    """The formula that has these powers of its factors."""
    above, below = (
        [factor for factor in side.elements() if factor != _MINUS_ONE]
        for side in (+powers, -powers)
    )
    result = _product(above)
    if below:
        result = Apply("/", (result, _product(below)))
    return Apply("neg", (result,)) if powers[_MINUS_ONE] % 2 else result


def _product(factors: list[Expression]) -> Expression:
    return reduce(lambda left, right: Apply("*", (left, right)), factors) if factors else _ONE
