"""The `fit` command."""

import argparse
import json
import sys
from dataclasses import asdict

from malaria_desktop.cli.data_command import read_data
from malaria_desktop.cli.drivers import driver_warnings
from malaria_desktop.cli.option_syntax import FREE_SYNTAX
from malaria_desktop.cli.options import scene_from_options
from malaria_desktop.cli.text_output import NAME_WIDTH
from malaria_desktop.files.data.observed import observations_of
from malaria_desktop.model.errors import error_context
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_input import parse_number
from malaria_desktop.model.observations import with_offset
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import with_aligned_drivers
from malaria_desktop.numerics.fitting.fit import Fit, fit
from malaria_desktop.numerics.fitting.unknowns import checked_bounds
from malaria_desktop.numerics.progress import ignore_progress
from malaria_desktop.wording.estimates import (
    format_estimate,
    goodness_sentences,
    residual_sentences,
)


def fit_model(options: argparse.Namespace) -> None:
    """The `fit` command: fit the values named by --free to the data, and print the estimates."""
    scenario = scene_from_options(options).scenario
    table = read_data(options)
    per_period = None if options.values is None else options.values == "per-period"
    with error_context(options.data):
        table.values(options.column)
    data = observations_of(table, options.column, scenario.model, options.to, per_period)
    if options.offset is not None:
        with error_context("--offset"):
            data = with_offset(data, parse_number(options.offset))
    scenario = with_aligned_drivers(scenario, data)
    bounds = _parse_bounds(options.free, scenario)
    result = fit(ignore_progress, scenario, data, bounds, options.method)
    messages = dict.fromkeys((*driver_warnings(scenario, options), *result.warnings))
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
            name, low, high = FREE_SYNTAX.split(text)
            given = (parse_number(low), parse_number(high)) if low else None
            bounds[name] = checked_bounds(scenario, name, given)
    return bounds
