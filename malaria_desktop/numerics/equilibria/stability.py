"""The one definition of stability: the sign of the largest real part of the Jacobian's eigenvalues.

The Jacobian is reduced by the conservation laws, each of which would otherwise add an eigenvalue
of zero. A real part within rounding error of zero counts as zero, and the equilibrium as marginal.
With delays, the characteristic roots take the eigenvalues' place.
"""

from collections.abc import Sequence

import numpy as np

from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.equilibria.characteristic_roots import characteristic_roots
from malaria_desktop.numerics.equilibria.structure import Structure

STABLE = "stable"
UNSTABLE = "unstable"
MARGINAL = "marginal"

ROUNDING_ERROR = 1e-14
"""The relative error of a computed Jacobian, and of its eigenvalues against the largest."""
# A repeated real eigenvalue comes out as a complex pair, apart by the square root of that error.
_SPURIOUS_IMAGINARY = 1e-7
# It stands for an infinite slope, and outweighs any rate.
_STEEPEST_SLOPE = 1e30


def reduced_jacobian(structure: Structure, states: Array, parameters: Array) -> Array:
    """The Jacobian with the conserved totals held, of shape (..., free states, free states).

    `states` is (states, ...) and `parameters` is (parameters, ...). Entry [i, j] is the derivative
    of state i's rate of change with respect to state j.
    """
    return structure.reduce(system_of(structure.model).jacobian(states, parameters), parameters)


def eigenvalues_of(jacobians: Array, at_threshold: bool | Array = False) -> Array:
    """The eigenvalues (..., n) of `jacobians` (..., n, n), with rounding error set to zero.

    Where `at_threshold`, of shape (...), says that R0 = 1, the smallest is exactly zero.
    Undefined entries of a Jacobian count as zero, and infinite ones as huge.
    """
    if not np.isfinite(jacobians).all():
        jacobians = np.nan_to_num(jacobians, posinf=_STEEPEST_SLOPE, neginf=-_STEEPEST_SLOPE)
    values = np.linalg.eigvals(jacobians).astype(complex)
    largest = np.abs(values).max(axis=-1, keepdims=True, initial=0)
    values.real[np.abs(values.real) <= ROUNDING_ERROR * largest] = 0
    return _tidied(values, at_threshold)


def eigenvalues_at(
    structure: Structure, states: Array, parameters: Array, at_threshold: bool | Array = False
) -> Array:
    """The values (count, n) that decide the stability of equilibria `states` (states, count).

    `parameters` is (parameters, count). With delays, see characteristic_roots.
    """
    if structure.model.delayed:
        return _tidied(characteristic_roots(structure, states, parameters), at_threshold)
    return eigenvalues_of(reduced_jacobian(structure, states, parameters), at_threshold)


def _tidied(values: Array, at_threshold: bool | Array) -> Array:
    values.imag[np.abs(values.imag) <= _SPURIOUS_IMAGINARY * np.abs(values)] = 0
    if values.shape[-1] and np.any(at_threshold):
        smallest = np.arange(values.shape[-1]) == np.abs(values).argmin(axis=-1)[..., None]
        values[smallest & np.asarray(at_threshold)[..., None] & ~np.isnan(values)] = 0
    return values


def stability_of(eigenvalues: Array) -> Array:
    """STABLE, UNSTABLE or MARGINAL, of shape (...), for `eigenvalues` of shape (..., n).

    With no eigenvalues, nothing can move, and the equilibrium is marginal.
    """
    if not eigenvalues.shape[-1]:
        return np.full(eigenvalues.shape[:-1], MARGINAL)
    leading = eigenvalues.real.max(axis=-1)
    return np.where(leading < 0, STABLE, np.where(leading > 0, UNSTABLE, MARGINAL))


def is_stable(structure: Structure, states: Array, parameters: Array) -> Array:
    """Whether each column of `states`, (states, count), is a stable equilibrium."""
    return np.asarray(stability_of(eigenvalues_at(structure, states, parameters)) == STABLE)


def equilibrium_type(eigenvalues: Sequence[complex]) -> str:
    """The shape of the flow near an equilibrium, which is the first of these that applies.

    A "saddle" has real parts of both signs. A "degenerate" point has an eigenvalue of zero, or
    none at all. At a "centre" the largest real part is zero. A "spiral" has a complex eigenvalue,
    and any other point is a "node".
    """
    real_parts = [value.real for value in eigenvalues]
    if eigenvalues and min(real_parts) < 0 < max(real_parts):
        return "saddle"
    if not eigenvalues or 0 in eigenvalues:
        return "degenerate"
    if max(real_parts) == 0:
        return "centre"
    return "spiral" if any(value.imag for value in eigenvalues) else "node"
