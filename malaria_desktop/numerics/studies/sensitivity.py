"""The sensitivity of R0 and of the endemic level to each parameter.

The measure is the elasticity, d ln y / d ln p: the percentage by which y changes when the parameter
p rises by one per cent. It has no unit, so parameters can be compared.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.next_generation import batch_r0
from malaria_desktop.numerics.equilibria.parameter_axis import parameter_columns
from malaria_desktop.numerics.equilibria.search import steady_states
from malaria_desktop.numerics.equilibria.stability import STABLE
from malaria_desktop.numerics.integrate.derived import equilibrium_output_names, equilibrium_outputs
from malaria_desktop.numerics.progress import ProgressCallback
from malaria_desktop.numerics.sweep import stable_equilibria

# The step in ln p of the central differences. It balances their truncation error against rounding.
_LOG_STEP = 1e-5
# Further decimals are noise, which would keep an elasticity of 0 or 1 from being exact.
_DECIMALS = 9


@dataclass(frozen=True)
class Elasticities:
    """The elasticities of R0 and of the endemic level, by parameter name."""

    r0: dict[str, float]
    level: dict[str, float]


def r0_elasticities(scenario: Scenario) -> dict[str, float]:
    """d ln R0 / d ln p by central differences; NaN where R0 is 0, infinite or undefined."""
    return _elasticities(scenario, partial(batch_r0, scenario.model))


def endemic_elasticities(scenario: Scenario) -> dict[str, float]:
    """The elasticities of the level at the highest stable endemic state; empty without one.

    The level is the first of `equilibrium_output_names`, which is usually the prevalence.
    """
    model = scenario.model
    stable = [point for point in steady_states(scenario).endemic if point.stability == STABLE]
    if not stable:
        return {}

    def level(parameters: Array, starts: Array) -> Array:
        _, states = stable_equilibria(model, parameters, starts, np.array(stable[-1].state))
        return equilibrium_outputs(model, states, parameters)[equilibrium_output_names(model)[0]]

    return _elasticities(scenario, level)


def all_elasticities(report: ProgressCallback[Elasticities], scenario: Scenario) -> Elasticities:
    """Both kinds of elasticity, as a job for the worker process. It reports no progress."""
    return Elasticities(r0_elasticities(scenario), endemic_elasticities(scenario))


def _elasticities(scenario: Scenario, outcome: Callable[[Array, Array], Array]) -> dict[str, float]:
    """The elasticities of outcome(parameters, starts), which gives a value for each column."""
    count = len(scenario.parameters)
    if not count:
        return {}
    parameters, starts = _perturbed_columns(scenario)
    with np.errstate(all="ignore"):
        above, below = np.log(outcome(parameters, starts)).reshape(2, count)
        # Adding zero turns -0.0 into 0.0.
        slopes = ((above - below) / (2 * _LOG_STEP)).round(_DECIMALS) + 0.0
    return dict(zip(scenario.model.parameter_index, slopes.tolist(), strict=True))


def _perturbed_columns(scenario: Scenario) -> tuple[Array, Array]:
    """Parameters and starting values, with two columns for each of the n parameters.

    Parameter k is raised by _LOG_STEP in column k, and lowered in column n + k.
    """
    count = len(scenario.parameters)
    perturbed = np.outer(np.exp([_LOG_STEP, -_LOG_STEP]), scenario.parameters).ravel()
    parameters = np.repeat(np.array(scenario.parameters)[:, None], 2 * count, axis=1)
    parameters[np.tile(np.arange(count), 2), np.arange(2 * count)] = perturbed
    changes = dict(zip(scenario.model.parameter_index, parameters, strict=True))
    return parameter_columns(scenario, changes)
