"""The commands that work on a data file: data and fit."""

import argparse
import json
import sys
from dataclasses import asdict
from pathlib import Path

from malaria_desktop.cli.commands import NAME_WIDTH, TEXT_DIGITS
from malaria_desktop.cli.options import OptionSyntax, scene_from_options
from malaria_desktop.files.data.options import ReadOptions
from malaria_desktop.files.data.reader import read_table
from malaria_desktop.files.data.table import DataTable
from malaria_desktop.files.text import read_bytes
from malaria_desktop.model.errors import error_context
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.number_input import parse_number
from malaria_desktop.model.observations import with_offset
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.fitting.fit import Fit, fit
from malaria_desktop.numerics.fitting.unknowns import checked_bounds
from malaria_desktop.numerics.progress import ignore_progress
from malaria_desktop.wording.estimates import (
    format_estimate,
    goodness_sentences,
    residual_sentences,
)

# One item of the comma-separated list after --free.
_FREE_SYNTAX = OptionSyntax("NAME[=LOW:HIGH]", r"([^=]+)(?:=([^:]+):(.+))?")


def show_data(options: argparse.Namespace) -> None:
    """The `data` command: print how a data file was read, as a summary or as JSON."""
    table = _read_data(options)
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
    summary = tr("{count} rows over {days} days, timed by '{column}'.")
    print(summary.format(count=len(table.t), days=format_number(table.t[-1]), column=table.time))
    if table.start:
        print(tr("The first is on {date}.").format(date=table.start))
    for name, column in table.series.items():
        values = [value for value in column if value is not None]
        line = tr("{name}: {count} values that sum to {total}")
        total = format_number(sum(values), TEXT_DIGITS)
        print(" ", line.format(name=name, count=len(values), total=total))
    for note in _all_notes(table):
        print(note)


def fit_model(options: argparse.Namespace) -> None:
    """The `fit` command: fit the values named by --free to the data, and print the estimates."""
    scenario = scene_from_options(options).scenario
    table = _read_data(options)
    per_period = None if options.values is None else options.values == "per-period"
    with error_context(options.data):
        table.values(options.column)
    data = table.observations(options.column, scenario.model, options.to, per_period)
    if options.offset is not None:
        with error_context("--offset"):
            data = with_offset(data, parse_number(options.offset))
    bounds = _parse_bounds(options.free, scenario)
    result = fit(ignore_progress, scenario, data, bounds, options.method)
    messages = (*table.left_out, *table.notes_for(scenario.model), *result.warnings)
    warnings = [str(message) for message in messages]
    assert result.goodness is not None
    if options.json:
        print(json.dumps({**_fit_as_json(result), "warnings": warnings}))
    else:
        for name, estimate in result.estimates.items():
            print(f"{name:{NAME_WIDTH}} {format_estimate(estimate)}")
        print(" ".join(goodness_sentences(result.goodness) + residual_sentences(result.goodness)))
    for text in warnings:
        print(tr("warning: {text}").format(text=text), file=sys.stderr)


def _fit_as_json(result: Fit) -> dict[str, object]:
    assert result.band is not None
    assert result.goodness is not None
    low, high = result.band.tolist()
    return {
        "parameters": {name: asdict(estimate) for name, estimate in result.estimates.items()},
        "residuals": result.residuals.tolist(),
        "fitted": result.predicted.tolist(),
        "band": {"low": low, "high": high},
        "goodness": asdict(result.goodness),
    }


def _parse_bounds(free: str, scenario: Scenario) -> dict[str, tuple[float, float]]:
    """The bounds of each unknown that --free names: those given, or else its default ones."""
    bounds = {}
    for text in free.split(","):
        with error_context(f"--free {text}"):
            name, low, high = _FREE_SYNTAX.split(text)
            given = (parse_number(low), parse_number(high)) if low else None
            bounds[name] = checked_bounds(scenario, name, given)
    return bounds


def _read_data(options: argparse.Namespace) -> DataTable:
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
        return read_table(read_bytes(Path(options.data)), read_options)
