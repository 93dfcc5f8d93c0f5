"""Checks of a scenario's parts against its model. Each raises InputError for an invalid part."""

import math
from contextlib import nullcontext

from malaria_desktop.model.drivers import Driver
from malaria_desktop.model.errors import InputError, NameKind, error_context, unknown_name_error
from malaria_desktop.model.expression import Number, evaluate
from malaria_desktop.model.forcing import Season
from malaria_desktop.model.interventions import DRUG_ROUND, Effect, Measure, measure_labels
from malaria_desktop.model.messages import Message, Rounded
from malaria_desktop.model.model import ERROR_DIGITS, Model, Quantity, State
from malaria_desktop.model.time_quantities import MAX_UNTIL, season_quantities

MAX_PERIODS = 5000
"""The most periods of a season, or rounds of a measure, in a run. A solver visits every one."""
CEILING_ROUNDING = 1e-12
"""How far a parameter may be above its ceiling, as 0.44 is above 1 - 0.56."""


def check_values(model: Model, parameters: tuple[float, ...], start: tuple[float, ...]) -> None:
    """Every value must be within its limits, and not above its ceiling."""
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
    for name, quantity in model.quantities.items():
        if quantity.ceiling is None:
            continue
        ceiling = evaluate(quantity.ceiling, scope)
        if scope[name] > ceiling + (0.0 if isinstance(quantity, State) else CEILING_ROUNDING):
            raise InputError(_above_ceiling_message(quantity, scope[name], ceiling))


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


def check_measure(model: Model, measure: Measure, until: float) -> None:
    """A measure must be one of the model's, with a valid coverage and timing."""
    known = measure_labels(model)
    if measure.name not in known:
        raise unknown_name_error(NameKind.INTERVENTION, measure.name, known)
    if not 0 <= measure.coverage <= 1:
        raise InputError(Message("the coverage must be from 0 to 1."))
    _check_interval(measure.start, measure.end)
    if not measure.half_life > 0:
        raise InputError(Message("the half-life must be more than 0."))
    if measure.wanes and measure.name == DRUG_ROUND:
        raise InputError(Message("a drug round acts at once; leave out its half_life."))
    if not measure.every > 0:
        raise InputError(Message("the time between rounds must be more than 0."))
    last = measure.end if math.isfinite(measure.end) else until
    if measure.repeats and last - measure.start > MAX_PERIODS * measure.every:
        message = Message(
            "there would be more than {limit} rounds; shorten the run or space them out.",
            limit=MAX_PERIODS,
        )
        raise InputError(message)


def check_effect(model: Model, effect: Effect) -> None:
    """An effect needs a parameter and a valid interval, and any factor must be 0 or more."""
    parameter = _find_parameter(model, effect.parameter)
    if not (effect.sets or 0 <= effect.value_at(effect.measure.coverage) < math.inf):
        raise InputError(Message("the factor on {name} must be 0 or more.", name=parameter.name))
    _check_interval(effect.start, effect.end)


def check_drivers(model: Model, drivers: tuple[Driver, ...], parameters: tuple[float, ...]) -> None:
    """Each driver needs a parameter of its own, and must keep that within its limits."""
    if len({driver.parameter for driver in drivers}) < len(drivers):
        raise InputError(Message("a parameter can follow only one column; leave one out."))
    for driver in drivers:
        parameter = _find_parameter(model, driver.parameter)
        column = driver.column
        if not 0 <= driver.lag <= MAX_UNTIL:
            raise InputError(Message("the lag must be from 0 to 1,000,000."))
        factor = 1.0
        if driver.by_shape:
            if column.extremes[0] < 0 or not column.mean:
                message = Message(
                    "'{column}' is negative somewhere, or always 0, so it has no shape to follow; "
                    "follow it as it is.",
                    column=column.label,
                )
                raise InputError(message)
            factor = parameters[model.parameter_index[parameter.name]] / column.mean
        with error_context(column.label):
            for value in column.extremes:
                parameter.check(factor * value)


def check_delays(
    model: Model, parameters: tuple[float, ...], start: tuple[float, ...], varying: list[str]
) -> None:
    """Each delay must have a length of 0 or more, which no `varying` parameter changes."""
    if name := next(filter(model.delay_inputs.__contains__, varying), None):
        message = Message(
            "{name} sets the length of a delay, which cannot change during a run; "
            "vary another parameter.",
            name=name,
        )
        raise InputError(message)
    scope = model.scope(parameters, start)
    for delay in model.delays:
        length = evaluate(delay.length, scope)
        if not 0 <= length < math.inf:
            raise InputError(Message("a delay must last 0 or more, not {value}.", value=length))


def _check_interval(start: float, end: float) -> None:
    if not 0 <= start < end:
        raise InputError(Message("the start must be 0 or later, and come before the end."))


def _find_parameter(model: Model, name: str) -> Quantity:
    if name not in model.parameter_index:
        raise unknown_name_error(NameKind.PARAMETER, name, model.parameter_index)
    return model.quantities[name]


def _above_ceiling_message(quantity: Quantity, value: float, ceiling: float) -> Message:
    limit: Rounded | Message = Rounded(ceiling, ERROR_DIGITS)
    if not isinstance(quantity.ceiling, Number):
        limit = Message("{formula} = {value}", formula=quantity.ceiling_text, value=limit)
    name, shown = quantity.name, Rounded(value, ERROR_DIGITS, distinct_from=ceiling)
    if not isinstance(quantity, State):
        return Message(
            "{name} must be at most {limit}, not {value}.", name=name, limit=limit, value=shown
        )
    return Message(
        "{name} cannot start at {value}, which is more than the whole population ({limit}).",
        name=name,
        value=shown,
        limit=limit,
    )
