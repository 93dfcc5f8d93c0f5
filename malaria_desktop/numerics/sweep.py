"""R0 and the stable equilibrium for many sets of values at once, as a table or a map.

The seasons are at their means, except in a table's column "r0_seasonal".
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.analysis import threshold_r0
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.initial_guesses import (
    ENDEMIC_GUESSES,
    guess_factors,
    population_sizes,
)
from malaria_desktop.numerics.equilibria.invariant_faces import InvariantFace
from malaria_desktop.numerics.equilibria.newton import newton_solve
from malaria_desktop.numerics.equilibria.next_generation import (
    AT_THRESHOLD,
    batch_r0,
    reference_states,
)
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis, parameter_columns
from malaria_desktop.numerics.equilibria.stability import is_stable
from malaria_desktop.numerics.equilibria.structure import Structure, group_by_structure
from malaria_desktop.numerics.integrate.derived import equilibrium_outputs, within_ceilings
from malaria_desktop.numerics.progress import ProgressCallback

MAX_POINTS = 250_000
"""The most combinations that a user may ask of one sweep."""
# Columns solved at once, which bounds the memory and the time between progress reports.
_BLOCK_SIZE = 1250
# A map is first made with its side divided by each of these.
_COARSE_DIVISORS = (8, 3)

# The guesses to try, in order. High prevalences come first, because from there Newton's method
# finds the upper of two endemic states.
_GUESSES = (
    (0.6, 1.0),
    (0.95, 1.0),
    (0.1, 1.0),
    (1e-3, 1.0),
    (0.95, 0.3),
    (0.95, 0.03),
    (0.95, 1e-3),
)
_GUESS_COLUMNS = [ENDEMIC_GUESSES.index(guess) for guess in _GUESSES]
# Where R0 <= 1 at a disease-free equilibrium there is usually
# nothing to find, so only this many guesses are tried.
_GUESSES_BELOW_THRESHOLD = 2


@dataclass(frozen=True, eq=False)
class ParameterMap:
    """R0, and optionally one output at the stable equilibrium, on a grid of two parameters.

    `r0` and `level` have shape (across, up), at evenly spaced positions on each axis. `level` is
    None unless an output was asked for.
    """

    across: ParameterAxis
    up: ParameterAxis
    r0: Array
    level: Array | None


def stable_equilibria(
    model: Model, parameters: Array, starts: Array, first_guess: Array | None = None
) -> tuple[Array, Array]:
    """Find R0 and one stable equilibrium for each column of values.

    Unlike steady_states, it stops at the first stable endemic state that it finds.

    Parameters
    ----------
    model : Model
        The model that all columns share.
    parameters : ndarray, shape (parameters, count)
        The parameter values.
    starts : ndarray, shape (states, count)
        The starting values, which set the conserved totals.
    first_guess : ndarray, shape (states,), optional
        A state to try before the usual guesses, such as a nearby equilibrium.

    Returns
    -------
    r0 : ndarray, shape (count,)
        R0, or NaN where it is undefined.
    states : ndarray, shape (states, count)
        A stable endemic state. Without one, the disease-free equilibrium if R0 <= 1, or else NaN.
        With no state marked as infected there is no R0, and the eigenvalues decide instead.
        Counters are always NaN.
    """
    free_states, r0, can_be_free = reference_states(model, parameters, starts)
    can_die_out = can_be_free & (r0 <= 1 + AT_THRESHOLD)
    is_expected = ~can_die_out & ~np.isnan(r0)
    endemic = np.full(starts.shape, np.nan)
    groups = [] if model.uses_time else group_by_structure(model, parameters)
    for structure, columns in groups:
        if not model.infected:
            stable = is_stable(structure, free_states[:, columns], parameters[:, columns])
            can_die_out[columns] = can_be_free[columns] & stable
            continue
        sizes = population_sizes(
            model, parameters[:, columns], starts[:, columns], free_states[:, columns]
        )
        guesses = [sizes * guess_factors(model)[:, column, None] for column in _GUESS_COLUMNS]
        if first_guess is not None:
            guesses.insert(0, np.broadcast_to(first_guess[:, None], sizes.shape))
        endemic[:, columns] = _first_stable_endemic(
            structure, guesses, parameters[:, columns], starts[:, columns], is_expected[columns]
        )
    states = np.where(np.isnan(endemic[0]) & can_die_out, free_states, endemic)
    states[model.counters] = np.nan
    return r0, states


def _first_stable_endemic(
    structure: Structure, guesses: list[Array], parameters: Array, starts: Array, is_expected: Array
) -> Array:
    """For each column, the first stable endemic state that one of `guesses` leads to, or NaN.

    Each guess is (states, count), and is tried on the faces with the most states first. Only the
    first few are tried where no endemic state `is_expected`.
    """
    faces = structure.faces_for(starts, infected=True)
    faces.sort(key=lambda face: -face.present.sum())
    states = np.full(starts.shape, np.nan)
    for number, guess in enumerate(guesses):
        for face in faces:
            pending = np.isnan(states[0])
            if number >= _GUESSES_BELOW_THRESHOLD:
                pending &= is_expected
            if pending.any():
                states[:, pending] = _stable_on_face(
                    structure, face, guess[:, pending], parameters[:, pending], starts[:, pending]
                )
    return states


def _stable_on_face(
    structure: Structure, face: InvariantFace, guesses: Array, parameters: Array, starts: Array
) -> Array:
    """The equilibrium on `face` that each guess leads to, or NaN unless feasible and stable."""
    face_indices = np.zeros(starts.shape[1], int)
    on_face = face.project(guesses, starts)
    states = newton_solve(structure, [face], face_indices, on_face, parameters, starts)
    good = np.isfinite(states).all(axis=0) & within_ceilings(structure.model, states, parameters)
    good[good] = is_stable(structure, states[:, good], parameters[:, good])
    return np.where(good, states, np.nan)


def sweep(scenario: Scenario, varied: Mapping[str, Array]) -> dict[str, Array]:
    """Tabulate R0 and the stable equilibrium over every combination of the varied values.

    Parameters
    ----------
    scenario : Scenario
        The model, and the values that do not vary.
    varied : mapping of str to ndarray
        The values to give each parameter or starting value. The last name changes fastest.

    Returns
    -------
    dict of str to ndarray, shape (combinations,)
        The table's columns: the varied names, "r0", "r0_seasonal" if there are seasons, and the
        states and outputs at the equilibrium that stable_equilibria finds.
    """
    model = scenario.model
    grids = np.meshgrid(*varied.values(), indexing="ij")
    table = {name: grid.ravel() for name, grid in zip(varied, grids, strict=True)}
    parameters, starts = parameter_columns(scenario, table)
    solved = [
        stable_equilibria(model, parameters[:, block], starts[:, block])
        for block in _blocks(starts.shape[1])
    ]
    r0, states = (np.hstack(parts) for parts in zip(*solved, strict=True))
    outcomes = {"r0": r0}
    if scenario.regime.active_seasons:
        rows = zip(*table.values(), strict=True)
        changes = (dict(zip(table, row, strict=True)) for row in rows)
        outcomes["r0_seasonal"] = np.array([_seasonal_r0(scenario, each) for each in changes])
    outcomes |= equilibrium_outputs(model, states, parameters)
    for name, values in outcomes.items():
        # A starting value that is varied has taken its state's name.
        heading = f"{name}_settled" if name in table else name
        table[heading] = values
    return table


def _seasonal_r0(scenario: Scenario, changes: Mapping[str, float]) -> float:
    """The seasonal R0 with `changes`, or NaN if they make the scenario invalid."""
    try:
        return threshold_r0(scenario.with_values(changes))
    except InputError:
        return np.nan


def parameter_map(
    report: ProgressCallback[ParameterMap],
    scenario: Scenario,
    across: ParameterAxis,
    up: ParameterAxis,
    level: str,
    side: int = 100,
) -> ParameterMap:
    """Compute a ParameterMap of `side` by `side` points.

    `level` names the output to map, or is empty for R0 alone. Coarser maps go to `report` first,
    so that there is something to see at once.
    """
    model = scenario.model
    coarse_sides = [side // divisor for divisor in _COARSE_DIVISORS]
    for points in (*coarse_sides, side):
        shares = np.linspace(0, 1, points)
        x, y = np.meshgrid(across.at(shares), up.at(shares), indexing="ij")
        changes = {across.name: x.ravel(), up.name: y.ravel()}
        parameters, starts = parameter_columns(scenario, changes)
        r0 = np.empty(x.size)
        levels = np.empty(x.size)
        for block in _blocks(x.size):
            if level:
                r0[block], states = stable_equilibria(model, parameters[:, block], starts[:, block])
                levels[block] = equilibrium_outputs(model, states, parameters[:, block])[level]
            else:
                r0[block] = batch_r0(model, parameters[:, block], starts[:, block])
            if block.stop < x.size:
                report(block.stop / side**2, None)
        level_grid = levels.reshape(x.shape) if level else None
        result = ParameterMap(across, up, r0.reshape(x.shape), level_grid)
        if points < side:
            report(x.size / side**2, result)
    return result


def _blocks(count: int) -> list[slice]:
    return [slice(first, first + _BLOCK_SIZE) for first in range(0, count, _BLOCK_SIZE)]
