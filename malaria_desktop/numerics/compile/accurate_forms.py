"""Other ways to write a formula, which stay accurate where a quantity in it is tiny or zero.

They use the functions "expm1", "log1p" and "compound", which only compiled code has.
"""

import math
from collections.abc import Mapping
from functools import reduce

from malaria_desktop.model.expression import Apply, Expression, Name, Number

_ONE = Number(1.0)
_MINUS_ONE = Number(-1.0)
# Definitions that each square the one before would give a product of exponential length.
_MAX_FACTORS = 64

_Definitions = Mapping[str, Expression]


def compound(rate: float, count: float) -> float:
    """(1 + rate)^count - 1, which is accurate even if either argument is tiny."""
    if rate > -1:
        return math.expm1(count * math.log1p(rate))
    return math.pow(1 + rate, count) - 1


def accurate_form(node: Apply, definitions: _Definitions) -> Apply | None:
    """A form of `node` that loses no digits to cancellation, or None if it needs none.

    There is one for exp(x) - 1, 1 - exp(x), log(1 + x) and 1 - (1 - p)^n, and for a quotient such
    as h / (exp(h / r) - 1), which becomes r / exprel(h / r) and so has a value at h = 0.
    """
    if node.function == "/":
        return _with_exprel(node, definitions)
    if node.function == "log":
        match _resolved(node.arguments[0], definitions):
            case Apply("+", (Number(1.0), term) | (term, Number(1.0))):
                return Apply("log1p", (term,))
    if found := _exponential_less_one(node, definitions):
        sign, exponent = found
        value = Apply("expm1", (exponent,))
        return value if sign == _ONE else Apply("-", (Number(0.0), value))
    return _at_least_once(node, definitions)


def _at_least_once(node: Apply, definitions: _Definitions) -> Apply | None:
    """The accurate form of 1 - (1 - p)^n, the chance of a success in n tries; otherwise None."""
    if node.function != "-" or node.arguments[0] != _ONE:
        return None
    match _resolved(node.arguments[1], definitions):
        case Apply("^", (base, tries)):
            match _resolved(base, definitions):
                case Apply("-", (Number(1.0), chance)):
                    value = Apply("compound", (Apply("neg", (chance,)), tries))
                    return Apply("-", (Number(0.0), value))
    return None


def _exponential_less_one(
    expression: Expression, definitions: _Definitions
) -> tuple[Number, Expression] | None:
    """The sign s and the exponent x, if `expression` is s * (exp(x) - 1)."""
    if isinstance(expression, Apply) and expression.function == "-":
        match [_resolved(argument, definitions) for argument in expression.arguments]:
            case [Apply("exp", (exponent,)), Number(1.0)]:
                return _ONE, exponent
            case [Number(1.0), Apply("exp", (exponent,))]:
                return _MINUS_ONE, exponent
    return None


def _with_exprel(quotient: Apply, definitions: _Definitions) -> Apply | None:
    """`quotient` with x * exprel(x) for exp(x) - 1, if part of x then cancels; otherwise None."""
    above, below = _factors(quotient, definitions)
    for own, other in ((below, above), (above, below)):
        for factor in own:
            if not (found := _exponential_less_one(factor, definitions)):
                continue
            sign, exponent = found
            multipliers, divisors = _factors(exponent, definitions)
            if not any(each in other and not isinstance(each, Number) for each in multipliers):
                continue
            own.remove(factor)
            own += [sign, Apply("exprel", (exponent,))]
            for multiplier in multipliers:
                if multiplier in other:
                    other.remove(multiplier)
                else:
                    own.append(multiplier)
            other += divisors
            return Apply("/", (_product(above), _product(below)))
    return None


def _factors(
    expression: Expression, definitions: _Definitions
) -> tuple[list[Expression], list[Expression]]:
    """The factors that `expression` multiplies by, and those that it divides by."""
    factors: dict[bool, list[Expression]] = {True: [], False: []}
    pending = [(expression, True)]
    while pending:
        part, is_above = pending.pop()
        has_room = len(factors[True]) + len(factors[False]) < _MAX_FACTORS
        match _resolved(part, definitions):
            case Apply("*" | "/" as function, (first, second)) if has_room:
                pending += [(first, is_above), (second, is_above == (function == "*"))]
            case Apply("neg", (operand,)):
                pending += [(_MINUS_ONE, is_above), (operand, is_above)]
            case resolved:
                factors[is_above].append(resolved)
    return factors[True], factors[False]


def _product(factors: list[Expression]) -> Expression:
    return reduce(lambda a, b: Apply("*", (a, b)), factors) if factors else _ONE


def _resolved(expression: Expression, definitions: _Definitions) -> Expression:
    """The formula of a definition, given its name. Any other expression is itself."""
    while isinstance(expression, Name) and expression.name in definitions:
        expression = definitions[expression.name]
    return expression
