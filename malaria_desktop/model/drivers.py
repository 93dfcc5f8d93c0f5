"""Drivers: parameters that follow a column of a table, such as rain or temperature."""

from __future__ import annotations

import datetime
import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from malaria_desktop.model.expression import Apply, Name
from malaria_desktop.model.forcing import BASE, Term
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model
from malaria_desktop.model.observations import Observations, with_time_unit
from malaria_desktop.model.time_unit import DAY, conversion_factor, counted_unit

MAX_DRIVER_ROWS = 20_000
"""The most values in a driver's column. A solver restarts at each."""

# A table's end is only an estimate, since its last month may be longer than the one before.
_COVERED_SHARE = 0.99
_VALUE = Name("value")
_SHAPE = Apply("*", (Name(BASE), _VALUE))


@dataclass(frozen=True)
class Column:
    """The values of a table's column, at increasing `times` from the table's first row.

    The times are in the model's unit. `start` is the first row's date, if it has one.
    """

    label: str
    times: tuple[float, ...]
    values: tuple[float, ...]
    start: str = ""

    @cached_property
    def mean(self) -> float:
        return math.fsum(self.values) / len(self.values)

    @cached_property
    def extremes(self) -> tuple[float, float]:
        return min(self.values), max(self.values)


@dataclass(frozen=True)
class Driver:
    """A Forcing that makes a parameter follow a column.

    Each value holds from its row's time plus `lag` until the next row's. The first and the last
    hold before and after. If `by_shape`, the column is divided by its mean and multiplies the
    parameter's own value. `offset` is the model's time at the table's first row.
    """

    parameter: str
    column: Column
    by_shape: bool = False
    lag: float = 0.0
    offset: float = 0.0

    @property
    def settling_time(self) -> float:
        return max(self._changes[-1:], default=0.0)

    @property
    def period(self) -> float:
        return math.inf

    @property
    def max_step(self) -> float:
        return math.inf

    @property
    def end(self) -> float:
        """The time until which the last row holds, if it lasts as long as the one before."""
        times = self.column.times
        return self.offset + self.lag + 2 * times[-1] - times[max(len(times) - 2, 0)]

    def breakpoints(self, start: float, end: float) -> Sequence[float]:
        changes = self._changes
        return changes[bisect_right(changes, start) : bisect_left(changes, end)]

    def term_at(self, time: float) -> Term:
        value = self.column.values[bisect_right(self._changes, time)]
        if self.by_shape:
            return Term(self.parameter, _SHAPE, {_VALUE.name: value / self.column.mean})
        return Term(self.parameter, _VALUE, {_VALUE.name: value})

    @cached_property
    def _changes(self) -> list[float]:
        """The time at which each value after the first takes over."""
        shift = self.offset + self.lag
        return [time + shift for time in self.column.times[1:]]


def overrun_warnings(drivers: Sequence[Driver], until: float) -> tuple[Message, ...]:
    """A warning for each column that ends before a run of length `until` does."""
    return tuple(
        Message(
            "'{column}' ends at t = {time}; its last value holds for the rest of the run.",
            column=driver.column.label,
            time=driver.end,
        )
        for driver in drivers
        if driver.end < _COVERED_SHARE * until
    )


def aligned_with(driver: Driver, data: Observations, model: Model) -> Driver:
    """The driver with its rows placed as the data's are: by date, or else by their first rows."""
    offset = with_time_unit(data, model.time_unit).offset
    with suppress(ValueError):
        own, observed = map(datetime.date.fromisoformat, (driver.column.start, data.start))
        offset += (own - observed).days * conversion_factor(DAY, counted_unit(model.time_unit))
    return replace(driver, offset=offset)
