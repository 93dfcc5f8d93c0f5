"""The `data` command, and the reading of the file that it and --data name."""

import argparse
import json
from functools import lru_cache
from pathlib import Path

from malaria_desktop.cli.text_output import TEXT_DIGITS
from malaria_desktop.files.data.options import ReadOptions
from malaria_desktop.files.data.reader import read_table
from malaria_desktop.files.data.table import DataTable
from malaria_desktop.files.text import read_bytes
from malaria_desktop.model.errors import error_context
from malaria_desktop.model.language import tr, tr_plural
from malaria_desktop.model.messages import Message
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.time_unit import DAY
from malaria_desktop.model.time_wording import duration_phrase


def show_data(options: argparse.Namespace) -> None:
    """The `data` command: print how a data file was read, as a summary or as JSON."""
    table = read_data(options)
    with error_context(options.data):
        table.values(table.likeliest_series)
    if options.json:
        print(json.dumps(_table_as_json(table)))
    else:
        _print_summary(table)


def _table_as_json(table: DataTable) -> dict[str, object]:
    return {
        "start": table.start,
        "t": table.t,
        "periods": table.periods,
        "series": table.series,
        "time_column": table.time,
        "place": table.place or None,
        "places": table.places,
        "notes": [str(note) for note in _all_notes(table)],
    }


def _all_notes(table: DataTable) -> list[Message]:
    unread = [
        Message("The column '{name}' was left out: {reason}", name=name, reason=str(error))
        for name, error in table.errors.items()
    ]
    return [*table.left_out, *unread, *table.notes]


def _print_summary(table: DataTable) -> None:
    count = len(table.t)
    summary = tr_plural(
        "{count} row over {duration}, timed by '{column}'.",
        "{count} rows over {duration}, timed by '{column}'.",
        count,
    )
    print(
        summary.format(count=count, duration=duration_phrase(DAY, table.t[-1]), column=table.time)
    )
    if table.start:
        print(tr("The first is on {date}.").format(date=table.start))
    for name, column in table.series.items():
        values = [value for value in column if value is not None]
        line = tr_plural(
            "{name}: {count} value, which is {total}",
            "{name}: {count} values that sum to {total}",
            len(values),
        )
        total = format_number(sum(values), TEXT_DIGITS)
        print(" ", line.format(name=name, count=len(values), total=total))
    for note in _all_notes(table):
        print(note)


def read_data(options: argparse.Namespace) -> DataTable:
    """The table in the file that the options name, read as they say."""
    with error_context(options.data):
        read_options = ReadOptions(
            time=options.time,
            place=options.place,
            decimal=options.decimal,
            dates=options.dates,
            sheet=options.sheet,
            header=options.header,
            period=options.period,
            sum_by=None if options.sum_by is None else tuple(options.sum_by),
            rows=options.rows,
            dashes=options.dashes,
        )
        return _cached_table(read_bytes(Path(options.data)), read_options)


@lru_cache(maxsize=1)
def _cached_table(contents: bytes, options: ReadOptions) -> DataTable:
    """One command may need the table for its drivers, its warnings and its observations."""
    return read_table(contents, options)
