"""The numbers in a table's columns."""

import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from malaria_desktop.files.data.cells import Cell
from malaria_desktop.files.data.columns import Column
from malaria_desktop.files.data.headings import Role, names
from malaria_desktop.files.data.layout import Layout
from malaria_desktop.files.data.numbers import (
    DASHES,
    decimal_mark,
    evident_marks,
    is_blank,
    is_number,
    parse_cells,
)
from malaria_desktop.files.data.options import DASH_ZERO, ReadOptions
from malaria_desktop.model.errors import InputError, LineNumber, error_context
from malaria_desktop.model.messages import Message
from malaria_desktop.model.number_input import quoted_input
from malaria_desktop.numerics.arrays import Array

# Climate files write these for a missing value. They are taken for that where no other value is
# below _LOWEST_PLAIN_VALUE.
_MISSING_CODES = (-99.9, -99.99, -999.0, -999.9, -9999.0)
_LOWEST_PLAIN_VALUE = -50
_NUMBER_WITH_UNIT = re.compile(r"[-+]?\d[\d.,]* ?[^\d\s+]{1,3}")


def holds_values(column: Column) -> bool:
    """Whether the column is meant to hold numbers, even if some or all cannot be read."""
    if column.is_numeric or not column.sample or column.share(is_number) == 0.5:
        return True
    if column.mostly(lambda cell: _NUMBER_WITH_UNIT.fullmatch(str(cell))):
        return True
    return names(column.name, Role.COUNT) and any(map(is_number, column.sample))


class ValueReader:
    """A reader of a table's numbers. `notes` collects remarks on those that it has read."""

    def __init__(self, layout: Layout, separator: str, options: ReadOptions) -> None:
        self._layout = layout
        self._separator = separator
        self._options = options
        self.notes: dict[Message, None] = {}

    def decimal_mark(self, column: Column, cells: Sequence[Cell] = ()) -> str:
        """The column's decimal mark. If it has no clear one, those of its `cells` may have."""
        if self._options.decimal:
            return self._options.decimal
        try:
            return decimal_mark(column.distinct, lambda: self._evident_marks, self._separator)
        except InputError:
            if not cells:
                raise
            return decimal_mark(cells, lambda: self._evident_marks, self._separator)

    @cached_property
    def _evident_marks(self) -> set[str]:
        numeric = (column for column in self._layout.columns if column.is_numeric)
        return {mark for column in numeric for mark in evident_marks(column.distinct)}

    def read(self, column: Column, rows: Array) -> Array:
        """The column's numbers in these rows, with NaN for a blank. Raises InputError for text."""
        codes, firsts, by_row = np.unique(
            column.codes[rows], return_index=True, return_inverse=True
        )
        cells = [column.distinct[code] for code in codes.tolist()]
        with error_context(column.name):
            mark = self.decimal_mark(column, cells)
        numbers = parse_cells(cells, mark)
        for index in np.flatnonzero(np.isnan(numbers)).tolist():
            cell = cells[index]
            if not is_blank(cell):
                message = Message(
                    "'{text}' in '{column}' is not a number; mend it or leave it blank.",
                    text=quoted_input(str(cell)),
                    column=column.name,
                )
                raise InputError(message, LineNumber(self._layout.lines[rows[firsts[index]]]))
            if cell in DASHES and self._options.dashes == DASH_ZERO:
                numbers[index] = 0.0
            elif cell in DASHES and not {"0", 0.0}.intersection(column.distinct):
                note = Message("Dashes were read as blanks. If they stand for zero, say so.")
                self.notes[note] = None
        is_code = np.isin(numbers, _MISSING_CODES)
        if is_code.any() and not (numbers[~is_code] < _LOWEST_PLAIN_VALUE).any():
            self.notes[Message("{code} was read as a blank.", code=numbers[is_code][0])] = None
            numbers[is_code] = np.nan
        return numbers[by_row]
