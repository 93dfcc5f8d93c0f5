"""What a fit may free: parameters, starting values, the season's amplitude and peak, and the reporting fraction."""

from collections.abc import Mapping
from dataclasses import replace

from malaria_desktop.model.errors import InputError, unknown_name_error
from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model, State
from malaria_desktop.model.observations import Observations
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Span
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis

AMPLITUDE, PEAK, REPORTING = "amplitude", "peak", "reporting"
# Unless told otherwise, a fit may go this factor beyond either end of a slider.
_REACH = 100


def extra_names(model: Model) -> dict[str, str]:
    """The name that each extra goes by, which gains an underscore if the model has taken it."""
    extras = (AMPLITUDE, PEAK, REPORTING) if model.parameters else (REPORTING,)
    return {extra: extra + "_" * (extra in model.quantities) for extra in extras}


def unknown_names(model: Model) -> list[str]:
    return [*model.parameter_index, *extra_names(model).values(), *model.state_index]


def value_of(scenario: Scenario, data: Observations, name: str) -> float:
    if name in scenario.model.quantities:
        return scenario.values[name]
    return (
        data.reporting
        if name.rstrip("_") == REPORTING
        else getattr(scenario.first_season, name.rstrip("_"))
    )


def usual_bounds(scenario: Scenario, name: str) -> Span:
    model = scenario.model
    if name not in unknown_names(model):
        raise unknown_name_error(Message("value to fit"), name, unknown_names(model))
    if name not in model.quantities:
        if name.rstrip("_") == REPORTING:
            # In a model in shares it also stands for the size of the population.
            return 1e-6, 1e9 if any(
                host.in_shares or not host.size for host in model.hosts
            ) else 1.0
        return 0.0, 1.0 if name.rstrip("_") == AMPLITUDE else scenario.first_season.period
    quantity, slider = model.quantities[name], ParameterAxis.around(scenario, name)
    low = slider.low if slider.low < 0 else (slider.low or slider.high * 1e-5) / _REACH
    high = min(slider.high * (1 if low < 0 else _REACH), quantity.maximum)
    if isinstance(quantity, State) and quantity.ceiling:
        high = min(
            high, evaluate(quantity.ceiling, model.scope(scenario.parameters, scenario.start))
        )
    return max(low, quantity.minimum), high


def with_unknowns(
    scenario: Scenario, data: Observations, values: Mapping[str, float]
) -> tuple[Scenario, Observations]:
    own = {name: value for name, value in values.items() if name in scenario.model.quantities}
    extras = {name.rstrip("_"): value for name, value in values.items() if name not in own}
    scenario = scenario.with_values(own)
    if AMPLITUDE in extras or PEAK in extras:
        season = scenario.first_season
        peak = extras[PEAK] % season.period if PEAK in extras else season.peak
        scenario = scenario.with_season(
            replace(season, amplitude=extras.get(AMPLITUDE, season.amplitude), peak=peak)
        )
    return scenario, replace(data, reporting=extras.get(REPORTING, data.reporting))


def checked_bounds(scenario: Scenario, name: str, wanted: Span | None) -> Span:
    usual = usual_bounds(scenario, name)
    if wanted is None:
        return usual
    if wanted[0] >= wanted[1]:
        raise InputError(Message("give the lower bound first."))
    if name in scenario.model.quantities:
        for end in wanted:
            scenario.model.quantities[name].check(end)
    elif name.rstrip("_") != PEAK and (
        wanted[0] < 0 or wanted[1] > (1 if name.rstrip("_") == AMPLITUDE else 1e12)
    ):
        raise InputError(Message("keep the bounds of {name} within what it can be.", name=name))
    return wanted
