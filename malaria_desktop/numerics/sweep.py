"""R0 and the level that the disease settles at, for many sets of values at once. All is at the seasons' means."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.analysis import threshold_r0
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.invariant_faces import (
    InvariantFace,
    Structure,
    group_by_structure,
)
from malaria_desktop.numerics.equilibria.newton import newton_solve
from malaria_desktop.numerics.equilibria.next_generation import (
    AT_THRESHOLD,
    batch_disease_free,
    batch_r0,
)
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis, parameter_columns
from malaria_desktop.numerics.equilibria.search import guess_factors, population_sizes
from malaria_desktop.numerics.equilibria.stability import is_stable
from malaria_desktop.numerics.integrate.derived import equilibrium_outputs, within_ceilings
from malaria_desktop.numerics.progress import ProgressCallback

MAX_POINTS = 250_000
_BLOCK = 1250
# Columns of start_factors, in the order to try them. From a high start Newton's method finds the upper of two states.
_TRIES = (5, 6, 3, 0, 9, 12, 15)


@dataclass(frozen=True, eq=False)
class ParameterMap:
    """`r0` and `level` are (across, up), at evenly spaced shares of each scale. `level` is None unless asked for."""

    across: ParameterAxis
    up: ParameterAxis
    r0: Array
    level: Array | None


def stable_equilibria(
    model: Model, parameters: Array, starts: Array, seed: Array | None = None
) -> tuple[Array, Array]:
    """R0, and the stable endemic state; without one, the disease-free state if R0 <= 1, or else NaN."""
    healthy, r0 = batch_disease_free(model, parameters, starts)
    settled = np.full(starts.shape, np.nan)
    for structure, columns in [] if model.uses_time else group_by_structure(model, parameters):
        sizes = population_sizes(
            model, parameters[:, columns], starts[:, columns], healthy[:, columns]
        )
        guesses = [sizes * guess_factors(model)[:, k, None] for k in _TRIES]
        if seed is not None:
            guesses.insert(0, np.broadcast_to(seed[:, None], sizes.shape))
        faces = sorted(
            (face for face in structure.faces if face.infected),
            key=lambda face: -face.present.sum(),
        )
        for number, guess in enumerate(guesses):
            for face in faces:
                # Below the threshold there is usually nothing to find, so the search there is short.
                open_ = np.isnan(settled[0, columns]) & (
                    number < 2 or r0[columns] > 1 + AT_THRESHOLD
                )
                if len(rest := columns[open_]):
                    settled[:, rest] = _stable(
                        structure, face, guess[:, open_], parameters[:, rest], starts[:, rest]
                    )
    return r0, np.where(np.isnan(settled[0]) & (r0 <= 1 + AT_THRESHOLD), healthy, settled)


def _stable(
    structure: Structure, face: InvariantFace, guesses: Array, parameters: Array, starts: Array
) -> Array:
    seeds = np.where(face.held[:, None], starts, guesses * face.present[:, None])
    states = newton_solve(
        structure,
        [face],
        np.zeros(starts.shape[1], int),
        seeds,
        parameters,
        structure.conservation_laws @ starts,
    )
    good = np.isfinite(states).all(axis=0) & within_ceilings(structure.model, states, parameters)
    good[good] = is_stable(structure, states[:, good], parameters[:, good])
    return np.where(good, states, np.nan)


def sweep(scenario: Scenario, varied: Mapping[str, Array]) -> dict[str, Array]:
    """A row for each combination of `varied`, with the last name changing fastest."""
    model = scenario.model
    grid = dict(
        zip(
            varied,
            (each.ravel() for each in np.meshgrid(*varied.values(), indexing="ij")),
            strict=True,
        )
    )
    parameters, starts = parameter_columns(scenario, grid)
    blocks = [
        stable_equilibria(model, parameters[:, k], starts[:, k]) for k in _blocks(starts.shape[1])
    ]
    r0, states = (np.hstack(parts) for parts in zip(*blocks, strict=True))
    outcomes = {"r0": r0}
    if scenario.regime.active_seasons:
        points = (
            scenario.with_values(dict(zip(grid, row, strict=True)))
            for row in zip(*grid.values(), strict=True)
        )
        outcomes["r0_seasonal"] = np.array([threshold_r0(point) for point in points])
    for name, values in (outcomes | equilibrium_outputs(model, states, parameters)).items():
        # A starting value that is varied has taken its state's name.
        grid[f"{name}_settled" if name in grid else name] = values
    return grid


def parameter_map(
    report: ProgressCallback[ParameterMap],
    scenario: Scenario,
    across: ParameterAxis,
    up: ParameterAxis,
    level: str,
    side: int = 100,
) -> ParameterMap:
    """Coarse first, so that there is something to see at once. `level` may be empty, for R0 alone."""
    model = scenario.model
    for count in (side // 8, side // 3, side):
        shares = np.linspace(0, 1, count)
        x, y = np.meshgrid(across.at(shares), up.at(shares), indexing="ij")
        parameters, starts = parameter_columns(
            scenario, {across.name: x.ravel(), up.name: y.ravel()}
        )
        r0, levels = np.empty(x.size), np.empty(x.size)
        for block in _blocks(x.size):
            if level:
                r0[block], states = stable_equilibria(model, parameters[:, block], starts[:, block])
                levels[block] = equilibrium_outputs(model, states, parameters[:, block])[level]
            else:
                r0[block] = batch_r0(model, parameters[:, block], starts[:, block])
            if block.stop < x.size:
                report(block.stop / side**2, None)
        answer = ParameterMap(
            across, up, r0.reshape(x.shape), levels.reshape(x.shape) if level else None
        )
        if count < side:
            report(x.size / side**2, answer)
    return answer


def _blocks(count: int) -> list[slice]:
    return [slice(first, first + _BLOCK) for first in range(0, count, _BLOCK)]
