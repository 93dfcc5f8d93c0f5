"""The functions of the formula language on arrays, which may be real or complex.

Every choice is made by the real part, so that complex-step derivatives pass through it.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

# Within this of zero, the derivative of (exp(x) - 1) / x would lose its digits to cancellation.
# The Taylor series below is exact to rounding there.
_EXPREL_SERIES_RADIUS = 0.05
_EXPREL_SERIES = [1 / math.factorial(power + 1) for power in range(8, -1, -1)]
# A complex overflow gives NaN, where 1 / exprel(x) should be as good as zero.
_EXPREL_MAX_ARGUMENT = 700.0


def _exprel(x: Any) -> Any:
    x = np.where(x.real > _EXPREL_MAX_ARGUMENT, _EXPREL_MAX_ARGUMENT, x)
    near_zero = np.abs(x) < _EXPREL_SERIES_RADIUS
    return np.where(near_zero, np.polyval(_EXPREL_SERIES, x), np.expm1(x) / x)


def _mod(a: Any, b: Any) -> Any:
    quotient, remainder = np.divmod(a.real, b.real)
    if np.iscomplexobj(a) or np.iscomplexobj(b):
        return remainder + 1j * (a.imag - quotient * b.imag)
    return remainder


def _comparison(holds: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda a, b: holds(a.real, b.real) * 1.0


ARRAY_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("exp", "log", "sqrt", "sin", "cos", "log10", "tanh")},
    "^": np.power,
    "abs": lambda a: np.where(a.real < 0, -a, a),
    "min": lambda a, b: np.where(a.real > b.real, b, a),
    "max": lambda a, b: np.where(a.real < b.real, b, a),
    "floor": lambda a: np.floor(a.real),
    "mod": _mod,
    "exprel": _exprel,
    "<": _comparison(np.less),
    "<=": _comparison(np.less_equal),
    ">": _comparison(np.greater),
    ">=": _comparison(np.greater_equal),
    "==": _comparison(np.equal),
    "!=": _comparison(np.not_equal),
    "and": _comparison(np.logical_and),
    "or": _comparison(np.logical_or),
    "not": lambda a: np.logical_not(a.real) * 1.0,
    "if": lambda condition, then, otherwise: np.where(condition.real != 0, then, otherwise),
}
"""Each function by its name in an expression tree. + - * / and negation need none."""
