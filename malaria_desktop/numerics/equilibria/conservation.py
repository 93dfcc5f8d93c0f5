"""Conservation laws: weighted sums of the states that never change, such as S + I + R.

A law is a linear dependence among the states' derivatives. It is found from their values at sample
states, with the scenario's own parameters. Each derivative is measured against its own gain plus
loss, which sets its rounding error, so a slow leak beside a fast exchange is still seen.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from malaria_desktop.model.model import Model
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.equilibria.gain_loss import gains_and_losses

BALANCE_TOLERANCE = 1e-13
"""A derivative, or a sum of several, is zero below this share of the gains and losses in it."""

# Half the samples are shares, in this range divided by the number of states. Every state, and 1
# less any sum of states, is then well above zero.
_SHARE_RANGE = (0.2, 0.9)
# The others have sizes between these powers of ten, to reach the far side of any switch, and to let
# a term such as 1e-10 * S * I count. Their states differ from that size by up to _SPREAD powers.
_SIZE_EXPONENTS = (-3, 10)
_SPREAD = 1.5
# A rank needs as many samples as states. Each half has this many more, as some may be undefined.
_EXTRA_SAMPLES = 10
# A state is no part of a law if its term is below this share of the law's largest.
_NEGLIGIBLE_TERM = 1e-9


@lru_cache(maxsize=64)
def sample_states(size: int) -> Array:
    """Positive states (size, samples): first shares, then others from the smallest size up."""
    random = np.random.default_rng(0)
    shape = (size, size + _EXTRA_SAMPLES)
    shares = random.uniform(*_SHARE_RANGE, shape) / size
    exponents = np.linspace(*_SIZE_EXPONENTS, shape[1]) + random.uniform(-_SPREAD, _SPREAD, shape)
    return np.hstack([shares, 10**exponents])


@lru_cache(maxsize=16)
def share_and_count_states(size: int) -> Array:
    """Two of `sample_states`, as (size, 2): one in shares, and one in counts. Do not modify it."""
    return sample_states(size)[:, [0, -1]]


def sampled_sides(model: Model, parameters: Array, present: Array) -> Array:
    """The gains and losses (2, states, samples) at those samples where all are defined.

    `parameters` is (parameters,). States that are not `present`, a mask, are zero.
    """
    size = len(present)
    sides = gains_and_losses(model)(0.0, sample_states(size) * present[:, None], parameters)
    return sides[:, np.isfinite(sides).all(axis=0)].reshape(2, size, -1)


def dependent_states(sides: Array, order: Sequence[int]) -> list[int]:
    """The states in `order` whose derivatives are combinations of those of the states before them.

    `sides` is from sampled_sides.
    """
    derivatives, _ = _equilibrated(sides)

    def are_independent(rows: Sequence[int]) -> bool:
        return int(np.linalg.matrix_rank(derivatives[list(rows)], BALANCE_TOLERANCE)) == len(rows)

    if not order or are_independent(order):
        return []
    independent: list[int] = []
    for index in order:
        if are_independent([*independent, index]):
            independent.append(index)
    return [index for index in order if index not in independent]


def plain_laws(model: Model, parameters: Array, sides: Array, pivots: list[int]) -> Array | None:
    """The laws (laws, states) with these `pivots`, if they only add and subtract states; or None.

    The flows' directions are tried first, since they give a closed population's law exactly,
    however stiff its rates are.
    """
    system = system_of(model)
    rates = system.rates(0.0, sample_states(len(model.states)), parameters)
    directions = system.stoichiometry[:, (np.abs(rates) > 0).any(axis=1)]
    directions[model.counters] = 0
    gains, losses = sides
    for evidence in (np.maximum([directions, -directions], 0), sides):
        laws = np.clip(_solved_laws(evidence, pivots).round(), -1, 1)
        errors = BALANCE_TOLERANCE * np.abs(laws) @ (gains + losses)
        if (np.abs(laws @ (gains - losses)) <= errors).all():
            return laws + 0.0  # The addition turns -0 into 0.
    return None


def weighted_laws(model: Model, parameters: Array, pivots: list[int]) -> Array:
    """The laws (count, laws, states) with these `pivots`, for `parameters` (parameters, count)."""
    size, count = len(model.states), parameters.shape[1]
    samples = np.repeat(sample_states(size)[:, None], count, axis=1)
    sides = gains_and_losses(model)(0.0, samples, parameters[:, :, None])
    sides = np.where(np.isfinite(sides).all(axis=0), sides, 0.0)
    return _solved_laws(sides.reshape(2, *samples.shape).swapaxes(1, 2), pivots)


def _solved_laws(sides: Array, pivots: list[int]) -> Array:
    """The laws (..., laws, states) that fit `sides` (2, ..., states, samples) by least squares."""
    derivatives, row_scales = _equilibrated(sides)
    size = derivatives.shape[-2]
    others = [index for index in range(size) if index not in pivots]
    laws = np.zeros((*derivatives.shape[:-2], len(pivots), size))
    laws[..., pivots] = np.eye(len(pivots))
    laws[..., others] = -derivatives[..., pivots, :] @ np.linalg.pinv(derivatives[..., others, :])
    laws[np.abs(laws) < _NEGLIGIBLE_TERM] = 0
    return laws * row_scales[..., pivots, :] / row_scales.swapaxes(-1, -2)


def _equilibrated(sides: Array) -> tuple[Array, Array]:
    """The derivatives (..., states, samples), scaled so that rounding errors are all alike.

    Each sample and then each state is divided by its largest gain plus loss. The states' divisors
    are also returned, with the shape (..., states, 1).
    """
    gains, losses = sides
    magnitudes = gains + losses
    by_sample = _largest(magnitudes, axis=-2)
    by_state = _largest(magnitudes / by_sample, axis=-1)
    return (gains - losses) / by_sample / by_state, by_state


def _largest(magnitudes: Array, axis: int) -> Array:
    largest = magnitudes.max(axis=axis, keepdims=True, initial=0)
    return np.where(largest > 0, largest, 1.0)
