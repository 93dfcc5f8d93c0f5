"""Newton's method for many equilibria at once, in the logarithms of the states (see balance.py)."""

from collections.abc import Sequence

import numpy as np

from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.system import COMPLEX_STEP
from malaria_desktop.numerics.equilibria.gain_loss import gains_and_losses
from malaria_desktop.numerics.equilibria.invariant_faces import InvariantFace, Structure

MAX_ITERATIONS = 60
_LONGEST_STEP = 3.0
# Makes 0 / 0 a balance, and anything else over 0 a residual far beyond _HOPELESS.
_TINY = 1e-250
_HOPELESS = 300.0


def newton_solve(
    structure: Structure,
    faces: Sequence[InvariantFace],
    which: Array,
    seeds: Array,
    p: Array,
    totals: Array,
) -> Array:
    """The equilibrium that each column of `seeds` leads to, on the face `faces[which]`; NaN where there is none.

    `seeds` is (states, tries). `p` is (parameters, tries) and `totals` is (laws, tries), or either has one column.
    """
    size, tries = seeds.shape
    rows = np.array([face.rows for face in faces])[which]
    checked = np.array([face.checked for face in faces])[which]
    found = np.full(seeds.shape, np.nan)
    active, x = np.arange(tries), seeds
    with np.errstate(all="ignore"):
        for _ in range(MAX_ITERATIONS):
            own_p = p[:, 0] if p.shape[1] == 1 else p[:, active]
            residual, slopes = linearise(
                structure, x, own_p, totals if totals.shape[1] == 1 else totals[:, active]
            )
            pick = np.arange(len(active))[:, None], rows[active]
            step = solve_stacked(slopes[pick], -residual[pick])
            error = np.abs(residual[:, :-size] * checked[active]).max(axis=1)
            length = np.abs(step).max(axis=1)
            x = x * np.exp(step.T / np.maximum(1.0, length / _LONGEST_STEP))
            # Near a threshold the residual is small long before the root is near, so the step must be small too.
            done = ((length < 1e-7) & (error < 1e-6)) | ((length < 1e-3) & (error < 2e-15))
            # A try that is sliding towards a smaller face keeps taking long steps while its residual vanishes.
            going = (
                ~done
                & (error < _HOPELESS)
                & (length < 1e9)
                & (length > 1e-12)
                & ((error > 1e-12) | (length < 0.1))
            )
            if not going.all():
                found[:, active[done]] = x[:, done]
                active, x = active[going], x[:, going]
            if not len(active):
                break
    return found


def linearise(structure: Structure, x: Array, p: Array, totals: Array) -> tuple[Array, Array]:
    """Every equation that a face may pick: residuals (tries, equations) and slopes (tries, equations, states)."""
    size, tries = x.shape
    nudged = x[:, None] * (1 + 1j * COMPLEX_STEP * np.eye(size))[:, :, None]
    sides = gains_and_losses(structure.model)(0.0, nudged, p).reshape(2, size, size, tries)
    values, changes = sides.real[:, :, 0], sides.imag / COMPLEX_STEP
    if len(structure.conservation_laws):
        signed = np.maximum([structure.conservation_laws, -structure.conservation_laws], 0)
        values = np.concatenate([values, signed @ x + np.maximum([-totals, totals], 0)], axis=1)
        changes = np.concatenate([changes, signed[..., None] * x], axis=1)
    values = values + _TINY
    changes /= values[:, :, None]
    count = values.shape[1]
    residual = np.zeros((tries, count + size))
    residual[:, :count] = np.log(values[0] / values[1]).T
    slopes = np.empty((tries, count + size, size))
    slopes[:, :count] = (changes[0] - changes[1]).transpose(2, 0, 1)
    slopes[:, count:] = np.eye(size)
    return residual, slopes


def solve_stacked(matrices: Array, vectors: Array) -> Array:
    try:
        return np.linalg.solve(matrices, vectors[..., None])[..., 0]
    except np.linalg.LinAlgError:
        # One singular matrix fails the whole batch.
        singular = ~(np.abs(np.linalg.det(matrices)) > 0)
        matrices[singular], vectors[singular] = np.eye(matrices.shape[-1]), np.nan
        return np.linalg.solve(matrices, vectors[..., None])[..., 0]
