"""Unpivoting a wide table, which has a column for each year, month or week."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from malaria_desktop.files.data.cells import Cell, cell_text
from malaria_desktop.files.data.columns import Column
from malaria_desktop.files.data.dates import MAX_WEEK, is_ambiguous_month, month_number
from malaria_desktop.files.data.headings import PLAIN_TIME, Role, is_summary, names, time_kind
from malaria_desktop.files.data.numbers import is_number
from malaria_desktop.files.data.periods import is_period, read_label
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.time_unit import YEAR

# From this many periods side by side, time runs across the table. Two do if they give their year,
# or if no other column is a time.
_MIN_PERIODS = 3
# Plain numbers from 1 are taken for months or weeks only if there are at least this many.
_MIN_NUMBERED = 4
# Years in a header are at most this far apart.
_MAX_YEAR_STEP = 10
# A period within a longer heading has at most this many words.
_MAX_PERIOD_WORDS = 3
_YEAR = re.compile(r"\d{4}|[a-z]-\d\d")
_WORD_GAP = re.compile(r"[ _]+")
# What stands round a period without being a name: R's X, a footnote's mark, or [YR2018].
_DECORATION = re.compile(r"^(?:X|Y|YR|yr)(?=\d{4})|\*+| \[YR\d{4}\]$")
# What `layout` adds to a heading that is repeated.
_COLUMN_NUMBER = re.compile(r" \(\d+\)$")


def lists_periods(cells: Sequence[Cell]) -> bool:
    """Whether a row could head a wide table: two periods or more, and no other number."""
    texts = [cell_text(cell) for cell in cells if cell != ""]
    numbers = [text for text in texts if is_number(text)]
    if numbers:
        return _count_from_one(numbers) or _are_evenly_numbered_periods(numbers)
    periods = {parts[0] for parts in map(_split_heading, texts) if parts}
    return len(periods) > 1 and 2 * sum(map(bool, map(_split_heading, texts))) > len(texts) - 4


def _count_from_one(texts: list[str]) -> bool:
    return len(texts) >= _MIN_NUMBERED and all(
        text.lstrip("0") == str(number) for number, text in enumerate(texts, 1)
    )


def _are_evenly_numbered_periods(texts: list[str]) -> bool:
    """Whether they are years, or periods such as 202110, that follow one another in order."""
    if not all(text.isdecimal() and is_period(text) for text in texts):
        return False
    numbers = [int(text) for text in dict.fromkeys(texts)]
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    is_ordered = len({step > 0 for step in steps}) == 1
    return is_ordered and min(map(abs, steps)) <= _MAX_YEAR_STEP


def unpivot(columns: list[Column]) -> tuple[list[Column], int] | None:
    """The columns of a wide table with a row for each period, and the number of periods.

    Headings such as "2018 Cases" and "2018 Deaths" give a column for each name. The result is None
    if the table is not wide.
    """
    parts = {column: _split_heading(column.name) for column in columns}
    numbered = [column for column in columns if column.name.isdecimal()]
    if _count_from_one([column.name for column in numbered]):
        parts = {column: (_numbered_label(column, numbered), "") for column in numbered}
    timed = {column: found for column, found in parts.items() if found and _holds_values(column)}
    others = [column for column in columns if column not in timed]
    periods = list(dict.fromkeys(period for period, _ in timed.values()))
    has_years = any(map(is_period, periods))
    has_other_time = any(_is_named_as_time(column) for column in others)
    # Beside a column of weeks, "Cases 2020" and "Cases 2021" are two series to compare.
    are_series = has_other_time and any(name for _, name in timed.values())
    least = _MIN_PERIODS if has_other_time and not has_years else 2
    if len(periods) < least or are_series or any(_gives_time(each, has_years) for each in others):
        return None
    _check_headings(columns, timed)

    by_name: dict[str, dict[str, list[Cell]]] = {}
    for column, (period, name) in timed.items():
        by_name.setdefault(name or "value", {})[period] = column.cells
    empty: list[Cell] = [""] * len(columns[0].cells)
    long_form = {
        column.name: [cell for cell in column.cells for _ in periods]
        for column in others
        if not (column.is_numeric and is_summary(column.name))
    }
    time_name = "month" if all(map(month_number, periods)) else "period"
    long_form[_unused(time_name, long_form)] = [period for _ in empty for period in periods]
    for name, cells_by_period in by_name.items():
        rows = zip(*(cells_by_period.get(period, empty) for period in periods), strict=True)
        long_form[_unused(name, long_form)] = [cell for row in rows for cell in row]
    return [Column(name, cells) for name, cells in long_form.items()], len(periods)


def _split_heading(heading: str) -> tuple[str, str] | None:
    """The period at the start or the end of a heading, and the name that is left; or None."""
    text = _DECORATION.sub("", _COLUMN_NUMBER.sub("", heading))
    if is_period(text) or month_number(text) or read_label(text):
        return text, ""
    words = _WORD_GAP.split(text) if _YEAR.search(text) else []
    for count in range(min(_MAX_PERIOD_WORDS, len(words) - 1), 0, -1):
        for period, rest in ((words[:count], words[count:]), (words[-count:], words[:-count])):
            if is_period(" ".join(period).strip("()")):
                return " ".join(period).strip("()"), " ".join(rest).strip(" -–:,")
    return None


def _numbered_label(column: Column, numbered: list[Column]) -> str:
    """A heading that is a plain number, with the unit that their count suggests, if any."""
    units = {12: "month ", MAX_WEEK - 1: "week ", MAX_WEEK: "week "}
    return units.get(len(numbered), "") + column.name


def _holds_values(column: Column) -> bool:
    return not column.sample or any(map(is_number, column.sample))


def _is_named_as_time(column: Column) -> bool:
    """Whether its heading names a time, and its cells are not text as under DHIS2's "Data"."""
    is_time = column.is_numeric or column.holds_month_names or column.label_unit
    return bool(is_time and time_kind(column.name))


def _gives_time(column: Column, has_years: bool) -> bool:
    """Whether the column times the rows, so that headings such as "Census 2010" do not."""
    if len(column.distinct) < 2 or names(column.name, Role.STAMP):
        return False
    if column.holds_split_years:
        return has_years
    kind = time_kind(column.name)
    return column.holds_dates or kind == PLAIN_TIME or (has_years and kind == YEAR)


def _unused(name: str, taken: Iterable[str]) -> str:
    return f"{name} (2)" if name in taken else name


def _check_headings(columns: list[Column], timed: dict[Column, tuple[str, str]]) -> None:
    """Refuse a heading that could be either of two months, or a period that has two columns."""
    for column in columns:
        if is_ambiguous_month(column.name):
            message = Message(
                "the heading '{name}' could be either of two months; write it out.",
                name=column.name,
            )
            raise InputError(message)
    seen: dict[tuple[object, str], Column] = {}
    for column, (period, name) in timed.items():
        first = seen.setdefault((month_number(period) or period, name), column)
        if first is not column:
            message = Message(
                "the headings '{first}' and '{second}' name the same period; remove or rename one.",
                first=first.name,
                second=_COLUMN_NUMBER.sub("", column.name),
            )
            raise InputError(message)
