"""What each command does."""

import argparse
import json
import math
import sys
from pathlib import Path

from malaria_desktop.cli.options import scenario_from
from malaria_desktop.files.catalogue import built_in_models
from malaria_desktop.files.csv_table import csv_blocks, run_columns, write_csv
from malaria_desktop.model.errors import located
from malaria_desktop.model.language import tr
from malaria_desktop.model.numbers import read_number, show_number
from malaria_desktop.numerics.analysis import Analysis, analyse, verdict
from malaria_desktop.numerics.run import simulate, table_times
from malaria_desktop.numerics.sensitivity import r0_elasticities
from malaria_desktop.numerics.wording import equilibrium_title, show_eigenvalues


def list_models(_options: argparse.Namespace) -> None:
    models = built_in_models()
    width = max(len(model.id) for model in models)
    for model in models:
        print(f"{model.id:{width}}  {tr(model.name)}")
        print(" " * width, tr("   presets: {names}").format(names=", ".join(p.name for p in model.presets)))


def run_model(options: argparse.Namespace) -> None:
    scenario = scenario_from(options)
    with located("--step"):
        times = table_times(scenario.until, None if options.step is None else read_number(options.step))
    run = simulate(scenario, times)
    if options.csv in (None, "-"):
        sys.stdout.writelines(csv_blocks(run_columns(run), options.decimal_comma))
    else:
        write_csv(Path(options.csv), run_columns(run), options.decimal_comma)
    if run.warning:
        print(tr("warning: {text}").format(text=run.warning), file=sys.stderr)


def analyse_model(options: argparse.Namespace) -> None:
    analysis = analyse(scenario_from(options))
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
        return tr("undefined") if math.isnan(value) else show_number(value, 6)

    headline = tr("R0 = {full} for the full cycle, {single} per generation")
    lines = [headline.format(full=shown(analysis.r0), single=shown(analysis.r0_per_generation))]
    if analysis.r0_seasonal is not None:
        lines.append(tr("Seasonal R0 = {value}").format(value=shown(analysis.r0_seasonal)))
    lines.append(verdict(analysis))
    for point in analysis.equilibria:
        values = zip(analysis.scenario.model.state_index, point.state, strict=True)
        lines += ["", equilibrium_title(point), "  " + ", ".join(f"{name} = {shown(value)}" for name, value in values)]
        lines.append("  " + tr("eigenvalues: {values}").format(values=", ".join(show_eigenvalues(point))))
    lines += ["", tr("Sensitivity of R0 (d ln R0 / d ln p)")]
    return lines + [f"  {name:12} {shown(value)}" for name, value in elasticities.items()]
