"""How R0 and the endemic level answer to each parameter."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.next_generation import batch_r0
from malaria_desktop.numerics.equilibria.search import steady_states
from malaria_desktop.numerics.equilibria.stability import STABLE
from malaria_desktop.numerics.integrate.derived import equilibrium_output_names, equilibrium_outputs
from malaria_desktop.numerics.progress import ProgressCallback
from malaria_desktop.numerics.sweep import stable_equilibria

_LOG_STEP = 1e-5


@dataclass(frozen=True)
class Elasticities:
    """d ln y / d ln p by parameter name, for y = R0 and for y = the endemic level."""

    r0: dict[str, float]
    level: dict[str, float]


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


def all_elasticities(report: ProgressCallback[Elasticities], scenario: Scenario) -> Elasticities:
    return Elasticities(r0_elasticities(scenario), endemic_elasticities(scenario))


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
