"""The unknowns that a fit may estimate, and their bounds.

They are a model's parameters and starting values, and some extras: the amplitude and the peak of
the first season, the lag of the first driver, and the reporting fraction.
"""

from collections.abc import Mapping
from dataclasses import replace

from malaria_desktop.model.errors import InputError, NameKind, unknown_name_error
from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.messages import Message
from malaria_desktop.model.observations import Observations
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Span
from malaria_desktop.model.time_quantities import MAX_UNTIL, lag_quantity
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis

AMPLITUDE = "amplitude"
PEAK = "peak"
LAG = "lag"
REPORTING = "reporting"

# By default, a fit may go this factor beyond either end of a slider that has no negative values.
_RANGE_FACTOR = 100
# A slider that starts at zero counts as starting at this share of its upper end, so that the
# search can be logarithmic.
_ZERO_END = 1e-5
# The default bounds of the reporting fraction are _MIN_REPORTING and 1. In a model in shares it
# also stands for the size of the population, so it may reach _MAX_POPULATION.
_MIN_REPORTING = 1e-6
_MAX_POPULATION = 1e9
# The highest bound that a user may give it.
_REPORTING_LIMIT = 1e12


def extra_names(scenario: Scenario) -> dict[str, str]:
    """The name of each extra that applies. It gains an underscore if the model has taken it."""
    model = scenario.model
    extras = [AMPLITUDE, PEAK] if model.parameters else []
    extras += [LAG, REPORTING] if scenario.drivers else [REPORTING]
    return {extra: f"{extra}_" if extra in model.quantities else extra for extra in extras}


def unknown_names(scenario: Scenario) -> list[str]:
    """Everything that can be fitted: the parameters, the extras, then the starting values."""
    model = scenario.model
    parameters = (name for name in model.parameter_index if name not in scenario.driven_means)
    return [*parameters, *extra_names(scenario).values(), *model.state_index]


def value_of(scenario: Scenario, data: Observations, name: str) -> float:
    """The present value of an unknown."""
    if name in scenario.model.quantities:
        return scenario.values[name]
    extra = _extra_of(name)
    if extra == LAG:
        return scenario.drivers[0].lag
    return data.reporting if extra == REPORTING else getattr(scenario.first_season, extra)


def default_bounds(scenario: Scenario, name: str) -> Span:
    """The default (low, high) of an unknown. Raises InputError if there is none of that name."""
    model = scenario.model
    if name not in unknown_names(scenario):
        raise unknown_name_error(NameKind.VALUE_TO_FIT, name, unknown_names(scenario))
    if name in model.quantities:
        return _quantity_bounds(scenario, name)
    extra = _extra_of(name)
    if extra == REPORTING:
        in_shares = any(host.in_shares or not host.size for host in model.hosts)
        return _MIN_REPORTING, (_MAX_POPULATION if in_shares else 1.0)
    if extra == AMPLITUDE:
        return 0.0, 1.0
    if extra == LAG:
        return 0.0, max(lag_quantity(model).high, scenario.drivers[0].lag)
    return 0.0, scenario.first_season.period


def _quantity_bounds(scenario: Scenario, name: str) -> Span:
    """The slider's range, widened by _RANGE_FACTOR as far as the quantity's limits allow."""
    model = scenario.model
    quantity = model.quantities[name]
    slider = ParameterAxis.around(scenario, name)
    if slider.low < 0:
        low, high = slider.low, slider.high
    else:
        low = (slider.low or slider.high * _ZERO_END) / _RANGE_FACTOR
        high = slider.high * _RANGE_FACTOR
    high = min(high, quantity.maximum)
    if quantity.ceiling:
        ceiling = evaluate(quantity.ceiling, model.scope(scenario.parameters, scenario.start))
        high = min(high, ceiling)
    return max(low, quantity.minimum), high


def with_unknowns(
    scenario: Scenario, data: Observations, values: Mapping[str, float]
) -> tuple[Scenario, Observations]:
    """The scenario and the data with the unknowns set. The peak is wrapped into one period."""
    own = {name: value for name, value in values.items() if name in scenario.model.quantities}
    extras = {_extra_of(name): value for name, value in values.items() if name not in own}
    scenario = scenario.with_values(own)
    if AMPLITUDE in extras or PEAK in extras:
        season = scenario.first_season
        amplitude = extras.get(AMPLITUDE, season.amplitude)
        peak = extras[PEAK] % season.period if PEAK in extras else season.peak
        scenario = scenario.with_season(replace(season, amplitude=amplitude, peak=peak))
    if LAG in extras:
        scenario = scenario.with_driver(replace(scenario.drivers[0], lag=extras[LAG]))
    return scenario, replace(data, reporting=extras.get(REPORTING, data.reporting))


def checked_bounds(scenario: Scenario, name: str, wanted: Span | None) -> Span:
    """The `wanted` bounds of an unknown, or the default ones. Raises InputError if invalid."""
    # This also checks the name.
    default = default_bounds(scenario, name)
    if wanted is None:
        return default
    low, high = wanted
    if low >= high:
        raise InputError(Message("give the lower bound first."))
    if name in scenario.model.quantities:
        for end in wanted:
            scenario.model.quantities[name].check(end)
    elif _extra_of(name) != PEAK:
        limit = {AMPLITUDE: 1, LAG: MAX_UNTIL, REPORTING: _REPORTING_LIMIT}[_extra_of(name)]
        if low < 0 or high > limit:
            raise InputError(
                Message(
                    "the bounds of {name} include values that it cannot take; narrow them.",
                    name=name,
                )
            )
    return wanted


def _extra_of(name: str) -> str:
    """AMPLITUDE, PEAK, LAG or REPORTING, for a name from `extra_names`."""
    return name.rstrip("_")
