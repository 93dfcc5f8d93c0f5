"""The spectral radius of a next-generation matrix, including where it is infinite."""

import numpy as np

from malaria_desktop.model.model import Model
from malaria_desktop.numerics.arrays import Array

# An entry of F is negative beyond rounding if it is below minus this share of the largest.
_NEGATIVE_TOLERANCE = 1e-12
# Rounding can give a singular V a positive determinant, so the determinant must exceed this share
# of the product of the diagonal.
_SINGULAR_DETERMINANT = 1e-13
# A singular V is given a leak out of every state. Its rate is this share of the largest rate in V,
# or of the floor if that is larger.
_RELATIVE_LEAK = 1e-13
_RATE_FLOOR = 1e-3
# The radius is infinite if a leak that is _LEAK_RATIO times slower raises it by _DIVERGENCE_RATIO.
_LEAK_RATIO = 100
_DIVERGENCE_RATIO = 1.1


def r0_from(infections: Array, transitions: Array, model: Model) -> Array:
    """R0 for a full cycle, from F and V at a disease-free state; see spectral_radius.

    It is NaN where a rate of infection is negative, as for a temperature curve outside its range.
    Two such rates would otherwise multiply to a plausible number.
    """
    largest = np.abs(infections).max(axis=(1, 2), keepdims=True, initial=0)
    is_negative = (infections < -_NEGATIVE_TOLERANCE * largest).any(axis=(1, 2))
    with np.errstate(all="ignore"):
        r0 = spectral_radius(infections, transitions) ** model.generations
    return np.where(is_negative | (not model.has_r0), np.nan, r0)


def spectral_radius(infections: Array, transitions: Array) -> Array:
    """The largest modulus among the eigenvalues of F V^-1, of shape (count,).

    `infections` is F and `transitions` is V, both (count, infected, infected). The radius is
    infinite where some infectious state is never left, or where a first case infects at an infinite
    rate, as with a power below 1. It is NaN where F or V is undefined or empty.
    """
    size = transitions.shape[-1]
    radius = np.full(len(transitions), np.nan)
    if not size:
        return radius

    def radius_of(chosen: Array, leak: float = 0.0) -> Array:
        # V^-1 F has the same eigenvalues as F V^-1.
        generation = np.linalg.solve(transitions[chosen] + leak * np.eye(size), infections[chosen])
        if not np.isfinite(generation).all():
            generation = np.nan_to_num(generation)
        return np.abs(np.linalg.eigvals(generation)).max(axis=-1)

    has_transitions = np.isfinite(transitions).all(axis=(1, 2))
    finite = has_transitions & np.isfinite(infections).all(axis=(1, 2))
    steep = has_transitions & ~finite & (infections > -np.inf).all(axis=(1, 2))
    if steep.any():
        radius[steep] = _with_infinite_infections(infections[steep], transitions[steep])

    # V^-1 gives the time spent in each infected state, but only if every one of them drains.
    diagonal = np.abs(np.diagonal(transitions, axis1=1, axis2=2)).prod(axis=1)
    drains = (np.linalg.det(transitions) > _SINGULAR_DETERMINANT * diagonal) & (diagonal > 0)
    regular = finite & drains
    radius[regular] = radius_of(regular)

    # A state that is never left may infect nobody, and then the radius has a finite limit as a
    # leak goes to zero. Two small leaks show whether it does.
    singular = finite & ~regular
    if singular.any():
        leak = _RELATIVE_LEAK * max(np.abs(transitions[singular]).max(), _RATE_FLOOR)
        with_fast_leak = radius_of(singular, _LEAK_RATIO * leak)
        with_slow_leak = radius_of(singular, leak)
        diverges = with_slow_leak > _DIVERGENCE_RATIO * with_fast_leak
        radius[singular] = np.where(diverges, np.inf, with_slow_leak)
    return radius


def _with_infinite_infections(infections: Array, transitions: Array) -> Array:
    """spectral_radius, where V is finite but some entries of F are infinite.

    Such an entry makes the radius infinite if its infections can lead back to the state that caused
    them. If they cannot, it adds nothing. But a zero may close the cycle, as where one rate has a
    power below 1 and the next a power above 1, so a radius that would be zero is undefined.
    """
    size = transitions.shape[-1]
    infinite = np.isinf(infections)
    # Entry [i, j] comes to say whether a case in state j leads to one in state i.
    leads_to = (infections != 0) | (transitions != 0) | np.eye(size, dtype=bool)
    for _ in range(size.bit_length()):
        leads_to = leads_to @ leads_to
    on_cycle = (infinite & leads_to.swapaxes(1, 2)).any(axis=(1, 2))
    others = spectral_radius(np.where(infinite, 0.0, infections), transitions)
    return np.where(on_cycle, np.inf, np.where(others > 0, others, np.nan))
