"""From a column of a table to the values that a parameter follows."""

from malaria_desktop.files.data.table import DataTable
from malaria_desktop.model.drivers import MAX_DRIVER_ROWS, Column
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model


def column_of(table: DataTable, name: str, model: Model) -> Column:
    """The column `name` without its blanks, with its times in the model's unit."""
    filled = table.filled_rows(name, MAX_DRIVER_ROWS)
    all_times = table.times_for(model)
    times = tuple(all_times[row] for row in filled)
    return Column(name, times, tuple(filled.values()), table.start or "")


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
