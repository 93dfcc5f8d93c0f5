"""Separating the places in a table that holds a time series for each of several."""

import re
from dataclasses import dataclass

from malaria_desktop.files.data.dates import is_date
from malaria_desktop.files.data.layout import Layout
from malaria_desktop.files.data.numbers import is_number
from malaria_desktop.files.data.times import mostly
from malaria_desktop.model.errors import InputError, unknown_name_error
from malaria_desktop.model.messages import Message

# The heading of a column that may identify places even by numbers, such as "Site" or "geo_id".
_PLACE_HEADING = re.compile(r"(\b|_)(id|code|district|place|site|region)\b", re.IGNORECASE)


@dataclass(frozen=True)
class PlaceSelection:
    """One place of a table, and the indices of its rows. With no places, "" has every row."""

    place: str
    all_places: list[str]
    rows: list[int]


def select_place(
    layout: Layout, time_columns: tuple[str, ...], days: list[float], wanted: str
) -> PlaceSelection:
    """Select the `wanted` place, or the first. A table has places only if its times repeat.

    The places are given by the first column that tells rows with the same time apart, or else by
    all the columns of text together.
    """
    text_columns = [
        name
        for name, cells in layout.columns.items()
        if name not in time_columns and not mostly(cells, is_number) and not mostly(cells, is_date)
    ]
    if len(set(days)) == len(days):
        if wanted and not any(wanted in layout.columns[name] for name in text_columns):
            raise unknown_name_error(Message("place"), wanted, [])
        return PlaceSelection("", [], list(range(len(days))))
    code_columns = [name for name in layout.columns if _PLACE_HEADING.search(name)]
    single_columns = [[name] for name in text_columns + code_columns]
    for names in [*single_columns, text_columns]:
        labels = _row_labels(layout, names)
        if len(set(zip(labels, days, strict=True))) == len(days):
            return _select(labels, wanted)
    raise _repeated_time_error(layout.lines, _row_labels(layout, text_columns), days)


def _row_labels(layout: Layout, names: list[str]) -> list[str]:
    rows = range(len(layout.lines))
    return [", ".join(str(layout.columns[name][row]) for name in names) for row in rows]


def _select(labels: list[str], wanted: str) -> PlaceSelection:
    places = list(dict.fromkeys(labels))
    place = wanted or places[0]
    if place not in places:
        raise unknown_name_error(Message("place"), place, places)
    rows = [row for row, label in enumerate(labels) if label == place]
    return PlaceSelection(place, places, rows)


def _repeated_time_error(lines: list[int], labels: list[str], days: list[float]) -> InputError:
    keys = list(zip(labels, days, strict=True))
    first_row: dict[tuple[str, float], int] = {}
    row_pairs = ((first_row.setdefault(key, row), row) for row, key in enumerate(keys))
    first, second = next((lines[one], lines[other]) for one, other in row_pairs if one != other)
    message = Message(
        "lines {first} and {second} have the same time; remove one, or choose another time column.",
        first=first,
        second=second,
    )
    return InputError(message)
