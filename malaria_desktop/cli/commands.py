"""The commands that work on a model alone: models, run, sweep and analyse."""

import argparse
import json
import math
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np

from malaria_desktop.cli.option_syntax import VARY_SYNTAX
from malaria_desktop.cli.options import scene_from_options
from malaria_desktop.cli.parser import PICTURE_KINDS
from malaria_desktop.cli.text_output import NAME_WIDTH, TEXT_DIGITS
from malaria_desktop.files.catalogue import built_in_models
from malaria_desktop.files.export.csv_table import csv_blocks, run_columns, write_csv
from malaria_desktop.model.drivers import overrun_warnings
from malaria_desktop.model.errors import ComputationError, InputError, error_context
from malaria_desktop.model.language import tr, tr_model
from malaria_desktop.model.messages import Message, join_sentences
from malaria_desktop.model.number_format import format_number, join_list
from malaria_desktop.model.number_input import parse_number
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.analysis import Analysis, analyse
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.outcome.cross_check import cross_check, lost_infection_warnings
from malaria_desktop.numerics.outcome.long_run import long_run_outcome
from malaria_desktop.numerics.outcome.result import Outcome
from malaria_desktop.numerics.run import RunStopped, simulate
from malaria_desktop.numerics.sampling import drawing_times, table_times
from malaria_desktop.numerics.studies.comparison_runs import comparison_runs_of
from malaria_desktop.numerics.studies.sensitivity import r0_elasticities
from malaria_desktop.numerics.sweep import MAX_POINTS, sweep
from malaria_desktop.wording.cohort import cohort_sentence
from malaria_desktop.wording.comparison_runs import comparison_label
from malaria_desktop.wording.equilibria import equilibrium_title, format_eigenvalues, growth_caveat
from malaria_desktop.wording.headline import counted_states, outcome_sentence
from malaria_desktop.wording.headline_details import r0_caveats

# Rounding a grid to this many figures turns 0.30000000000000004 into 0.3.
_GRID_DIGITS = 15


def list_models(_options: argparse.Namespace) -> None:
    """The `models` command: print each built-in model's id, name and presets."""
    models = built_in_models()
    width = max(len(model.id) for model in models)
    for model in models:
        presets = ", ".join(preset.name for preset in model.presets)
        print(f"{model.id:{width}}  {tr_model(model.name)}")
        print(" " * (width + 3), tr("presets: {names}").format(names=presets))


def run_model(options: argparse.Namespace) -> None:
    """The `run` command: simulate, and write the table unless only pictures are asked for.

    The entry point has the gui draw any pictures afterwards.
    """
    scene = scene_from_options(options)
    with error_context("--step"):
        step = None if options.step is None else parse_number(options.step)
        times = table_times(scene.scenario.until, step)
    _print_warnings(_table_warnings(scene.scenario, options))
    _print_warnings(overrun_warnings(scene.scenario.drivers, scene.scenario.until))
    if options.csv is None and any(getattr(options, kind) for kind in PICTURE_KINDS):
        return
    run = simulate(scene.scenario, times)
    comparisons = [(comparison_label(each), each.scenario) for each in comparison_runs_of(scene)]
    _write_table(run_columns(run, comparisons), options)
    _print_warnings(run.warnings)


def sweep_model(options: argparse.Namespace) -> None:
    """The `sweep` command: write a table of results over the grid that --vary describes."""
    scenario = scene_from_options(options).scenario
    axes: dict[str, Array] = {}
    for text in options.vary:
        with error_context(f"--vary {text}"):
            name, values = _parse_axis(text, scenario, axes)
        axes[name] = values
    _print_warnings(_table_warnings(scenario, options))
    _write_table(sweep(scenario, axes), options)


def _parse_axis(
    text: str, scenario: Scenario, other_axes: Mapping[str, Array]
) -> tuple[str, Array]:
    """The name and the evenly spaced values of one --vary option."""
    name, *numbers = VARY_SYNTAX.split(text)
    low, high, count = map(parse_number, numbers)
    points = count * math.prod(map(len, other_axes.values()))
    if count < 1 or not count.is_integer() or points > MAX_POINTS:
        message = Message(
            "the count must be a whole number from 1 up, with at most {limit} points in all.",
            limit=MAX_POINTS,
        )
        raise InputError(message)
    if name in other_axes:
        raise InputError(Message("{name} is varied twice; leave one out.", name=name))
    # Building the scenario at each end validates the name and the range.
    for end in (low, high):
        scenario.with_values({name: end})
    values = np.linspace(low, high, int(count))
    return name, np.array([float(f"{value:.{_GRID_DIGITS}g}") for value in values])


def _write_table(columns: Mapping[str, Array], options: argparse.Namespace) -> None:
    if options.csv in (None, "-"):
        sys.stdout.writelines(csv_blocks(columns, options.decimal_comma))
    else:
        write_csv(Path(options.csv), columns, options.decimal_comma)


