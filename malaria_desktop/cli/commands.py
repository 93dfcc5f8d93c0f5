"""What each command does."""

import argparse
import json
import math
import sys
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from malaria_desktop.cli.options import fields_of, scene_from
from malaria_desktop.cli.parser import PICTURE_KINDS, VARY
from malaria_desktop.files.catalogue import built_in_models
from malaria_desktop.files.export.csv_table import csv_blocks, run_columns, write_csv
from malaria_desktop.model.errors import InputError, error_context
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message, join_sentences
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.number_input import parse_number
from malaria_desktop.numerics.analysis import Analysis, analyse
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.run import simulate
from malaria_desktop.numerics.sampling import table_times
from malaria_desktop.numerics.studies.comparison_runs import comparison_runs_of
from malaria_desktop.numerics.studies.sensitivity import r0_elasticities
from malaria_desktop.numerics.sweep import MAX_POINTS, sweep
from malaria_desktop.wording.comparison_runs import comparison_label
from malaria_desktop.wording.equilibria import equilibrium_title, format_eigenvalues
from malaria_desktop.wording.headline import outcome_sentence


def list_models(_options: argparse.Namespace) -> None:
    models = built_in_models()
    width = max(len(model.id) for model in models)
    for model in models:
        print(f"{model.id:{width}}  {tr(model.name)}")
        print(
            " " * width,
            tr("   presets: {names}").format(names=", ".join(p.name for p in model.presets)),
        )


def run_model(options: argparse.Namespace) -> None:
    """Writes the table. Pictures are drawn by the gui, to which the entry point hands them."""
    scene = scene_from(options)
    with error_context("--step"):
        times = table_times(
            scene.scenario.until, None if options.step is None else parse_number(options.step)
        )
    if options.csv is None and any(getattr(options, kind) for kind in PICTURE_KINDS):
        return
    run = simulate(scene.scenario, times)
    others = [(comparison_label(each), each.scenario) for each in comparison_runs_of(scene)]
    _write_table(run_columns(run, others), options)
    if run.warnings:
        print(tr("warning: {text}").format(text=join_sentences(run.warnings)), file=sys.stderr)


def sweep_model(options: argparse.Namespace) -> None:
    scenario, varied = scene_from(options).scenario, dict[str, Array]()
    for text in options.vary:
        with error_context(f"--vary {text}"):
            name, *numbers = fields_of(r"([^=]+)=([^:]+):([^:]+):([^:]+)", text, VARY)
            low, high, count = map(parse_number, numbers)
            if count < 1 or count % 1 or count * math.prod(map(len, varied.values())) > MAX_POINTS:
                message = Message(
                    "the count must be a whole number from 1 up, with at most {limit} points in all.",
                    limit=MAX_POINTS,
                )
                raise InputError(message)
            if name in varied:
                raise InputError(Message("{name} is varied twice; leave one out.", name=name))
            for end in (low, high):
                scenario.with_values({name: end})
            varied[name] = np.array(
                [float(f"{value:.15g}") for value in np.linspace(low, high, int(count))]
            )
    _write_table(sweep(scenario, varied), options)


def _write_table(columns: Mapping[str, Array], options: argparse.Namespace) -> None:
    if options.csv in (None, "-"):
        sys.stdout.writelines(csv_blocks(columns, options.decimal_comma))
    else:
        write_csv(Path(options.csv), columns, options.decimal_comma)


def analyse_model(options: argparse.Namespace) -> None:
    analysis = analyse(scene_from(options).scenario)
    elasticities = r0_elasticities(analysis.scenario)
    if options.json:
        print(json.dumps(_as_json(analysis, elasticities), indent=2, allow_nan=False))
    else:
        print(*_as_text(analysis, elasticities), sep="\n")


def _as_json(analysis: Analysis, elasticities: dict[str, float]) -> dict[str, object]:
    def defined(value: float | None) -> float | None:
        return value if value is not None and math.isfinite(value) else None

    return {
        "r0": defined(analysis.r0),
        "r0_per_generation": defined(analysis.r0_per_generation),
        "r0_seasonal": defined(analysis.r0_seasonal),
        "sensitivity": {name: defined(value) for name, value in elasticities.items()},
        "equilibria": [
            {
                "kind": point.kind,
                "stability": point.stability,
                "type": point.type,
                "state": dict(zip(analysis.scenario.model.state_index, point.state, strict=True)),
                "eigenvalues": [[value.real, value.imag] for value in point.eigenvalues],
            }
            for point in analysis.equilibria
        ],
    }


def _as_text(analysis: Analysis, elasticities: dict[str, float]) -> list[str]:
    def shown(value: float) -> str:
        return tr("undefined") if math.isnan(value) else format_number(value, 6)

    headline = tr("R0 = {full} for the full cycle, {single} per generation")
    lines = [headline.format(full=shown(analysis.r0), single=shown(analysis.r0_per_generation))]
    if analysis.r0_seasonal is not None:
        lines.append(tr("Seasonal R0 = {value}").format(value=shown(analysis.r0_seasonal)))
    lines.append(outcome_sentence(analysis))
    for point in analysis.equilibria:
        values = zip(analysis.scenario.model.state_index, point.state, strict=True)
        lines += [
            "",
            equilibrium_title(point),
            "  " + ", ".join(f"{name} = {shown(value)}" for name, value in values),
        ]
        lines.append(
            "  " + tr("eigenvalues: {values}").format(values=", ".join(format_eigenvalues(point)))
        )
    lines += ["", tr("Sensitivity of R0 (d ln R0 / d ln p)")]
    return lines + [f"  {name:12} {shown(value)}" for name, value in elasticities.items()]
