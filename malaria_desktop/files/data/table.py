"""A data file as it is understood: times, series and places."""

import datetime
import re
from calendar import monthrange
from dataclasses import dataclass
from itertools import pairwise
from statistics import median_low

from malaria_desktop.files.data.cells import Cell, read_grid
from malaria_desktop.files.data.dates import is_date
from malaria_desktop.files.data.layout import Layout, find_table
from malaria_desktop.files.data.numbers import POINT, decimal_mark, is_blank, is_number, parse_cell
from malaria_desktop.files.data.times import TimeColumn, mostly, time_columns, time_word
from malaria_desktop.model.errors import InputError, LineNumber, unknown_name_error
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model
from malaria_desktop.model.observations import Observations
from malaria_desktop.model.scenario import MAX_UNTIL
from malaria_desktop.numerics.fitting.prediction import is_rate
from malaria_desktop.numerics.integrate.derived import series_names

MAX_OBSERVATIONS = 20_000


@dataclass(frozen=True)
class ReadOptions:
    """What the user has said about a file. Whatever is empty is worked out from the file itself."""

    time: str = ""
    place: str = ""
    decimal: str = ""
    dates: str = ""


@dataclass(frozen=True)
class DataTable:
    """`t` counts days from the first row, whose own day number is `origin`. A blank is None."""

    start: str | None
    origin: float
    t: list[float]
    periods: list[float]
    series: dict[str, list[float | None]]
    time: str
    time_choices: list[str]
    place: str
    places: list[str]
    notes: list[Message]

    @property
    def likeliest_series(self) -> str:
        return min(self.series, key=lambda name: bool(time_word(name)))

    def observations(
        self, column: str, model: Model, series: str, per_period: bool | None = None
    ) -> Observations:
        """Unless told, values compared with new infections are counts per period, except in our own exports."""
        if column not in self.series:
            raise unknown_name_error(Message("column"), column, self.series)
        if series not in series_names(model):
            raise unknown_name_error(Message("series"), series, series_names(model))
        rows = [
            row
            for row in zip(self.t, self.periods, self.series[column], strict=True)
            if row[2] is not None
        ]
        if not 0 < len(rows) <= MAX_OBSERVATIONS:
            message = Message(
                "'{column}' has {count} values; choose a column with from 1 to {limit}.",
                column=column,
                count=len(rows),
                limit=MAX_OBSERVATIONS,
            )
            raise InputError(message)
        if per_period and not is_rate(model, series):
            raise InputError(
                Message("only new infections can be counted per period; compare with those.")
            )
        per_period = is_rate(model, series) and (
            column != series if per_period is None else per_period
        )
        times, periods, values = zip(*rows, strict=True)
        label = f"{column}, {self.place}" if self.place else column
        data = Observations(
            label, times, periods, values, series, per_period, 1.0, self.origin, self.start or ""
        )
        if data.end > MAX_UNTIL:
            raise InputError(
                Message(
                    "the times span more than a million days; check which column holds the time."
                )
            )
        return data


def read_table(data: bytes, reading: ReadOptions) -> DataTable:
    grid = read_grid(data)
    layout = find_table(grid)
    numeric = {name: cells for name, cells in layout.columns.items() if mostly(cells, is_number)}
    mark = reading.decimal or decimal_mark(list(numeric.values()), grid.separator)
    choices = time_columns(layout.columns, mark, reading.dates)
    if reading.time and reading.time not in choices:
        raise unknown_name_error(Message("time column"), reading.time, choices)
    if not choices:
        raise InputError(Message("has no column of dates, years or day numbers; add one."))
    clock = choices[time := reading.time or next(iter(choices))]()
    days = _every_day(clock, layout)
    place, places, rows = _one_place(layout, clock, days, reading.place)
    rows.sort(key=days.__getitem__)
    notes = [*grid.notes, *layout.notes]
    if places and not reading.place:
        notes.append(
            Message(
                "The file holds {count} places, and this is '{place}'.",
                count=len(places),
                place=place,
            )
        )
    if not (clock.dated or reading.time or time_word(time)):
        notes.append(Message("'{name}' was taken to count days.", name=time))
    series = {
        name: [_value(name, cells[row], mark, layout.lines[row]) for row in rows]
        for name, cells in layout.columns.items()
        if name not in clock.columns and (name in numeric or all(map(is_blank, cells)))
    }
    if not series:
        raise InputError(
            Message("has no column of numbers beside the time; add one, or check the separators.")
        )
    own = [days[row] for row in rows]
    start = datetime.date.fromordinal(int(own[0])).isoformat() if clock.dated else None
    # Only day numbers tell where in a run the first row belongs.
    origin = (
        own[0]
        if not clock.dated and time_word(time) in ("day", "time") and 0 <= own[0] < 10_000
        else 0.0
    )
    t = [float(day - own[0]) for day in own]
    return DataTable(
        start,
        origin,
        t,
        _periods(own, clock.dated),
        series,
        time,
        list(choices),
        place,
        places,
        notes,
    )


