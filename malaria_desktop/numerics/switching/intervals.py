"""Interval arithmetic (Moore, 1966): bounds on a formula, given bounds on its variables.

The bounds may be too wide, but they leave out no value, however briefly the formula takes it.
They are not rounded outwards. Both are NaN where the formula has no value at all.
"""

from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import Any

import numpy as np
from scipy.special import exprel

from malaria_desktop.model.expression import Expression, Name, Number

Interval = tuple[Any, Any]
"""The lower and the upper bound. Each is a NumPy float or an array of them."""

FLOOR_DIVIDE = "//"
"""An operation that no model file has: the whole quotient that `mod` discards."""


class Enclosure:
    """The bounds of formulas, given the bounds in `variables` and the named `definitions`.

    A subexpression that several formulas share is evaluated once.
    """

    def __init__(
        self, variables: Mapping[str, Interval], definitions: Mapping[str, Expression]
    ) -> None:
        self._variables = variables
        self._definitions = definitions
        # The expression is kept, so that its id() cannot be used again.
        self._known: dict[int, tuple[Expression, Interval]] = {}

    def of(self, expression: Expression) -> Interval:
        """Bounds on `expression`."""
        with np.errstate(all="ignore"):
            return self._bounds(expression)

    def _bounds(self, expression: Expression) -> Interval:
        if isinstance(expression, Number):
            return exactly(expression.value)
        if isinstance(expression, Name):
            if expression.name in self._variables:
                return self._variables[expression.name]
            return self._bounds(self._definitions[expression.name])
        if id(expression) not in self._known:
            arguments = map(self._bounds, expression.arguments)
            self._known[id(expression)] = expression, OPERATIONS[expression.function](*arguments)
        return self._known[id(expression)][1]


def exactly(value: Any) -> Interval:
    """The interval that holds only `value`, which may be an array."""
    point = np.float64(value)
    return point, point


def _hull(*values: Any) -> Interval:
    """The smallest interval that holds all the values that are not NaN."""
    return reduce(np.fmin, values), reduce(np.fmax, values)


def _increasing(function: Callable[[Any], Any], x: Interval) -> Interval:
    return function(x[0]), function(x[1])


def _increasing_from_zero(function: Callable[[Any], Any], x: Interval) -> Interval:
    """For a function that has no value below zero."""
    return function(_non_negative_part(x)), function(x[1])


def _non_negative_part(x: Interval) -> Any:
    """The lower bound, raised to zero if the interval reaches that far."""
    return np.minimum(np.maximum(x[0], 0.0), x[1])


def _multiply(a: Interval, b: Interval) -> Interval:
    return _hull(a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1])


def _divide(a: Interval, b: Interval, divide: Callable[[Any, Any], Any] = np.divide) -> Interval:
    low, high = _hull(*(divide(top, bottom) for top in a for bottom in b))
    pole = (b[0] <= 0) & (b[1] >= 0) & (b[0] < b[1])
    return np.where(pole, -np.inf, low), np.where(pole, np.inf, high)


def _power(base: Interval, exponent: Interval) -> Interval:
    bases = (*base, _non_negative_part(base))
    low, high = _hull(*(np.power(each, power) for each in bases for power in exponent))
    # A negative base gives either sign next to a pole, or if the exponent varies.
    either_sign = (base[0] < 0) & ((exponent[0] < exponent[1]) | np.isinf(high))
    size = np.fmax(-low, high)
    return np.where(either_sign, -size, low), np.where(either_sign, size, high)


def _absolute(x: Interval) -> Interval:
    return np.maximum(np.maximum(x[0], -x[1]), 0.0), np.maximum(-x[0], x[1])


def _wave(function: Callable[[Any], Any], crest: float, x: Interval) -> Interval:
    """For sin or cos, which has a maximum at `crest`."""
    low, high = _hull(function(x[0]), function(x[1]))
    first, last = ((end - crest) / (2 * np.pi) for end in x)
    has_crest = np.floor(last) > np.floor(first)
    has_trough = np.floor(last + 0.5) > np.floor(first + 0.5)
    return np.where(has_trough, -1.0, low), np.where(has_crest, 1.0, high)


def _modulo(a: Interval, b: Interval) -> Interval:
    first, last = _divide(a, b, np.floor_divide)
    low, high = _hull(*(np.mod(top, bottom) for top in a for bottom in b))
    wraps = first < last
    return np.where(wraps, np.minimum(b[0], 0.0), low), np.where(wraps, np.maximum(b[1], 0.0), high)


def _condition(certain: Any, possible: Any) -> Interval:
    return 1.0 * certain, 1.0 * possible


def _less(a: Interval, b: Interval) -> Interval:
    return _condition(a[1] < b[0], a[0] < b[1])


def _at_most(a: Interval, b: Interval) -> Interval:
    return _condition(a[1] <= b[0], a[0] <= b[1])


def _equal(a: Interval, b: Interval) -> Interval:
    return _minimum(_at_most(a, b), _at_most(b, a))


def _not(x: Interval) -> Interval:
    return _equal(x, exactly(0.0))


def _truth(x: Interval) -> Interval:
    return _not(_not(x))


def _minimum(a: Interval, b: Interval) -> Interval:
    return np.fmin(a[0], b[0]), np.fmin(a[1], b[1])


def _maximum(a: Interval, b: Interval) -> Interval:
    return np.fmax(a[0], b[0]), np.fmax(a[1], b[1])


def _choose(condition: Interval, then: Interval, otherwise: Interval) -> Interval:
    certain, possible = _truth(condition)
    either = _hull(*then, *otherwise)
    low, high = (
        np.where(certain, then[end], np.where(possible, either[end], otherwise[end]))
        for end in (0, 1)
    )
    return low, high


OPERATIONS: dict[str, Callable[..., Interval]] = {
    "+": lambda a, b: (a[0] + b[0], a[1] + b[1]),
    "-": lambda a, b: (a[0] - b[1], a[1] - b[0]),
    "neg": lambda x: (-x[1], -x[0]),
    "*": _multiply,
    "/": _divide,
    "^": _power,
    "exp": partial(_increasing, np.exp),
    "exprel": partial(_increasing, exprel),
    "tanh": partial(_increasing, np.tanh),
    "floor": partial(_increasing, np.floor),
    "sqrt": partial(_increasing_from_zero, np.sqrt),
    "log": partial(_increasing_from_zero, np.log),
    "log10": partial(_increasing_from_zero, np.log10),
    "sin": partial(_wave, np.sin, np.pi / 2),
    "cos": partial(_wave, np.cos, 0.0),
    "abs": _absolute,
    "min": _minimum,
    "max": _maximum,
    "mod": _modulo,
    FLOOR_DIVIDE: partial(_divide, divide=np.floor_divide),
    "<": _less,
    "<=": _at_most,
    ">": lambda a, b: _less(b, a),
    ">=": lambda a, b: _at_most(b, a),
    "==": _equal,
    "!=": lambda a, b: _not(_equal(a, b)),
    "and": lambda a, b: _minimum(_truth(a), _truth(b)),
    "or": lambda a, b: _maximum(_truth(a), _truth(b)),
    "not": _not,
    "if": _choose,
}
"""The interval form of every operator and function."""
