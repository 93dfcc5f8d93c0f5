"""The table that shows the first rows of a data file as they were read."""

import datetime

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QTableWidget, QTableWidgetItem

from malaria_desktop.files.data.table import DataTable
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.time_wording import column_heading

_MAX_ROWS = 60
_MAX_SERIES = 20
_DIGITS = 8
# A time that has been converted to another unit seldom has an end to its decimals.
_CONVERTED_TIME_DIGITS = 4
# In text heights: the smallest size of the table, and the greatest width of a column.
_WIDTH = 40
_HEIGHT = 11
_MAX_COLUMN_WIDTH = 14


class DataPreview(QTableWidget):
    """A read-only table of the times, periods and values that were read."""

    def __init__(self, text_height: int) -> None:
        super().__init__()
        self._padding = text_height
        self.setAccessibleName(tr("The table as it was read"))
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.horizontalHeader().setMaximumSectionSize(_MAX_COLUMN_WIDTH * text_height)
        self.horizontalHeader().setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setMinimumSize(_WIDTH * text_height, _HEIGHT * text_height)

    def show_table(self, table: DataTable, model: Model, column: str) -> None:
        """Show the times in the model's unit, and the series with `column` first."""
        columns = _time_columns(table, model)
        for name in sorted(table.series, key=lambda name: name != column)[:_MAX_SERIES]:
            columns.append((name, list(map(_cell_text, table.series[name][:_MAX_ROWS]))))
        self.setRowCount(min(len(table.t), _MAX_ROWS))
        self.setColumnCount(len(columns))
        self.setHorizontalHeaderLabels([heading for heading, _ in columns])
        for column_index, (_, cells) in enumerate(columns):
            for row_index, text in enumerate(cells):
                self.setItem(row_index, column_index, QTableWidgetItem(text))
        self.resizeColumnsToContents()
        for index in range(len(columns)):
            self.setColumnWidth(index, self.columnWidth(index) + self._padding)
        self.resizeRowsToContents()


def _time_columns(table: DataTable, model: Model) -> list[tuple[str, list[str]]]:
    """The heading and first cells of each column: any dates of the period, and the time."""
    days = table.t[:_MAX_ROWS]
    columns = []
    if table.start:
        first_date = datetime.date.fromisoformat(table.start)
        ends = [day + max(period - 1, 0) for day, period in zip(days, table.periods, strict=False)]
        for heading, offsets in ((tr("From"), days), (tr("To"), ends)):
            columns.append(
                (heading, [str(first_date + datetime.timedelta(day)) for day in offsets])
            )
    times = table.times_for(model)[:_MAX_ROWS]
    digits = _DIGITS if times == days else _CONVERTED_TIME_DIGITS
    heading = column_heading(table.unit_for(model))
    return [*columns, (heading, [format_number(time, digits) for time in times])]


def _cell_text(value: float | None) -> str:
    return tr("blank") if value is None else format_number(value, _DIGITS)
