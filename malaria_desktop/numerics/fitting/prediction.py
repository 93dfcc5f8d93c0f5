"""What a model predicts for observed values."""

from dataclasses import replace

import numpy as np

from malaria_desktop.model.model import Model
from malaria_desktop.model.observations import Observations
from malaria_desktop.model.scenario import MIN_UNTIL, Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.integrate.derived import NEW, derived_series
from malaria_desktop.numerics.integrate.ode import solve
from malaria_desktop.numerics.run import Run


def is_rate(model: Model, series: str) -> bool:
    """Whether the series can be summed over a reporting period."""
    return any(each.name == series and each.kind == NEW for each in derived_series(model))


def predicted(scenario: Scenario, data: Observations) -> Array:
    """For each observation, in its own units."""
    starts = data.offset + np.array(data.times)
    ends = starts + np.array(data.periods)
    summed = data.per_period and is_rate(scenario.model, data.series)
    times = np.union1d(np.append(starts, 0.0), ends if summed else [])
    scenario = replace(scenario, until=max(float(times[-1]), MIN_UNTIL))
    run = Run(scenario, times, solve(scenario, times))
    first = np.searchsorted(times, starts)
    if summed:
        return data.reporting * (
            run.values[-1, np.searchsorted(times, ends)] - run.values[-1, first]
        )
    return data.reporting * run.series[data.series][first]


def in_model_units(data: Observations) -> tuple[Array, Array]:
    """Times and values to draw over the series: a period's cases become its mean daily rate, at its middle."""
    periods = np.array(data.periods)
    times, values = data.offset + np.array(data.times), np.array(data.values) / data.reporting
    return (times + periods / 2, values / periods) if data.per_period else (times, values)
