"""A data file as it is understood: times, series and places."""

import datetime
from calendar import monthrange
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise
from statistics import median_low

from malaria_desktop.files.data.cells import Cell, read_grid
from malaria_desktop.files.data.layout import Layout, find_table
from malaria_desktop.files.data.numbers import POINT, decimal_mark, is_blank, is_number, parse_cell
from malaria_desktop.files.data.places import PlaceSelection, select_place
from malaria_desktop.files.data.times import (
    DAYS_PER_NUMBER,
    TimeColumn,
    mostly,
    time_kind,
    time_readers,
)
from malaria_desktop.model.errors import InputError, LineNumber, unknown_name_error
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model
from malaria_desktop.model.observations import Observations, with_time_unit
from malaria_desktop.model.time_quantities import MAX_UNTIL
from malaria_desktop.model.time_unit import DAY, conversion_factor, counted_unit
from malaria_desktop.numerics.fitting.prediction import is_rate
from malaria_desktop.numerics.integrate.derived import series_names

MAX_OBSERVATIONS = 20_000
# A first day number from this one up is not taken as a time in the run.
_MAX_ORIGIN = 10_000
# A message quotes at most this many characters of a cell.
_MAX_QUOTED_LENGTH = 40
# In days.
_SHORTEST_MONTH = 28
_MEAN_MONTH = 30.44
# A gap of this many times the usual one means that rows are missing.
_MISSING_ROW_RATIO = 1.5


@dataclass(frozen=True)
class ReadOptions:
    """The user's choices for reading a data file. An empty one is worked out from the file."""

    time: str = ""
    """One of DataTable.time_choices."""
    place: str = ""
    """One of DataTable.places."""
    decimal: str = ""
    """The decimal mark: POINT or COMMA."""
    dates: str = ""
    """The order in a date: DAY_FIRST or MONTH_FIRST."""


@dataclass(frozen=True)
class DataTable:
    """The numeric series that a data file holds for one place, in order of time."""

    start: str | None
    """The first row's date in ISO form, if the times are dates."""
    unit: str
    """What the time column counts: DAY for dates too, or empty for numbers that have no unit.

    Such numbers stand for days in the fields below, but count in a model's own unit of time.
    """
    first_number: float
    """The first row's own number in `unit`, or 0 if the times are dates."""
    origin: float
    """The first row's time in a run: its own day number if it has one, or else 0."""
    t: list[float]
    """Each row's time, in days from the first row."""
    periods: list[float]
    """The number of days that each row reports on."""
    series: dict[str, list[float | None]]
    """The values by column. A blank is None."""
    time: str
    """The one of `time_choices` that was used."""
    time_choices: list[str]
    place: str
    places: list[str]
    notes: list[Message]
    """Remarks for the user on what was skipped or assumed."""

    @property
    def likeliest_series(self) -> str:
        """The first column whose heading does not name a time, or else the first of all."""
        return min(self.series, key=lambda name: bool(time_kind(name)))

    def times_for(self, model: Model) -> list[float]:
        """Each row's time from the first, in the model's unit."""
        if not self.unit:
            return self.t
        factor = conversion_factor(self.unit, counted_unit(model.time_unit))
        return [factor * self._in_own_unit(days) for days in self.t]

    def notes_for(self, model: Model) -> list[Message]:
        """`notes`, with what is assumed about time when the table is compared with `model`."""
        if model.time_unit == DAY:
            return self.notes
        notes = [note for note in self.notes if note != _days_note(self.time)]
        if not self.unit:
            message = Message(
                "'{name}' was taken to count in the model's own unit of time. "
                "If it does not, head it day, week, month or year.",
                name=self.time,
            )
            notes.append(message)
        elif self.unit == model.time_unit and self.first_number:
            message = Message(
                "'{name}' starts at {number}, but time is counted from the first row.",
                name=self.time,
                number=self.first_number,
            )
            notes.append(message)
        return notes

    def observations(
        self, column: str, model: Model, series: str, per_period: bool | None = None
    ) -> Observations:
        """The values of `column`, without its blanks, as observations of a series of the model.

        Their times are in the model's unit.

        By default, values that are compared with new infections are counts per period. The
        exception is a column named like the series, as in our own exports, which holds a rate.
        """
        if column not in self.series:
            raise unknown_name_error(Message("column"), column, self.series)
        if series not in series_names(model):
            raise unknown_name_error(Message("series"), series, series_names(model))
        times, periods, values = zip(*self._filled_rows(column), strict=True)
        if per_period is None:
            per_period = is_rate(model, series) and column != series
        elif per_period and not is_rate(model, series):
            message = Message("only new infections can be counted per period; compare with those.")
            raise InputError(message)
        label = f"{column}, {self.place}" if self.place else column
        own_unit = model.time_unit if model.days_per_unit else ""
        data = Observations(
            label,
            tuple(map(self._in_own_unit, times)),
            tuple(map(self._in_own_unit, periods)),
            values,
            series,
            per_period,
            offset=self.origin,
            start=self.start or "",
            time_unit=self.unit or own_unit,
        )
        data = with_time_unit(data, model.time_unit)
        if data.end > MAX_UNTIL:
            message = Message(
                "the times span more than the longest run; check which column holds the time."
            )
            raise InputError(message)
        return data

    def _in_own_unit(self, days: float) -> float:
        return days / DAYS_PER_NUMBER.get(self.unit, 1.0)

    def _filled_rows(self, column: str) -> list[tuple[float, float, float]]:
        """(time, period, value) for each value. Raises InputError for none, or for too many."""
        every_row = zip(self.t, self.periods, self.series[column], strict=True)
        rows = [(time, period, value) for time, period, value in every_row if value is not None]
        if not 0 < len(rows) <= MAX_OBSERVATIONS:
            message = Message(
                "'{column}' has {count} values; choose a column with from 1 to {limit}.",
                column=column,
                count=len(rows),
                limit=MAX_OBSERVATIONS,
            )
            raise InputError(message)
        return rows


