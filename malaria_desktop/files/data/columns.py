"""A column of a table. Its cells repeat a lot, so each distinct one is examined only once."""

import re
import unicodedata
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from malaria_desktop.files.data.cells import Cell, cell_text
from malaria_desktop.files.data.dates import month_number
from malaria_desktop.files.data.headings import is_summary, is_unknown, time_kind
from malaria_desktop.files.data.numbers import POINT, is_blank, is_number, parse_cell
from malaria_desktop.files.data.periods import first_of_split_year, is_period, read_label
from malaria_desktop.numerics.arrays import Array

# What a column holds is judged from at most this many of its cells.
_SAMPLE_SIZE = 60
_MONTH = re.compile(r"\d{4}[-/](0\d|1[0-2])")
_GOLDEN_RATIO = (1 + 5**0.5) / 2


class Column:
    """A heading and the cells under it."""

    def __init__(self, name: str, cells: list[Cell]) -> None:
        self.name = name
        self.cells = cells

    @cached_property
    def distinct(self) -> list[Cell]:
        """The distinct cells, in order of first appearance."""
        return list(dict.fromkeys(self.cells))

    @cached_property
    def codes(self) -> Array:
        """For each row, the index of its cell in `distinct`."""
        index = {cell: code for code, cell in enumerate(self.distinct)}
        return np.fromiter(map(index.__getitem__, self.cells), np.int64, len(self.cells))

    @cached_property
    def label_codes(self) -> Array:
        """Like `codes`, but equal for labels that differ only in case, form or a last full stop."""
        keys = [
            unicodedata.normalize("NFKC", self.label(cell)).casefold().rstrip(".")
            for cell in self.distinct
        ]
        index = {key: code for code, key in enumerate(dict.fromkeys(keys))}
        return np.array([index[key] for key in keys])[self.codes]

    def label(self, cell: Cell) -> str:
        """A cell as the name of a place. A number is written plainly, but 007 stays."""
        text = cell_text(cell)
        number = parse_cell(text, POINT) if self.is_numeric and not text.isdecimal() else None
        return text if number is None else cell_text(number)

    @cached_property
    def sample(self) -> list[Cell]:
        """Cells that are not blank, from all along the column."""
        filled = _filled(_spread(self.cells))
        return filled if len(filled) >= _SAMPLE_SIZE / 4 else _spread(_filled(self.cells))

    def share(self, test: Callable[[Cell], object]) -> float:
        """The share of the sample that passes `test`, among the cells that are not like "Total"."""
        cells = [cell for cell in self.sample if cell not in self._remarks]
        passing = {cell for cell in set(cells) if test(cell)}
        return sum(cell in passing for cell in cells) / max(len(cells), 1)

    def mostly(self, test: Callable[[Cell], object]) -> bool:
        return self.share(test) > 0.5

    @cached_property
    def _remarks(self) -> set[str]:
        texts = {cell for cell in self.sample if isinstance(cell, str) and cell[0].isalpha()}
        return {text for text in texts if is_summary(text) or is_unknown(text)}

    @cached_property
    def is_numeric(self) -> bool:
        return self.mostly(is_number)

    @cached_property
    def holds_dates(self) -> bool:
        """Whether it holds dates or periods, of which some are not plain numbers."""
        texts = (cell for cell in self.sample if not is_number(cell))
        return any(map(is_period, texts)) and self.mostly(is_period) and not self.holds_month_names

    @cached_property
    def holds_split_years(self) -> bool:
        """Whether it holds years such as 2019/20. By itself, 2010-11 is more likely a month."""
        periods = set(filter(is_period, set(self.sample))) if self.holds_dates else set()
        if not periods or not all(map(first_of_split_year, periods)):
            return False
        return len(periods) > 1 or not _MONTH.fullmatch(str(periods.pop()))

    @cached_property
    def holds_month_names(self) -> bool:
        return not self.is_numeric and self.mostly(month_number)

    @cached_property
    def label_unit(self) -> str:
        """The unit of time in its labels, if they are like "Semana 01"."""
        read = partial(read_label, heading_unit=time_kind(self.name))
        if self.is_numeric or not self.mostly(read):
            return ""
        return next(label[0] for label in map(read, self.sample) if label)


def _filled(cells: list[Cell]) -> list[Cell]:
    blanks = set(filter(is_blank, set(cells)))
    return [cell for cell in cells if cell not in blanks]


def _spread(cells: list[Cell]) -> list[Cell]:
    """At most _SAMPLE_SIZE of the cells. The steps vary, since a table often repeats in blocks."""
    if len(cells) <= _SAMPLE_SIZE:
        return cells
    return [cells[int(k * _GOLDEN_RATIO % 1 * len(cells))] for k in range(_SAMPLE_SIZE)]
