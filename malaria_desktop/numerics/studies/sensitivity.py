"""How R0 and the endemic level answer to each parameter, and the value of each at which R0 is 1."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.next_generation import batch_r0
from malaria_desktop.numerics.equilibria.search import STABLE, steady_states
from malaria_desktop.numerics.integrate.derived import equilibrium_output_names, equilibrium_outputs
from malaria_desktop.numerics.progress import ProgressCallback
from malaria_desktop.numerics.sweep import stable_equilibria

_LOG_STEP = 1e-5


def _varying(scenario: Scenario, columns: Array, values: Array) -> tuple[Array, Array]:
    """Parameters and starting values, with parameter number columns[k] set to values[k] in column k."""
    parameters = np.repeat(np.array(scenario.parameters)[:, None], len(values), axis=1)
    parameters[columns, np.arange(len(values))] = values
    return parameters, np.repeat(np.array(scenario.start)[:, None], len(values), axis=1)


def r0_elasticities(scenario: Scenario) -> dict[str, float]:
    """d ln R0 / d ln p by central differences; NaN where R0 is 0, infinite or undefined."""
    return _elasticities(scenario, partial(batch_r0, scenario.model))


def endemic_elasticities(scenario: Scenario) -> dict[str, float]:
    """The same for the prevalence at the highest stable endemic state, or nothing if there is no such state."""
    model, stable = (
        scenario.model,
        [point for point in steady_states(scenario).endemic if point.stability == STABLE],
    )

    def level(parameters: Array, starts: Array) -> Array:
        _, states = stable_equilibria(model, parameters, starts, np.array(stable[-1].state))
        return equilibrium_outputs(model, states, parameters)[equilibrium_output_names(model)[0]]

    return _elasticities(scenario, level) if stable else {}


def all_elasticities(
    report: ProgressCallback, scenario: Scenario
) -> tuple[dict[str, float], dict[str, float]]:
    return r0_elasticities(scenario), endemic_elasticities(scenario)


def _elasticities(scenario: Scenario, outcome: Callable[[Array, Array], Array]) -> dict[str, float]:
    if not (count := len(scenario.parameters)):
        return {}
    nudged = np.outer(np.exp([_LOG_STEP, -_LOG_STEP]), scenario.parameters).ravel()
    with np.errstate(all="ignore"):
        above, below = np.log(
            outcome(*_varying(scenario, np.tile(np.arange(count), 2), nudged))
        ).reshape(2, count)
        slopes = ((above - below) / (2 * _LOG_STEP)).round(9) + 0.0
    return dict(zip(scenario.model.parameter_index, slopes.tolist(), strict=True))


def threshold_values(
    scenario: Scenario,
    spans: Mapping[str, tuple[float, float]],
    tick: Callable[[], None] = lambda: None,
) -> dict[str, float]:
    """For each parameter that has one within its span, the value nearest its own at which R0 = 1.

    `tick` is called between rounds, and may raise to cancel.
    """
    if not spans:
        return {}
    columns = np.array([scenario.model.parameter_index[name] for name in spans])

    def excess(which: Array, values: Array) -> Array:
        tick()
        with np.errstate(all="ignore"):
            return np.log(
                np.clip(batch_r0(scenario.model, *_varying(scenario, which, values)), 1e-300, 1e300)
            )

    grid = np.array(
        [
            np.geomspace(low if low > 0 else abs(high) * 1e-4 or 1, abs(high) or 1, 9)
            for low, high in spans.values()
        ]
    )
    signs = np.array([excess(columns, values) for values in grid.T]).T
    crossing = (signs[:, :-1] * signs[:, 1:] <= 0) & (np.abs(np.diff(signs)) > 1e-9)
    distance = np.abs(grid[:, :-1] + grid[:, 1:] - 2 * np.array(scenario.parameters)[columns, None])
    rows = np.flatnonzero(crossing.any(axis=1))
    cell = np.where(crossing, distance, np.inf).argmin(axis=1)[rows]
    (a, fa), (b, fb) = ((np.log(grid[rows, k]), signs[rows, k]) for k in (cell, cell + 1))
    # The Illinois method on all parameters at once. Between logarithms, most are solved by its first step.
    for _ in range(60):
        if (np.abs(fb) < 1e-13).all():
            break
        c = b - fb * (b - a) / np.where(fb == fa, np.inf, fb - fa)
        fc = excess(columns[rows], np.exp(c))
        crossed = fc * fb < 0
        a, fa, b, fb = np.where(crossed, b, a), np.where(crossed, fb, fa / 2), c, fc
    names = list(spans)
    return {
        names[row]: float(f"{np.exp(root):.13g}")
        for row, root, miss in zip(rows, b, fb, strict=True)
        if abs(miss) < 1e-11
    }