def read_table(data: bytes, options: ReadOptions) -> DataTable:
    """Read the bytes of a data file. Raises InputError for whatever is wrong or ambiguous."""
    grid = read_grid(data)
    layout = find_table(grid)
    numeric = {name: cells for name, cells in layout.columns.items() if mostly(cells, is_number)}
    mark = options.decimal or decimal_mark(list(numeric.values()), grid.separator)

    readers = time_readers(layout.columns, mark, options.dates)
    time_name = _choose_time(readers, options.time)
    time_column = readers[time_name]()
    all_days = _checked_days(time_column, layout)

    selection = select_place(layout, time_column.columns, all_days, options.place)
    rows = sorted(selection.rows, key=all_days.__getitem__)
    days = [all_days[row] for row in rows]
    series = _read_series(layout, numeric, time_column, rows, mark)

    notes = [*grid.notes, *layout.notes]
    if selection.all_places and not options.place:
        notes.append(_place_note(selection))
    if not (time_column.dated or options.time or time_kind(time_name)):
        notes.append(_days_note(time_name))

    # Only day numbers say where in a run the first row belongs.
    has_day_numbers = not time_column.dated and time_kind(time_name) in (DAY, "t", "time")
    days_per_number = DAYS_PER_NUMBER.get(time_column.unit, 1.0)
    return DataTable(
        start=_date(days[0]).isoformat() if time_column.dated else None,
        unit=time_column.unit,
        first_number=0.0 if time_column.dated else days[0] / days_per_number,
        origin=days[0] if has_day_numbers and 0 <= days[0] < _MAX_ORIGIN else 0.0,
        t=[float(day - days[0]) for day in days],
        periods=_periods(days, time_column.dated),
        series=series,
        time=time_name,
        time_choices=list(readers),
        place=selection.place,
        places=selection.all_places,
        notes=notes,
    )


def time_choices(data: bytes) -> list[str]:
    """What could be chosen as the time, even if the likeliest choice fails."""
    try:
        layout = find_table(read_grid(data))
        return list(time_readers(layout.columns, POINT, order=""))
    except InputError:
        return []


def _choose_time(choices: Collection[str], wanted: str) -> str:
    if wanted and wanted not in choices:
        raise unknown_name_error(Message("time column"), wanted, choices)
    if not choices:
        raise InputError(Message("has no column of dates, years or day numbers; add one."))
    return wanted or next(iter(choices))


def _checked_days(time_column: TimeColumn, layout: Layout) -> list[float]:
    """Every row's time. Raises InputError for the first that could not be read."""
    if None in time_column.days:
        row = time_column.days.index(None)
        text = " ".join(str(layout.columns[name][row]) for name in time_column.columns)
        message = Message(
            "'{text}' in '{column}' is not a time; mend it, or choose another time column.",
            text=text[:_MAX_QUOTED_LENGTH],
            column=" + ".join(time_column.columns),
        )
        raise InputError(message, LineNumber(layout.lines[row]))
    return [day or 0.0 for day in time_column.days]


def _read_series(
    layout: Layout, numeric: Collection[str], time_column: TimeColumn, rows: list[int], mark: str
) -> dict[str, list[float | None]]:
    """The values in `rows` of every column, other than the time, that is numeric or all blank."""
    series = {
        name: [_read_value(name, cells[row], mark, layout.lines[row]) for row in rows]
        for name, cells in layout.columns.items()
        if name not in time_column.columns and (name in numeric or all(map(is_blank, cells)))
    }
    if not series:
        message = Message(
            "has no column of numbers beside the time; add one, or check the separators."
        )
        raise InputError(message)
    return series


def _read_value(column: str, cell: Cell, mark: str, line: int) -> float | None:
    value = parse_cell(cell, mark)
    if value is None and not is_blank(cell):
        message = Message(
            "'{text}' in '{column}' is not a number; mend it or leave it blank.",
            text=str(cell)[:_MAX_QUOTED_LENGTH],
            column=column,
        )
        raise InputError(message, LineNumber(line))
    return value


def _days_note(column: str) -> Message:
    return Message("'{name}' was taken to count days.", name=column)


def _place_note(selection: PlaceSelection) -> Message:
    return Message(
        "The file holds {count} places, and this is '{place}'.",
        count=len(selection.all_places),
        place=selection.place,
    )


def _periods(days: list[float], dated: bool) -> list[float]:
    """The days that each row reports on. Missing rows do not lengthen the period before them."""
    gaps = [later - earlier for earlier, later in pairwise(days)] or [1.0]
    if dated and min(gaps) >= _SHORTEST_MONTH and all(_date(day).day == 1 for day in days):
        months = round(min(gaps) / _MEAN_MONTH)
        return [_days_in_months(_date(day), months) for day in days]
    usual = median_low(gaps)
    gaps_after_rows = [*gaps, usual][: len(days)]
    return [float(gap if gap < _MISSING_ROW_RATIO * usual else usual) for gap in gaps_after_rows]


def _days_in_months(start: datetime.date, count: int) -> float:
    """The length of `count` calendar months, of which that of `start` is the first."""
    first = start.year * 12 + start.month - 1
    months = (divmod(index, 12) for index in range(first, first + count))
    return float(sum(monthrange(year, month + 1)[1] for year, month in months))


def _date(ordinal: float) -> datetime.date:
    return datetime.date.fromordinal(int(ordinal))