def analyse_model(options: argparse.Namespace) -> None:
    """The `analyse` command: print R0, the outcome, the equilibria and R0's elasticities."""
    scenario = scene_from_options(options).scenario
    unchecked = analyse(scenario)
    outcome = long_run_outcome(unchecked)
    checked = cross_check(unchecked, outcome)
    warnings = _run_warnings(scenario, outcome) + checked.warnings
    warnings += _table_warnings(scenario, options) + r0_caveats(unchecked)
    if growth := unchecked.free.growth:
        warnings += (growth_caveat(growth),)
    elasticities = r0_elasticities(scenario)
    if options.json:
        report = _as_json(checked.analysis, elasticities) | {
            "outcome": {
                "kind": outcome.kind,
                "prevalence": outcome.prevalence,
                "peak": outcome.peak,
            },
            "warnings": list(map(str, warnings)),
            "inferred": list(map(str, scenario.model.inferred)),
        }
        print(json.dumps(report, indent=2, allow_nan=False))
    else:
        print(*_as_text(checked.analysis, outcome, elasticities), sep="\n")
        _print_warnings(warnings)


def _run_warnings(scenario: Scenario, outcome: Outcome) -> tuple[Message, ...]:
    """What the window's notice bar would say about the scenario's run."""
    try:
        run = simulate(scenario, drawing_times(scenario))
    except RunStopped as stopped:
        return (stopped.message,)
    except ComputationError as error:
        return (Message("The run failed: {reason}", reason=error.message),)
    return run.warnings + lost_infection_warnings(run, outcome)


def _print_warnings(warnings: tuple[Message, ...]) -> None:
    if warnings:
        print(tr("warning: {text}").format(text=join_sentences(warnings)), file=sys.stderr)


def _as_json(analysis: Analysis, elasticities: dict[str, float]) -> dict[str, object]:
    return {
        "r0": _finite_or_none(analysis.r0),
        "r0_per_generation": _finite_or_none(analysis.r0_per_generation),
        "r0_seasonal": _finite_or_none(analysis.r0_seasonal),
        "sensitivity": {name: _finite_or_none(value) for name, value in elasticities.items()},
        "equilibria": [
            {
                "kind": point.kind,
                "stability": point.stability,
                "type": point.type,
                "state": dict(
                    zip(
                        analysis.scenario.model.state_index,
                        map(_finite_or_none, point.state),
                        strict=True,
                    )
                ),
                "eigenvalues": [[value.real, value.imag] for value in point.eigenvalues],
            }
            for point in analysis.equilibria
        ],
    }


def _finite_or_none(value: float | None) -> float | None:
    """JSON has no NaN or infinity, so those become null."""
    return value if value is not None and math.isfinite(value) else None


def _as_text(analysis: Analysis, outcome: Outcome, elasticities: dict[str, float]) -> list[str]:
    model = analysis.scenario.model
    lines = [_r0_line(analysis)]
    if analysis.r0_seasonal is not None:
        lines.append(tr("Seasonal R0 = {value}").format(value=_format_value(analysis.r0_seasonal)))
    lines.append(_headline(analysis, outcome))
    lines += filter(None, [counted_states(model)])
    if model.inferred:
        lines += ["", *map(str, model.inferred)]
    for point in analysis.equilibria:
        values = zip(analysis.scenario.model.state_index, point.state, strict=True)
        state = join_list(f"{name} = {_format_value(value)}" for name, value in values)
        eigenvalues = join_list(format_eigenvalues(point))
        lines += ["", equilibrium_title(point, model), "  " + state]
        lines.append("  " + tr("eigenvalues: {values}").format(values=eigenvalues))
    lines += ["", tr("Sensitivity of R0 (d ln R0 / d ln p)")]
    for name, value in elasticities.items():
        lines.append(f"  {name:{NAME_WIDTH}} {_format_value(value)}")
    return lines


def _table_warnings(scenario: Scenario, options: argparse.Namespace) -> tuple[Message, ...]:
    if not options.data:
        return ()
    # Imported here, so that the reader of tables does not slow every command's start.
    from malaria_desktop.cli.drivers import driver_warnings

    return driver_warnings(scenario, options)


def _headline(analysis: Analysis, outcome: Outcome) -> str:
    scenario = analysis.scenario
    if scenario.model.cohort:
        with suppress(ComputationError):
            return cohort_sentence(simulate(scenario, drawing_times(scenario)))
    return outcome_sentence(analysis, outcome)


def _r0_line(analysis: Analysis) -> str:
    if analysis.scenario.model.generations == 1 or math.isnan(analysis.r0):
        return tr("R0 = {value}").format(value=_format_value(analysis.r0))
    return tr("R0 = {full} for the full cycle, {single} per generation").format(
        full=_format_value(analysis.r0), single=_format_value(analysis.r0_per_generation)
    )


def _format_value(value: float) -> str:
    return tr("undefined") if math.isnan(value) else format_number(value, TEXT_DIGITS)
