"""Formulas that have no value with no infection, such as I * log(I), and their limits.

The limit is taken numerically, as the infection goes to zero and all else stays as it is. A true
division by zero has no such limit, and neither has a formula in an empty population.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from malaria_desktop.model.expression import Expression, Name, Number
from malaria_desktop.model.model import Model
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.imported_infection import empty_without_infection

# The two traces of infection at which a formula is evaluated, as shares of the population. Both are
# below any rounding error, and the product of three such traces does not yet underflow.
_TRACE = 1e-50
_FAINTER_TRACE = 1e-80
# The limit is the value at both if they agree to within this share,
_AGREEMENT = 1e-9
# and is zero if the fainter trace gives no more than this share of the other's value.
_SHRINKAGE = 1e-2

_Function = Callable[[Any, Array, Array], Array]


def may_be_singular(
    model: Model, expressions: Sequence[Expression], definitions: Mapping[str, Expression]
) -> bool:
    """Whether any of `expressions` may lack a value or a finite slope when the infection is zero.

    That takes a division by, or a logarithm, root or power of, something that may then be zero.
    """
    may_vanish = dict.fromkeys(empty_without_infection(model), True)
    is_singular: dict[str, bool] = {}

    def inspect(expression: Expression) -> tuple[bool, bool]:
        """Whether the infection may make `expression` zero, and whether it may make it singular."""
        if isinstance(expression, Number):
            return False, False
        if isinstance(expression, Name):
            return may_vanish.get(expression.name, False), is_singular.get(expression.name, False)
        zeros, singular = zip(*map(inspect, expression.arguments), strict=True)
        inherited = any(singular)
        match expression.function:
            case "+":
                return all(zeros), inherited
            case "/":
                return zeros[0], inherited or zeros[1]
            case "^" | "sqrt" | "log" | "log10":
                return any(zeros), inherited or zeros[0]
        return any(zeros), inherited

    for name, formula in definitions.items():
        may_vanish[name], is_singular[name] = inspect(formula)
    return any(inspect(expression)[1] for expression in expressions)


def with_limits(model: Model, function: _Function) -> _Function:
    """`function`, an ArrayFunction, with its limit wherever it has one in place of a value."""
    empty = empty_without_infection(model)
    may_be_empty = np.array([state.name in empty for state in model.states])
    uninfected = [not state.infected for state in model.states]
    populations = np.array([state.population for state in model.states])
    # Entry [i, j] says whether j is an uninfected state of i's population.
    peers = (populations[:, None] == populations) & uninfected
    peers[:, model.counters] = False
    # The fainter trace has other proportions, so that a ratio of two infections has no limit.
    proportions = np.linspace(1, 2, len(model.states))

    def function_with_limits(t: Any, x: Array, p: Array) -> Array:
        values = function(t, x, p)
        undefined = ~np.isfinite(values)
        if not undefined.any():
            return values
        by_state = (len(x), *[1] * (x.ndim - 1))
        sizes = np.tensordot(peers, np.nan_to_num(x.real), 1) + ~peers.any(axis=1).reshape(by_state)
        sizes *= may_be_empty.reshape(by_state) & (x == 0)
        near = function(t, x + _TRACE * sizes, p)
        nearer = function(t, x + _FAINTER_TRACE * proportions.reshape(by_state) * sizes, p)
        limits = np.empty_like(values)
        limits.real = _limit(near.real, nearer.real)
        if np.iscomplexobj(limits):
            limits.imag = _limit(near.imag, nearer.imag)
        return np.where(undefined & np.isfinite(limits), limits, values)

    return function_with_limits


def _limit(near: Array, nearer: Array) -> Array:
    """The limit of two values on the way to it, or NaN if they show none."""
    with np.errstate(all="ignore"):
        agree = np.abs(near - nearer) <= _AGREEMENT * np.abs(nearer)
        shrinks = np.abs(nearer) <= _SHRINKAGE * np.abs(near)
    is_finite = np.isfinite(near) & np.isfinite(nearer)
    return np.select([is_finite & agree, is_finite & shrinks], [nearer, 0.0], np.nan)
