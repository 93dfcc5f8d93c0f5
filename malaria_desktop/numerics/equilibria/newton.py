"""Newton's method for many equilibria at once, in the logarithms of the states.

Every equation has the form log(gain / loss) = 0 (see gain_loss.py). So a residual is a relative
imbalance, a step is a relative change, and none of the tolerances has a unit.
"""

from collections.abc import Sequence

import numpy as np

from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.system import COMPLEX_STEP
from malaria_desktop.numerics.equilibria.gain_loss import gains_and_losses
from malaria_desktop.numerics.equilibria.invariant_faces import InvariantFace
from malaria_desktop.numerics.equilibria.structure import Structure

_MAX_ITERATIONS = 60
# A longer step is shortened to this, so that no state changes by more than a factor of e^3 = 20.
_MAX_STEP = 3.0

# Near R0 = 1 the residual is small long before the root is near, so the step must be small too.
_STEP_TOLERANCE = 1e-7
_RESIDUAL_TOLERANCE = 1e-6
# A residual that is only rounding error cannot improve, so a longer step is accepted with it.
_ROUNDING_RESIDUAL = 2e-15
_ROUNDING_STEP_TOLERANCE = 1e-3

# A try is abandoned if a state has a gain and no loss, or the reverse,
_UNBALANCED_RESIDUAL = 300.0
# or if the Jacobian is all but singular,
_SINGULAR_STEP = 1e9
# or if it has stopped moving while an equation is still unsatisfied,
_STALLED_STEP = 1e-12
# or if it keeps taking long steps while its residual vanishes. It is then sliding towards a
# smaller face, on which some of its states are zero.
_SLIDING_STEP = 0.1
_SLIDING_RESIDUAL = 1e-12

# Added to every gain and loss. It makes 0 / 0 a balance, and gives anything else over 0 a residual
# far beyond _UNBALANCED_RESIDUAL.
_TINY = 1e-250


def newton_solve(
    structure: Structure,
    faces: Sequence[InvariantFace],
    face_indices: Array,
    guesses: Array,
    parameters: Array,
    starts: Array,
) -> Array:
    """Find the equilibrium that each guess leads to, by a damped Newton's method in log(states).

    Each column is a separate try, and drops out once it has converged or been abandoned.

    Parameters
    ----------
    structure : Structure
        The model and its conservation laws.
    faces : sequence of InvariantFace
        The faces to search on. A face decides which equations are solved.
    face_indices : ndarray of int, shape (tries,)
        Each try's index in `faces`.
    guesses : ndarray, shape (states, tries)
        Starting points, each on its face; see InvariantFace.project.
    parameters : ndarray, shape (parameters, tries) or (parameters, 1)
        The parameter values.
    starts : ndarray, shape (states, tries) or (states, 1)
        States at which the conserved totals have the values that they must keep.

    Returns
    -------
    ndarray, shape (states, tries)
        The equilibria, with a column of NaN for each try that found none.
    """
    size, tries = guesses.shape
    rows = np.array([face.rows for face in faces])[face_indices]
    checked = np.array([face.checked for face in faces])[face_indices]
    found = np.full(guesses.shape, np.nan)
    # The tries that are still running, and their states.
    active = np.arange(tries)
    x = guesses
    with np.errstate(all="ignore"):
        for _ in range(_MAX_ITERATIONS):
            own_parameters = parameters[:, 0] if parameters.shape[1] == 1 else parameters[:, active]
            own_starts = starts if starts.shape[1] == 1 else starts[:, active]
            residuals, jacobians = linearise(structure, x, own_parameters, own_starts)
            chosen = np.arange(len(active))[:, None], rows[active]
            step = solve_stacked(jacobians[chosen], -residuals[chosen])
            residual_norm = np.abs(residuals[:, :-size] * checked[active]).max(axis=1)
            step_norm = np.abs(step).max(axis=1)
            damping = np.maximum(1.0, step_norm / _MAX_STEP)
            x = x * np.exp(step.T / damping)
            converged = _has_converged(step_norm, residual_norm)
            running = ~converged & _may_converge(step_norm, residual_norm)
            if not running.all():
                found[:, active[converged]] = x[:, converged]
                active = active[running]
                x = x[:, running]
            if not len(active):
                break
    return found


