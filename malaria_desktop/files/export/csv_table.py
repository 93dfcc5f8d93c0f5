"""Writing a table of numbers as CSV."""

import csv
import io
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from malaria_desktop.files.text import atomic_write
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.run import Run, simulate_while_valid

_BLOCK = 2000


def run_columns(
    run: Run,
    others: Sequence[tuple[str, Scenario]] = (),
    tick: Callable[[float], None] = lambda _: None,
) -> dict[str, Array]:
    """The run's own series, then those of each (label, scenario) at the same times, labelled in brackets."""
    columns = {"t": run.times, **run.series}
    for number, (label, scenario) in enumerate(others, 1):
        other = simulate_while_valid(scenario, run.times, tick)
        label = (
            f"{label} #{number}" if any(name.endswith(f"[{label}]") for name in columns) else label
        )
        for name, values in other.series.items():
            columns[f"{name} [{label}]"] = np.pad(
                values, (0, len(run.times) - len(values)), constant_values=np.nan
            )
    return columns


def csv_blocks(columns: Mapping[str, Array], decimal_comma: bool = False) -> Iterator[str]:
    """One header row, then every number in full. What is undefined is left blank.

    With `decimal_comma`, semicolons part the columns, as spreadsheets expect wherever a comma is the decimal mark.
    """
    separator = ";" if decimal_comma else ","
    header = io.StringIO()
    writer = csv.writer(header, delimiter=separator, lineterminator="\n")
    writer.writerow(map(_as_text, columns))
    if any(column.dtype.kind == "U" for column in columns.values()):
        for row in zip(*(column.tolist() for column in columns.values()), strict=True):
            writer.writerow(
                [_as_text(x) if isinstance(x, str) else _as_number(x, decimal_comma) for x in row]
            )
        yield header.getvalue()
        return
    yield header.getvalue()
    for first in range(0, len(next(iter(columns.values()))), _BLOCK):
        rows = np.column_stack(
            [column[first : first + _BLOCK] for column in columns.values()]
        ).tolist()
        block = "".join(
            separator.join([repr(x) if math.isfinite(x) else "" for x in row]) + "\n"
            for row in rows
        )
        yield block.replace(".", ",") if decimal_comma else block


def _as_text(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def _as_number(value: float, decimal_comma: bool) -> str:
    return repr(value).replace(".", "," if decimal_comma else ".") if math.isfinite(value) else ""


def write_csv(
    path: Path,
    columns: Mapping[str, Array],
    decimal_comma: bool = False,
    tick: Callable[[float], None] = lambda _: None,
) -> None:
    """`tick` is given the share that is written, and may raise to cancel."""
    rows = len(next(iter(columns.values())))
    with atomic_write(path) as file:
        for number, block in enumerate(csv_blocks(columns, decimal_comma)):
            tick(min(number * _BLOCK / max(rows, 1), 1.0))
            # Excel reads UTF-8 only after a byte-order mark, which trips other readers: so only where it is needed.
            file.write(block.encode("utf-8" if block.isascii() else "utf-8-sig"))
