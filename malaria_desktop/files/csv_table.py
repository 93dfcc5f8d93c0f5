"""Writing a table of numbers as CSV."""

import csv
import io
import math
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

import numpy as np

from malaria_desktop.files.text import replacing
from malaria_desktop.numerics.codegen import Array
from malaria_desktop.numerics.run import Run

_BLOCK = 2000


def run_columns(run: Run) -> dict[str, Array]:
    return {"t": run.times, **run.series}


def csv_blocks(columns: Mapping[str, Array], decimal_comma: bool = False) -> Iterator[str]:
    """One header row, then every number in full. What is undefined is left blank.

    With `decimal_comma`, semicolons part the columns, as spreadsheets expect wherever a comma is the decimal mark.
    """
    separator = ";" if decimal_comma else ","
    header = io.StringIO()
    # A spreadsheet would run a heading that starts like a formula.
    names = [f"'{name}" if name.startswith(("=", "+", "-", "@", "\t", "\r")) else name for name in columns]
    csv.writer(header, delimiter=separator, lineterminator="\n").writerow(names)
    yield header.getvalue()
    for first in range(0, len(next(iter(columns.values()))), _BLOCK):
        rows = np.column_stack([column[first : first + _BLOCK] for column in columns.values()]).tolist()
        block = "".join(separator.join([repr(x) if math.isfinite(x) else "" for x in row]) + "\n" for row in rows)
        yield block.replace(".", ",") if decimal_comma else block


def write_csv(
    path: Path,
    columns: Mapping[str, Array],
    decimal_comma: bool = False,
    tick: Callable[[float], None] = lambda _: None,
) -> None:
    """`tick` is given the share that is written, and may raise to cancel."""
    rows = len(next(iter(columns.values())))
    with replacing(path) as file:
        for number, block in enumerate(csv_blocks(columns, decimal_comma)):
            tick(min(number * _BLOCK / max(rows, 1), 1.0))
            # Excel reads UTF-8 only after a byte-order mark, which trips other readers: so only where it is needed.
            file.write(block.encode("utf-8" if block.isascii() else "utf-8-sig"))
