"""Ticks for a time axis that counts months or years, or shows dates."""

import datetime
import math
from dataclasses import dataclass

import numpy as np

from malaria_desktop.gui.plots.ticks import Ticks, linear_ticks, multiples_within, round_up
from malaria_desktop.model.scene import Span
from malaria_desktop.model.time_unit import DAYS_IN, MONTH, YEAR
from malaria_desktop.model.time_wording import date_text

_MONTHS_PER_YEAR = 12
# The steps between labelled ticks that are less than a year.
_MONTH_STEPS = (1, 2, 3, 6)
_DAY_STEPS = (1, 2, 7, 14)
# There are at most this many minor ticks to each labelled tick that is allowed.
_MINOR_TICKS_PER_LABEL = 5
# With fewer allowed, rounding the step up could leave one tick, which gives no scale.
_MIN_COUNT = 3
_ROUNDING = 1e-9
# NumPy counts dates from this year.
_EPOCH_YEAR = 1970


@dataclass(frozen=True)
class ElapsedTicks:
    """Ticks that count months or years from time 0, and divide a year evenly."""

    year: float
    """The length of a year on the axis."""
    unit: str
    """MONTH or YEAR, which the labels count."""

    def __call__(self, span: Span, max_count: float) -> Ticks:
        month = self.year / _MONTHS_PER_YEAR
        low, high = span[0] / month, span[1] / month
        per_label = 1 if self.unit == MONTH else _MONTHS_PER_YEAR
        if high - low < 2 * per_label:
            return linear_ticks(span, max_count, per_label * month)
        step, minor = _month_steps(high - low, max_count, at_least=per_label)
        return [
            (count * month, "" if count % step else str(count // per_label).replace("-", "−"))
            for count in _multiples(minor, low, high)
        ]


@dataclass(frozen=True)
class DateTicks:
    """Ticks at the starts of calendar years, months or days, labelled with their dates."""

    date: datetime.date
    time: float
    """Where `date` is on the axis."""
    days_per_unit: float

    def __call__(self, span: Span, max_count: float) -> Ticks:
        days = (span[1] - span[0]) * self.days_per_unit
        first, last = map(self._day_at, span)
        day_step = next((s for s in _DAY_STEPS if days / s <= max(max_count, _MIN_COUNT)), None)
        if day_step:
            dates = np.arange(first, last + 1)[::day_step]
            ticks = [(self._time_at(date), _label(date)) for date in dates]
        else:
            step, minor = _month_steps(days / DAYS_IN[MONTH], max_count)
            precision = MONTH if step < _MONTHS_PER_YEAR else YEAR
            # Counted from year 0, so that every fifth year is a multiple of five.
            epoch = _EPOCH_YEAR * _MONTHS_PER_YEAR
            ticks = []
            for count in _multiples(minor, epoch + _month_of(first), epoch + _month_of(last)):
                date = np.datetime64(count - epoch, "M").astype("datetime64[D]")
                ticks.append((self._time_at(date), "" if count % step else _label(date, precision)))
        return [tick for tick in ticks if span[0] - _ROUNDING <= tick[0] <= span[1] + _ROUNDING]

    def label_at(self, time: float) -> str:
        """The date at `time`, such as "14 Mar 1985"."""
        return _label(self._day_at(time))

    def _day_at(self, time: float) -> np.datetime64:
        days = math.floor((time - self.time) * self.days_per_unit + _ROUNDING)
        return np.datetime64(self.date) + np.timedelta64(days, "D")

    def _time_at(self, date: np.datetime64) -> float:
        days = float((date - np.datetime64(self.date)) / np.timedelta64(1, "D"))
        return self.time + days / self.days_per_unit


def _month_steps(months: float, max_count: float, at_least: int = 1) -> tuple[int, int]:
    """The months between labelled ticks, and between minor ones, on an axis `months` long."""
    count = max(max_count, _MIN_COUNT)
    wanted = max(months / count, at_least)
    years = round(round_up(max(wanted / _MONTHS_PER_YEAR, 1)))
    step = next((each for each in _MONTH_STEPS if each >= wanted), years * _MONTHS_PER_YEAR)
    candidates = (1, 3, _MONTHS_PER_YEAR, step // 5, step // 2)
    minors = (
        each
        for each in candidates
        if each and step % each == 0 and months / each <= _MINOR_TICKS_PER_LABEL * count
        if each in _MONTH_STEPS or each % _MONTHS_PER_YEAR == 0
    )
    return step, min(minors, default=step)


def _multiples(step: int, low: float, high: float) -> list[int]:
    return [multiple * step for multiple in multiples_within(step, low, high)]


def _month_of(date: np.datetime64) -> int:
    """The number of whole months from NumPy's epoch to `date`."""
    return int(date.astype("datetime64[M]").astype(int))


def _label(date: np.datetime64, precision: str = "") -> str:
    """A date in words: in full, or only as far as its MONTH or YEAR.

    A long run can pass the year 9999, where Python's own dates end.
    """
    years, month = divmod(_month_of(date), _MONTHS_PER_YEAR)
    year = _EPOCH_YEAR + years
    if precision == YEAR:
        return str(year)
    day = int((date - date.astype("datetime64[M]")).astype(int)) + 1
    return date_text(year, month + 1, None if precision else day)
