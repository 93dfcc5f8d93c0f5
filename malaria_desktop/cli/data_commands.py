"""The commands that work on a data file."""

import argparse
import json
import sys
from dataclasses import asdict
from pathlib import Path

from malaria_desktop.cli.options import fields_of, scene_from
from malaria_desktop.files.data.table import DataTable, ReadOptions, read_table
from malaria_desktop.files.text import read_bytes
from malaria_desktop.model.errors import error_context
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.number_input import parse_number
from malaria_desktop.model.observations import shifted
from malaria_desktop.numerics.fitting.fit import fit
from malaria_desktop.numerics.fitting.unknowns import checked_bounds
from malaria_desktop.numerics.progress import ignore_progress
from malaria_desktop.wording.estimates import format_estimate


def show_data(options: argparse.Namespace) -> None:
    table = _table(options)
    if options.json:
        shown = {
            "start": table.start,
            "t": table.t,
            "series": table.series,
            "time_column": table.time,
        }
        print(
            json.dumps(
                shown
                | {
                    "place": table.place or None,
                    "places": table.places,
                    "notes": [*map(str, table.notes)],
                }
            )
        )
        return
    summary = tr("{count} rows over {days} days, timed by '{column}'.")
    print(summary.format(count=len(table.t), days=format_number(table.t[-1]), column=table.time))
    if table.start:
        print(tr("The first is on {date}.").format(date=table.start))
    for name, column in table.series.items():
        values = [value for value in column if value is not None]
        line = tr("{name}: {count} values that sum to {total}")
        print(" ", line.format(name=name, count=len(values), total=format_number(sum(values), 6)))
    for note in table.notes:
        print(note)


def fit_model(options: argparse.Namespace) -> None:
    scenario, table = scene_from(options).scenario, _table(options)
    per_period = None if options.values is None else options.values == "per-period"
    data = table.observations(options.column, scenario.model, options.to, per_period)
    if options.offset is not None:
        with error_context("--offset"):
            data = shifted(data, parse_number(options.offset))
    bounds = {}
    for text in options.free.split(","):
        with error_context(f"--free {text}"):
            name, low, high = fields_of(r"([^=]+)(?:=([^:]+):(.+))?", text, "NAME[=LOW:HIGH]")
            bounds[name] = checked_bounds(
                scenario, name, (parse_number(low), parse_number(high)) if low else None
            )
    result = fit(ignore_progress, scenario, data, bounds, options.method)
    warnings = [str(message) for message in (*table.notes, *result.warnings)]
    if options.json:
        parameters = {name: asdict(estimate) for name, estimate in result.estimates.items()}
        print(
            json.dumps(
                {
                    "parameters": parameters,
                    "residuals": result.residuals.tolist(),
                    "warnings": warnings,
                }
            )
        )
    for name, estimate in {} if options.json else result.estimates.items():
        print(f"{name:12} {format_estimate(estimate)}")
    for text in warnings:
        print(tr("warning: {text}").format(text=text), file=sys.stderr)


def _table(options: argparse.Namespace) -> DataTable:
    with error_context(options.data):
        reading = ReadOptions(options.time, options.place, options.decimal, options.dates)
        return read_table(read_bytes(Path(options.data)), reading)
