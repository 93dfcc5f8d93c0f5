"""The drop-down lists with which the user corrects how a table is read."""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations
from typing import Any

from PySide6.QtWidgets import QFormLayout

from malaria_desktop.files.data.dates import DAY_FIRST, MONTH_FIRST
from malaria_desktop.files.data.numbers import COMMA, POINT
from malaria_desktop.files.data.options import (
    DASH_BLANK,
    DASH_ZERO,
    ONE_CASE,
    ONE_PERIOD,
    Choices,
    ReadOptions,
)
from malaria_desktop.gui.widgets.basics import row
from malaria_desktop.gui.widgets.combo_box import Item, RichComboBox
from malaria_desktop.model.language import tr
from malaria_desktop.model.time_unit import DAY, MONTH, WEEK, YEAR

LIST_LETTERS = 14
"""The width to which a drop-down list may shrink."""
# Sums are offered by every combination of up to this many of the columns that name the places.
_MAX_COMBINED_COLUMNS = 3
# The options that name something in the table, each of which depends on those before it.
_NAMING_OPTIONS = ("sheet", "header", "time", "rows", "sum_by", "place")


class OptionLists:
    """A drop-down list for each of the `options`. A pick from one calls `changed`."""

    def __init__(self, changed: Callable[[], object]) -> None:
        self.options = ReadOptions()
        self._changed = changed
        self._groupings: list[tuple[str, ...] | None] = []

        def option_list(
            field: str, name: str, value_of: Callable[[str], object] = str
        ) -> RichComboBox:
            return RichComboBox(name, lambda data: self._set(field, value_of(data)), LIST_LETTERS)

        self.sheet = option_list("sheet", tr("Sheet"))
        self.header = option_list("header", tr("Header row"), int)
        self.time = option_list("time", tr("Time column"))
        self.period = option_list("period", tr("The period that each row covers"))
        self.rows = option_list("rows", tr("What each row is"))
        self.grouping = option_list(
            "sum_by", tr("Places and sums"), lambda index: self._groupings[int(index)]
        )
        self.place = option_list("place", tr("Place"))
        self.decimal = option_list("decimal", tr("Decimal mark"))
        self.dates = option_list("dates", tr("Order of dates"))
        self.dashes = option_list("dashes", tr("What a dash stands for"))
        self.time.setPlaceholderText(tr("Choose the time column"))
        self.header.setPlaceholderText(tr("Choose the header row"))
        self._fill_fixed_lists()

    def add_to(self, form: QFormLayout) -> None:
        form.addRow(tr("Table"), row(self.sheet, self.header, self.rows, stretch=self.header))
        form.addRow(tr("Time"), row(self.time, self.period, self.dates, stretch=self.time))
        form.addRow(tr("Place"), row(self.grouping, self.place))
        form.addRow(tr("Numbers"), row(self.decimal, self.dashes))

    def show_choices(self, choices: Choices) -> None:
        """Fill the lists with what the file offers, and select what was taken."""
        self.sheet.set_items(((name, name) for name in choices.sheets), choices.sheet)
        self.sheet.setVisible(len(choices.sheets) > 1)
        headers: list[Item] = [
            (tr("Line {line}: {text}").format(line=line, text=text), str(line))
            for line, text in choices.first_rows.items()
        ]
        self.header.set_items([*headers, (tr("No header"), "0")], str(choices.header))
        self.time.set_items(((name, name) for name in choices.times), choices.time)
        self.rows.setCurrentIndex(self.rows.findData(self.options.rows))
        self._groupings = _groupings(choices, self.options.sum_by)
        texts = (_grouping_text(each, choices) for each in self._groupings)
        self.grouping.set_items(
            ((text, str(index)) for index, text in enumerate(texts)),
            str(self._groupings.index(self.options.sum_by)),
        )
        self.place.set_items(((name, name) for name in choices.places), choices.place)
        self.place.setVisible(bool(choices.places))

    def _set(self, field: str, value: Any) -> None:
        later = (
            _NAMING_OPTIONS[_NAMING_OPTIONS.index(field) + 1 :] if field in _NAMING_OPTIONS else ()
        )
        defaults = {name: getattr(ReadOptions(), name) for name in later}
        self.options = replace(self.options, **{field: value}, **defaults)
        self._changed()

    def _fill_fixed_lists(self) -> None:
        periods = [(tr("Period: detect"), ""), (tr("A day"), DAY), (tr("A week"), WEEK)]
        self.period.set_items([*periods, (tr("A month"), MONTH), (tr("A year"), YEAR)])
        kinds = [(tr("A row is a period"), ONE_PERIOD), (tr("A row is one case"), ONE_CASE)]
        self.rows.set_items([(tr("Rows: detect"), ""), *kinds])
        marks = [(tr("Decimal point"), POINT), (tr("Decimal comma"), COMMA)]
        self.decimal.set_items([(tr("Decimal mark: detect"), ""), *marks])
        orders = [(tr("Day first"), DAY_FIRST), (tr("Month first"), MONTH_FIRST)]
        self.dates.set_items([(tr("Dates: detect"), ""), *orders])
        self.dashes.set_items(
            [(tr("A dash is blank"), DASH_BLANK), (tr("A dash is zero"), DASH_ZERO)]
        )


def _groupings(choices: Choices, chosen: tuple[str, ...] | None) -> list[tuple[str, ...] | None]:
    """The values that ReadOptions.sum_by is offered, from the finest to the coarsest."""
    found = choices.place_columns
    counts = range(_MAX_COMBINED_COLUMNS, 0, -1)
    parts = [each for count in counts for each in combinations(found, count)]
    others = [(name,) for name in choices.label_columns]
    return list(dict.fromkeys([None, found, *parts, *others, (), chosen]))


def _grouping_text(sum_by: tuple[str, ...] | None, choices: Choices) -> str:
    if sum_by is None and choices.place_columns:
        return tr("A series for each: {columns}").format(columns=", ".join(choices.place_columns))
    if sum_by is None:
        return tr("One series")
    if sum_by:
        return tr("A sum for each: {columns}").format(columns=", ".join(sum_by))
    return tr("The sum of all rows at each time")
