"""Checks of a scenario's parts against its model. Each raises InputError for an invalid part."""

import math
from contextlib import nullcontext

from malaria_desktop.model.errors import InputError, error_context, unknown_name_error
from malaria_desktop.model.expression import Number, evaluate
from malaria_desktop.model.forcing import Scaling, Season
from malaria_desktop.model.messages import Message, Rounded
from malaria_desktop.model.model import ERROR_DIGITS, Model, Quantity, State
from malaria_desktop.model.time_quantities import season_quantities

MAX_PERIODS = 5000
"""The most periods of a season in one run. A solver must step through every one."""


def check_values(model: Model, parameters: tuple[float, ...], start: tuple[float, ...]) -> None:
    """Every value must be within its limits, and no state may start above its ceiling."""
    for parameter, value in zip(model.parameters, parameters, strict=True):
        parameter.check(value)
    for state, value in zip(model.states, start, strict=True):
        with (
            error_context(f"{state.name} = {state.initial_text}")
            if state.initial_text
            else nullcontext()
        ):
            state.check(value)
    scope = model.scope(parameters, start)
    for state, value in zip(model.states, start, strict=True):
        if state.ceiling is None:
            continue
        ceiling = evaluate(state.ceiling, scope)
        if value > ceiling:
            raise InputError(_above_ceiling_message(state, value, ceiling))


def check_season(model: Model, season: Season, until: float) -> None:
    """A season must suit its parameter, and not repeat too often in a run of length `until`."""
    parameter = _find_parameter(model, season.parameter)
    numbers = (season.amplitude, season.period, season.peak)
    for quantity, value in zip(season_quantities(model), numbers, strict=True):
        quantity.check(value)
    if parameter.positive and season.amplitude == 1:
        raise InputError(
            Message("{name} cannot reach 0, so keep its amplitude below 1.", name=parameter.name)
        )
    if season.amplitude > 0 and until > MAX_PERIODS * season.period:
        message = Message(
            "the run would span more than {limit} seasons; shorten it or lengthen the period.",
            limit=MAX_PERIODS,
        )
        raise InputError(message)


def check_scaling(model: Model, scaling: Scaling) -> None:
    """A scaling needs a parameter, a finite factor of 0 or more, and a valid interval."""
    parameter = _find_parameter(model, scaling.parameter)
    if not 0 <= scaling.factor < math.inf:
        raise InputError(Message("the factor on {name} must be 0 or more.", name=parameter.name))
    check_interval(scaling.start, scaling.end)


def check_interval(start: float, end: float) -> None:
    """An interval of time must start at 0 or later, and not be empty."""
    if not 0 <= start < end:
        raise InputError(Message("the start must be 0 or later, and come before the end."))


def _find_parameter(model: Model, name: str) -> Quantity:
    if name not in model.parameter_index:
        raise unknown_name_error(Message("parameter"), name, model.parameter_index)
    return model.quantities[name]


def _above_ceiling_message(state: State, value: float, ceiling: float) -> Message:
    limit: Rounded | Message = Rounded(ceiling, ERROR_DIGITS)
    if not isinstance(state.ceiling, Number):
        limit = Message("{formula} = {value}", formula=state.ceiling_text, value=limit)
    return Message(
        "{name} cannot start at {value}, which is more than the whole population ({limit}).",
        name=state.name,
        value=Rounded(value, ERROR_DIGITS, distinct_from=ceiling),
        limit=limit,
    )
