"""What a model predicts for observed values."""

from dataclasses import replace

import numpy as np

from malaria_desktop.model.model import Model
from malaria_desktop.model.observations import Observations, with_time_unit
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.time_quantities import MIN_UNTIL
from malaria_desktop.model.time_unit import conversion_factor
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.integrate.derived import NEW_INFECTIONS, derived_series
from malaria_desktop.numerics.run import run_once


def is_rate(model: Model, series: str) -> bool:
    """Whether the series can be summed over a reporting period."""
    return any(
        each.name == series and each.kind == NEW_INFECTIONS for each in derived_series(model)
    )


def for_model(data: Observations, model: Model) -> Observations:
    """The data in the model's unit of time, in which a momentary rate has other values too."""
    converted = with_time_unit(data, model.time_unit)
    if converted is data or data.per_period or not is_rate(model, data.series):
        return converted
    factor = conversion_factor(data.time_unit, converted.time_unit)
    return replace(converted, values=tuple(value / factor for value in data.values))


def predicted(scenario: Scenario, data: Observations, tolerance: float | None = None) -> Array:
    """The model's value for each observation, in the data's units, of shape (observations,).

    Cases per period are the rise in cumulative infections over the period. Anything else is the
    series' value at the row's time. Both are multiplied by the reporting fraction.

    The data must be in the model's unit of time: see `for_model`. `tolerance` is as in `solve`.
    """
    starts = data.offset + np.array(data.times)
    ends = starts + np.array(data.periods)
    summed = data.per_period and is_rate(scenario.model, data.series)
    times = np.union1d(np.append(starts, 0.0), ends if summed else [])
    scenario = replace(scenario, until=max(float(times[-1]), MIN_UNTIL))
    run = run_once(scenario, times, tolerance)
    at_starts = np.searchsorted(times, starts)
    if summed:
        at_ends = np.searchsorted(times, ends)
        cumulative = run.values[-1]
        return data.reporting * (cumulative[at_ends] - cumulative[at_starts])
    return data.reporting * run.series[data.series][at_starts]


def in_model_units(data: Observations, model: Model) -> tuple[Array, Array]:
    """The times and values at which to draw the observations over the model's series.

    Values are divided by the reporting fraction. A period's cases become its mean rate, at its
    midpoint.
    """
    data = for_model(data, model)
    times = data.offset + np.array(data.times)
    values = np.array(data.values) / data.reporting
    if not data.per_period:
        return times, values
    periods = np.array(data.periods)
    return times + periods / 2, values / periods
