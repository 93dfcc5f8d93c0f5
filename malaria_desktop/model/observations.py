"""A series of observed values, and how it is to be compared with a model."""

from dataclasses import dataclass, replace

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model
from malaria_desktop.model.time_quantities import MAX_UNTIL
from malaria_desktop.model.time_unit import DAY, conversion_factor, counted_unit


@dataclass(frozen=True)
class Observations:
    """A time series of observed values, one for each row of a data file that is not blank."""

    label: str
    times: tuple[float, ...]
    """Each row's time, counted from the first row."""
    periods: tuple[float, ...]
    """The length of time that each row reports on, from its time on."""
    values: tuple[float, ...]
    series: str
    """The state or derived series that the values observe."""
    per_period: bool = False
    """Whether a value is a rate summed over its period, such as cases in a month.

    Otherwise it is the level at the row's time.
    """
    reporting: float = 1.0
    """The reporting rate: the observed value divided by the model's."""
    offset: float = 0.0
    """The model's time at the first row."""
    start: str = ""
    """The first row's date, if there is one."""
    time_unit: str = DAY
    """The unit of `times`, `periods` and `offset`; empty if they count whatever the model does.

    Data outlast a change of model, so this need not be the model's unit.
    """

    @property
    def end(self) -> float:
        """The model's time at the last row, or at the end of its period if values are sums."""
        last_time = self.offset + self.times[-1]
        return last_time + self.periods[-1] if self.per_period else last_time


def with_offset(data: Observations, offset: float) -> Observations:
    """A copy with its first row at model time `offset`. It must fit within the longest run."""
    duration = data.end - data.offset
    if not 0 <= offset <= MAX_UNTIL - duration:
        message = Message(
            "the first row must fall at time 0 or later, and the last by time 1,000,000."
        )
        raise InputError(message)
    return replace(data, offset=offset)


def with_time_unit(data: Observations, unit: str) -> Observations:
    """A copy with its times in a model's `unit`, or in days if that is only a label."""
    unit = counted_unit(unit)
    if data.time_unit in ("", unit):
        return data
    factor = conversion_factor(data.time_unit, unit)
    return replace(
        data,
        times=tuple(factor * time for time in data.times),
        periods=tuple(factor * period for period in data.periods),
        offset=factor * data.offset,
        time_unit=unit,
    )


def unit_warnings(data_unit: str, model: Model) -> tuple[Message, ...]:
    """A warning if the data have a unit of time, but the model's is only a label."""
    if not data_unit or model.days_per_unit:
        return ()
    message = Message(
        "The data were counted in days, since the model's time_unit, '{unit}', "
        "is not day, week, month or year.",
        unit=model.time_unit,
    )
    return (message,)
