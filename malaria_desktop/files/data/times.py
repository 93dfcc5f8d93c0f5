"""The ways in which a table's columns can be read as time."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from malaria_desktop.files.data.cells import Cell
from malaria_desktop.files.data.dates import (
    day_of,
    folded,
    from_decimal_years,
    full_year,
    is_date,
    month_number,
    read_dates,
    week_of,
)
from malaria_desktop.files.data.numbers import POINT, is_blank, is_number, parse_cell

_WORDS = {
    "year": "year years yr ano anno anio annee jahr",
    "month": "month months mes mois monat",
    "week": "week weeks wk epiweek semana semaine woche",
    "day": "t day days dia dias jour jours tag tage",
    "date": "date fecha data datum",
    "time": "time tiempo temps zeit period",
}
_DAYS_IN = {"year": 365.0, "month": 365 / 12, "week": 7.0}
# A spreadsheet counts its days from 30 December 1899.
_SPREADSHEET_EPOCH = 693_594


@dataclass(frozen=True)
class TimeColumn:
    """`days` are None where a row's time cannot be read. If `dated` they are calendar days, from the year 1."""

    columns: tuple[str, ...]
    days: list[float | None]
    dated: bool


def time_word(name: str) -> str:
    """The kind of time that a heading names, if it names one: "Time (weeks)" gives week, "Cases per week" nothing."""
    words = re.findall(r"[a-z]+", folded(name))
    if {"per", "por", "par", "cases", "casos"} & set(words):
        return ""
    # A lone t is time, but not the t in I_t.
    words = [word for word in words if word != "t" or words[0] == "t"]
    return next((kind for kind, names in _WORDS.items() if set(names.split()) & set(words)), "")


def time_columns(
    columns: Mapping[str, list[Cell]], mark: str, order: str
) -> dict[str, Callable[[], TimeColumn]]:
    """By name, with the likeliest first."""
    numeric = [name for name, cells in columns.items() if mostly(cells, is_number)]
    named = {time_word(name): name for name in reversed(numeric)}
    months = next(
        (name for name, cells in columns.items() if mostly(cells, month_number)), named.get("month")
    )
    years = named.get("year") or next(
        (name for name in numeric if months and mostly(columns[name], _is_year)), None
    )
    found: dict[str, Callable[[], TimeColumn]] = {}
    for name in (name for name, cells in columns.items() if mostly(cells, is_date)):
        found[name] = partial(
            lambda name: TimeColumn((name,), read_dates(columns[name], order), True), name
        )
    if years and (part := months or named.get("week")):
        in_month = (
            months
            and "day" in named
            and all((parse_cell(c, mark) or 1) in range(1, 32) for c in columns[named["day"]])
        )
        parts = (years, part, *([named["day"]] if in_month else []))
        found[" + ".join(parts)] = partial(
            _calendar, columns, parts, mark, day_of if months else week_of
        )
    elif months and months not in numeric:
        found[months] = partial(_months_alone, months, columns[months])
    for name in sorted(numeric, key=lambda name: not time_word(name)):
        found[name] = partial(_counted, name, [parse_cell(cell, mark) for cell in columns[name]])
    return found


def mostly(cells: Sequence[Cell], test: Callable[[Cell], object]) -> bool:
    filled = [cell for cell in cells[:: 1 + len(cells) // 200] if not is_blank(cell)]
    filled = filled or [cell for cell in cells if not is_blank(cell)][:200]
    return 2 * sum(bool(test(cell)) for cell in filled) > len(filled)


def _is_year(cell: Cell) -> bool:
    return 1800 <= (parse_cell(cell, POINT) or 0) <= 2200


def _calendar(
    columns: Mapping[str, list[Cell]],
    parts: tuple[str, ...],
    mark: str,
    day: Callable[..., float | None],
) -> TimeColumn:
    days, year = [], None
    for first, *rest in zip(*(columns[name] for name in parts), strict=True):
        # The year is often written only beside its first month.
        year = year if first == "" else parse_cell(first, mark)
        numbers = [month_number(cell) or parse_cell(cell, mark) for cell in rest]
        days.append(None if year is None or None in numbers else day(full_year(year), *numbers))
    return TimeColumn(parts, days, True)


def _months_alone(name: str, cells: list[Cell]) -> TimeColumn:
    days: list[float | None] = []
    year, previous = 1, 0
    for month in map(month_number, cells):
        year, previous = year + bool(month and month < previous), month or previous
        days.append(month and (day_of(year, month) or 1) - 1)
    return TimeColumn((name,), days, False)


def _counted(name: str, numbers: list[float | None]) -> TimeColumn:
    kind, known = time_word(name), [number for number in numbers if number is not None] or [0.0]
    if kind != "day" and 1800 <= min(known) <= max(known) <= 2200:
        days = iter(from_decimal_years(known))
        return TimeColumn(
            (name,), [None if number is None else next(days) for number in numbers], True
        )
    if kind != "day" and 1800_01_01 <= min(known) <= max(known) <= 2200_12_31:
        return TimeColumn(
            (name,), [n and day_of(n // 10_000, n // 100 % 100, n % 100) for n in numbers], True
        )
    if kind not in ("day", "time") and 1800_01 <= min(known) <= max(known) <= 2200_53:
        return TimeColumn(
            (name,),
            [n and (week_of if kind == "week" else day_of)(n // 100, n % 100) for n in numbers],
            True,
        )
    if kind == "date" and 10_000 < min(known) <= max(known) < 80_000:
        return TimeColumn(
            (name,), [number and number + _SPREADSHEET_EPOCH for number in numbers], True
        )
    return TimeColumn(
        (name,), [number and number * _DAYS_IN.get(kind, 1.0) for number in numbers], False
    )
