"""From a column of a table to the values that a parameter follows."""

from malaria_desktop.files.data.table import DataTable
from malaria_desktop.model.drivers import MAX_DRIVER_ROWS, Column
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message, PluralMessage
from malaria_desktop.model.model import Model


def column_of(table: DataTable, name: str, model: Model) -> Column:
    """The column `name` without its blanks, with its times in the model's unit."""
    every_row = zip(table.times_for(model), table.values(name), strict=True)
    rows = [(time, value) for time, value in every_row if value is not None]
    if not 0 < len(rows) <= MAX_DRIVER_ROWS:
        message = PluralMessage(
            "'{column}' has {count} value; choose a column with from 1 to {limit}.",
            "'{column}' has {count} values; choose a column with from 1 to {limit}.",
            column=name,
            count=len(rows),
            limit=MAX_DRIVER_ROWS,
        )
        raise InputError(message)
    times, values = zip(*rows, strict=True)
    return Column(name, times, values, table.start or "")


def blank_warnings(table: DataTable, name: str) -> list[Message]:
    """A warning if the column has blanks, through which a parameter keeps its value."""
    if blanks := table.values(name).count(None):
        message = Message(
            "'{column}' is blank in {count} of its rows, where the value before holds.",
            column=name,
            count=blanks,
        )
        return [message]
    return []
