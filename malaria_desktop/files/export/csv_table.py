"""Writing a table of numbers as CSV."""

import csv
import io
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from malaria_desktop.files.text import atomic_write
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.integrate.derived import effective_r_series
from malaria_desktop.numerics.run import Run, simulate_while_valid

# Rows are formatted this many at a time, so that a long export can report progress and be stopped.
_BLOCK_ROWS = 2000
# A spreadsheet would run a cell that starts with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def run_columns(
    run: Run,
    others: Sequence[tuple[str, Scenario]] = (),
    report_progress: Callable[[float], None] = lambda _: None,
) -> dict[str, Array]:
    """The columns of a run's table: its times and series, then those of other runs.

    Each (label, scenario) of `others` is simulated at the same times, and its columns are headed
    "name [label]". They hold NaN after the point at which such a run stops. The main run's
    effective reproduction number comes last.
    """
    columns = {"t": run.times, **run.series}
    for number, (label, scenario) in enumerate(others, 1):
        other = simulate_while_valid(scenario, run.times, report_progress)
        if any(name.endswith(f"[{label}]") for name in columns):
            label = f"{label} #{number}"
        for name, values in other.series.items():
            missing = len(run.times) - len(values)
            columns[f"{name} [{label}]"] = np.pad(values, (0, missing), constant_values=np.nan)
    for series in effective_r_series(run.scenario.model):
        columns[series.name] = run.effective_r
    return columns


def csv_blocks(columns: Mapping[str, Array], decimal_comma: bool = False) -> Iterator[str]:
    """Yield the CSV text in parts: a header row, then every number in full precision.

    A value that is not finite is left blank. With `decimal_comma`, semicolons separate the columns,
    as spreadsheets expect wherever a comma is the decimal mark.
    """
    separator = ";" if decimal_comma else ","
    header = [_escape_formula(name) for name in columns]
    if any(column.dtype.kind == "U" for column in columns.values()):
        # Text may need quoting, so such a table goes through the csv module, in one part.
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        body = ([_format_cell(value, decimal_comma) for value in row] for row in rows)
        yield _quoted_rows([header, *body], separator)
        return
    yield _quoted_rows([header], separator)
    for first in range(0, _row_count(columns), _BLOCK_ROWS):
        block = [column[first : first + _BLOCK_ROWS] for column in columns.values()]
        text = _numeric_rows(np.column_stack(block), separator)
        yield text.replace(".", ",") if decimal_comma else text


def write_csv(
    path: Path,
    columns: Mapping[str, Array],
    decimal_comma: bool = False,
    report_progress: Callable[[float], None] = lambda _: None,
) -> None:
    """Save the columns as CSV. `report_progress` takes the fraction done, and may raise to stop."""
    row_count = _row_count(columns)
    with atomic_write(path) as file:
        for number, block in enumerate(csv_blocks(columns, decimal_comma)):
            report_progress(min(number * _BLOCK_ROWS / max(row_count, 1), 1.0))
            # Excel reads UTF-8 only after a byte-order mark. That trips other readers, so it is
            # written only where it is needed. Only the first block can hold text.
            file.write(block.encode("utf-8" if block.isascii() else "utf-8-sig"))


def _row_count(columns: Mapping[str, Array]) -> int:
    return len(next(iter(columns.values())))


def _quoted_rows(rows: Iterable[Sequence[str]], separator: str) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _numeric_rows(values: Array, separator: str) -> str:
    return "".join(
        separator.join([repr(value) if math.isfinite(value) else "" for value in row]) + "\n"
        for row in values.tolist()
    )


def _format_cell(value: str | float, decimal_comma: bool) -> str:
    if isinstance(value, str):
        return _escape_formula(value)
    if not math.isfinite(value):
        return ""
    return repr(value).replace(".", ",") if decimal_comma else repr(value)


def _escape_formula(text: str) -> str:
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text
