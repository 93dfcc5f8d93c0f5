"""A series of observed values, and how it is to be compared with a model."""

from dataclasses import dataclass, replace

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.scenario import MAX_UNTIL


@dataclass(frozen=True)
class Observations:
    """Blank rows are left out. A row reports on the `periods` days from its time on; times count from the first row."""

    label: str
    times: tuple[float, ...]
    periods: tuple[float, ...]
    values: tuple[float, ...]
    series: str
    """The state or derived series that the values observe."""
    per_period: bool = False
    """Whether a value is a rate summed over its period, such as cases in a month, or else the level of the moment."""
    reporting: float = 1.0
    """The observed value over the model's."""
    offset: float = 0.0
    """The model's time at the first row."""
    start: str = ""
    """The first row's date, if there is one."""

    @property
    def end(self) -> float:
        return self.offset + self.times[-1] + self.per_period * self.periods[-1]


def shifted(data: Observations, offset: float) -> Observations:
    if not 0 <= offset <= MAX_UNTIL - (data.end - data.offset):
        raise InputError(
            Message(
                "the first row must fall on day 0 or later, and the last within a million days."
            )
        )
    return replace(data, offset=offset)