def _has_converged(step: Array, residual: Array) -> Array:
    within_tolerance = (step < _STEP_TOLERANCE) & (residual < _RESIDUAL_TOLERANCE)
    at_rounding_error = (step < _ROUNDING_STEP_TOLERANCE) & (residual < _ROUNDING_RESIDUAL)
    return within_tolerance | at_rounding_error


def _may_converge(step: Array, residual: Array) -> Array:
    """Whether each try is worth another step. One that has reached NaN is not."""
    can_balance = residual < _UNBALANCED_RESIDUAL
    usable_step = (step < _SINGULAR_STEP) & (step > _STALLED_STEP)
    stays_on_face = (residual > _SLIDING_RESIDUAL) | (step < _SLIDING_STEP)
    return can_balance & usable_step & stays_on_face


def linearise(
    structure: Structure, x: Array, parameters: Array, starts: Array
) -> tuple[Array, Array]:
    """The residuals and derivatives of every equation that a face may choose.

    The equations are numbered as in InvariantFace. `x` is (states, tries), and `parameters` and
    `starts` are as for newton_solve.

    Returns
    -------
    residuals : ndarray, shape (tries, equations)
        log(gain / loss) for a balance or a conservation law. Zero for an equation that holds a
        state, so that Newton's method leaves that state where it is.
    jacobians : ndarray, shape (tries, equations, states)
        The derivatives of the residuals with respect to the logarithms of the states.
    """
    size, tries = x.shape
    # A complex step in proportion to each state in turn gives the derivative by its logarithm.
    perturbed = x[:, None] * (1 + 1j * COMPLEX_STEP * np.eye(size))[:, :, None]
    evaluated = gains_and_losses(structure.model)(0.0, perturbed, parameters)
    # The axes are: gain or loss, equation, perturbed state, try.
    evaluated = evaluated.reshape(2, size, size, tries)
    sides = evaluated.real[:, :, 0]
    slopes = evaluated.imag / COMPLEX_STEP

    if structure.pivots:
        laws = structure.laws_at(parameters)
        # The axes are: law, state, and try unless all tries have the same laws.
        laws = laws[:, :, None] if laws.ndim == 2 else laws.transpose(1, 2, 0)
        totals = (laws * starts).sum(axis=1)
        # law @ x = total has two sides that are never negative, once each negative term has been
        # moved to the other side. They serve as its gain and loss.
        terms = np.maximum([laws, -laws], 0) * x
        law_sides = terms.sum(axis=2) + np.maximum([-totals, totals], 0)
        sides = np.concatenate([sides, law_sides], axis=1)
        slopes = np.concatenate([slopes, terms], axis=1)

    sides = sides + _TINY
    slopes /= sides[:, :, None]  # d log(f) = df / f
    first_hold = sides.shape[1]
    residuals = np.zeros((tries, first_hold + size))
    residuals[:, :first_hold] = np.log(sides[0] / sides[1]).T
    jacobians = np.empty((tries, first_hold + size, size))
    jacobians[:, :first_hold] = (slopes[0] - slopes[1]).transpose(2, 0, 1)
    jacobians[:, first_hold:] = np.eye(size)
    return residuals, jacobians


def solve_stacked(matrices: Array, vectors: Array) -> Array:
    """Solve A x = b for each of `matrices` (count, n, n) and `vectors` (count, n).

    The solution of a singular system is NaN, and its entries in both arguments are overwritten.
    """
    try:
        return np.linalg.solve(matrices, vectors[..., None])[..., 0]
    except np.linalg.LinAlgError:
        # One singular matrix fails the whole batch.
        singular = ~(np.abs(np.linalg.det(matrices)) > 0)
        matrices[singular] = np.eye(matrices.shape[-1])
        vectors[singular] = np.nan
        return np.linalg.solve(matrices, vectors[..., None])[..., 0]