def time_choices(data: bytes) -> list[str]:
    """What could be chosen as the time, even if the likeliest choice fails."""
    try:
        return list(time_columns(find_table(read_grid(data)).columns, POINT, ""))
    except InputError:
        return []


def _every_day(clock: TimeColumn, layout: Layout) -> list[float]:
    if None in clock.days:
        row = clock.days.index(None)
        text = " ".join(str(layout.columns[name][row]) for name in clock.columns)
        message = Message(
            "'{text}' in '{column}' is not a time; mend it, or choose another time column.",
            text=text[:40],
            column=" + ".join(clock.columns),
        )
        raise InputError(message, LineNumber(layout.lines[row]))
    return [day or 0.0 for day in clock.days]


def _one_place(
    layout: Layout, clock: TimeColumn, days: list[float], wanted: str
) -> tuple[str, list[str], list[int]]:
    """The place, every place, and the rows of that one. A file has places if its times repeat."""
    labels = [
        name
        for name, cells in layout.columns.items()
        if name not in clock.columns and not mostly(cells, is_number)
    ]
    labels = [name for name in labels if not mostly(layout.columns[name], is_date)]
    codes = [
        name
        for name in layout.columns
        if re.search(r"(?i)(\b|_)(id|code|district|place|site|region)\b", name)
    ]
    if len(set(days)) == len(days):
        if wanted and not any(wanted in layout.columns[name] for name in labels):
            raise unknown_name_error(Message("place"), wanted, [])
        return "", [], list(range(len(days)))
    for names in [*([name] for name in labels + codes), labels]:
        keys = [
            ", ".join(str(layout.columns[name][row]) for name in names) for row in range(len(days))
        ]
        if len(set(zip(keys, days, strict=True))) == len(days):
            places = list(dict.fromkeys(keys))
            if (place := wanted or places[0]) not in places:
                raise unknown_name_error(Message("place"), place, places)
            return place, places, [row for row, key in enumerate(keys) if key == place]
    seen: dict[object, int] = {}
    first, second = next(
        (seen[key], line)
        for line, key in zip(layout.lines, zip(keys, days, strict=True), strict=True)
        if seen.setdefault(key, line) != line
    )
    message = Message(
        "lines {first} and {second} have the same time; remove one, or choose another time column.",
        first=first,
        second=second,
    )
    raise InputError(message)


def _value(column: str, cell: Cell, mark: str, line: int) -> float | None:
    value = parse_cell(cell, mark)
    if value is None and not is_blank(cell):
        message = Message(
            "'{text}' in '{column}' is not a number; mend it or leave it blank.",
            text=str(cell)[:40],
            column=column,
        )
        raise InputError(message, LineNumber(line))
    return value


def _periods(days: list[float], dated: bool) -> list[float]:
    """How long each row reports on. A gap in the rows does not lengthen the one before it."""
    gaps = [later - earlier for earlier, later in pairwise(days)] or [1.0]
    if (
        dated
        and min(gaps) >= 28
        and all(datetime.date.fromordinal(int(day)).day == 1 for day in days)
    ):
        months = round(min(gaps) / 30.44)
        firsts = [
            (date.year * 12 + date.month - 1)
            for date in (datetime.date.fromordinal(int(day)) for day in days)
        ]
        return [
            float(sum(monthrange(k // 12, k % 12 + 1)[1] for k in range(m, m + months)))
            for m in firsts
        ]
    usual = median_low(gaps)
    return [float(gap if gap < 1.5 * usual else usual) for gap in [*gaps, usual][: len(days)]]
