"""The functions of the formula language on arrays, which may be real or complex.

Complex values serve only for complex-step derivatives. NumPy orders them by the real part, and a
tie by the imaginary part. So at a kink, such as max(0, x) at 0, the derivative is the one to the
right, whichever way round the formula is written.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

# Within this of zero, the derivative of (exp(x) - 1) / x would lose its digits to cancellation.
# The Taylor series below is exact to rounding there.
_EXPREL_SERIES_RADIUS = 0.05
_EXPREL_SERIES = [1 / math.factorial(power + 1) for power in range(8, -1, -1)]
# A complex overflow gives NaN, where 1 / (exp(x) - 1) should be as good as zero.
_MAX_EXPONENT = 700.0


def _exprel(x: Any) -> Any:
    x = np.where(x.real > _MAX_EXPONENT, _MAX_EXPONENT, x)
    near_zero = np.abs(x) < _EXPREL_SERIES_RADIUS
    return np.where(near_zero, np.polyval(_EXPREL_SERIES, x), np.expm1(x) / x)


def _expm1(x: Any) -> Any:
    return np.expm1(np.minimum(x, _MAX_EXPONENT) if np.iscomplexobj(x) else x)


def _log1p(x: Any) -> Any:
    # NumPy's complex version loses a tiny real part.
    value = np.log1p(x.real)
    return value + 1j * x.imag / (1 + x.real) if np.iscomplexobj(x) else value


def _power(base: Any, exponent: Any) -> Any:
    value = np.power(base, exponent)
    if np.iscomplexobj(value):
        return np.where((np.real(base) < 0) & (np.real(exponent) % 1 != 0), np.nan, value)
    return value


def _compound(rate: Any, count: Any) -> Any:
    return np.where(rate.real > -1, _expm1(count * _log1p(rate)), _power(1 + rate, count) - 1)


def _undefined_below_zero(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """`function`, without the complex values that it would take at a negative real part."""
    return lambda x: function(np.where(x.real < 0, np.nan, x) if np.iscomplexobj(x) else x)


def _mod(a: Any, b: Any) -> Any:
    quotient, remainder = np.divmod(a.real, b.real)
    if np.iscomplexobj(a) or np.iscomplexobj(b):
        return remainder + 1j * (a.imag - quotient * b.imag)
    return remainder


def _comparison(holds: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda a, b: holds(a, b) * 1.0


ARRAY_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("exp", "sin", "cos", "tanh")},
    **{name: _undefined_below_zero(getattr(np, name)) for name in ("log", "sqrt", "log10")},
    "expm1": _expm1,
    "log1p": _log1p,
    "compound": _compound,
    "^": _power,
    "abs": lambda a: np.maximum(a, -a),
    "min": np.minimum,
    "max": np.maximum,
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
    "not": lambda a: np.logical_not(a) * 1.0,
    "if": lambda condition, then, otherwise: np.where(condition != 0, then, otherwise),
}
"""Each function by its name in an expression tree. + - * / and negation need none."""
