"""The Sensitivity view: the elasticities of R0 and of the endemic level.

An elasticity is the percent change in a result for a rise of one percent in a parameter.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.plots.bars import Bar, BarRow, Bars
from malaria_desktop.gui.plots.figure import Figure, PanelFactory
from malaria_desktop.gui.plots.marks import Label, Mark
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.rich_text import RichText, format_rich, text_width
from malaria_desktop.gui.theme.symbols import R0, title_of
from malaria_desktop.gui.views.options import (
    check_has_r0,
    check_infection,
    endemic_title,
    r0_remark,
    with_placeholder,
    with_seasons_note,
)
from malaria_desktop.gui.views.view import View
from malaria_desktop.jobs.protocol import Job
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_number, with_decimal_mark
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.integrate.derived import equilibrium_output_names
from malaria_desktop.numerics.studies.sensitivity import Elasticities, all_elasticities

# The view's key in Scene.settings.
_R0_CONVENTION = "sensitivity.r0"

# Elasticities are sorted on this many decimals, so that numerical error does not break ties.
_SORT_DECIMALS = 6
# An elasticity smaller than this is numerical error, and is written as 0.
_NEGLIGIBLE = 1e-7
# From this size up an elasticity has two decimals, and below it two significant figures.
_FIXED_POINT_FROM = 0.1


class _ParameterElasticities(NamedTuple):
    """The elasticities of R0 and of the endemic level for one parameter; NaN where undefined."""

    name: str
    r0: float
    level: float


def _convention_options(scene: Scene) -> dict[str, RichText]:
    """The ways to count R0. They differ only if transmission takes several generations."""
    if scene.scenario.model.generations <= 1:
        return {"cycle": R0}
    return {
        "cycle": format_rich(tr("{R0} for the full cycle"), R0=R0),
        "generation": format_rich(tr("{R0} per generation"), R0=R0),
    }


def _is_per_generation(scene: Scene) -> bool:
    return scene.choice_setting(_R0_CONVENTION, _convention_options(scene)) == "generation"


def _sorted_elasticities(frame: Frame) -> list[_ParameterElasticities]:
    """Every parameter's elasticities, from the largest effect on R0 down, then on the level."""
    elasticities = frame.answer_as(Elasticities)
    # R0 per generation is the nth root of R0 for the cycle, so its elasticity is an nth as large.
    divisor = frame.model.generations if _is_per_generation(frame.scene) else 1
    rows = [
        _ParameterElasticities(name, value / divisor, elasticities.level.get(name, math.nan))
        for name, value in elasticities.r0.items()
    ]
    return sorted(rows, key=lambda row: (-_magnitude(row.r0), -_magnitude(row.level)))


def _magnitude(elasticity: float) -> float:
    return round(abs(elasticity), _SORT_DECIMALS) if math.isfinite(elasticity) else 0.0


class ElasticityChart(Bars):
    """A bar chart with a row for each parameter, and columns for R0 and the endemic level."""

    handles_questions = True

    @property
    def answer(self) -> Elasticities:
        return self.frame.answer_as(Elasticities)

    @property
    def name(self) -> str:
        return tr("Sensitivity")

    def top(self) -> float:
        return 1.6 * self.appearance.size

    def headings(self) -> list[RichText]:
        scene = self.frame.scene
        r0 = _convention_options(scene)["generation"] if _is_per_generation(scene) else R0
        return [r0, endemic_title(self.frame.model)] if self.answer.level else [r0]

    def rows(self) -> list[BarRow]:
        quantities = self.frame.model.quantities
        return [
            BarRow(name, title_of(quantities[name]), (_bar(r0), _bar(level)))
            for name, r0, level in _sorted_elasticities(self.frame)
        ]

    def static_marks(self) -> list[Mark]:
        size = self.appearance.size
        title = with_seasons_note(self.frame, tr("Percent change when a parameter rises by 1%"))
        heading = self.heading_mark((title,))
        marks: list[Mark] = [heading]
        on_scales = tr("each column has its own scale") if self.answer.level else ""
        text = _why_undefined(self.frame, short=True) or r0_remark(self.frame) or on_scales
        remark = format_rich(text, R0=R0)
        remark_at = heading.at + heading.rect.width() + size / 2
        if text and remark_at.real + text_width(remark, size) < self.area.right():
            marks.append(Label(remark, remark_at, self.appearance.theme.muted, size))
        return marks + super().static_marks()


def _why_undefined(frame: Frame, short: bool) -> str:
    """Why R0 has no elasticity at all, as a remark or a sentence. It is empty if R0 has any."""
    if any(map(math.isfinite, frame.answer_as(Elasticities).r0.values())):
        return ""
    r0 = frame.result.analysis.r0
    if r0 == 0:
        texts = tr("{R0} is zero"), tr("R0 is zero here, so it has no percent change.")
    elif r0 == math.inf:
        texts = tr("{R0} is infinite"), tr("R0 is infinite here, so it has no percent change.")
    else:
        texts = tr("{R0} is undefined"), tr("R0 is undefined here, so it has no percent change.")
    return texts[0] if short else texts[1]


def _bar(elasticity: float) -> Bar:
    if not math.isfinite(elasticity):
        return Bar(elasticity, tr("undefined"))
    magnitude = abs(elasticity)
    if magnitude < _NEGLIGIBLE:
        return Bar(elasticity, "0")
    sign = "+" if elasticity > 0 else "−"
    digits = f"{magnitude:.2f}" if magnitude >= _FIXED_POINT_FROM else format_number(magnitude, 2)
    return Bar(elasticity, sign + with_decimal_mark(digits))


class SensitivityFigure(Figure):
    """The chart of elasticities, computed with the seasons at their means."""

    def present(self, frame: Frame) -> None:
        if isinstance(frame.answer, Elasticities) and not frame.answer.level:
            frame = with_placeholder(frame, _why_undefined(frame, short=False))
        super().present(frame)

    def job(self, scene: Scene) -> Job[Elasticities]:
        check_has_r0(scene.scenario, min_parameters=1)
        check_infection(scene.scenario)
        return Job.of(all_elasticities, scene.scenario.at_means())

    def panel_factories(self, frame: Frame) -> Mapping[str, PanelFactory]:
        return {"chart": ElasticityChart}

    def csv_columns(self, frame: Frame) -> Mapping[str, Array]:
        r0_name = "r0_per_generation" if _is_per_generation(frame.scene) else "r0"
        level_name = equilibrium_output_names(frame.model)[0]
        names, r0, level = zip(*_sorted_elasticities(frame), strict=True)
        return {"parameter": np.array(names), r0_name: np.array(r0), level_name: np.array(level)}


class SensitivityView(View):
    """The view of the elasticities, with a choice of how R0 is counted."""

    figure_type = SensitivityFigure

    def make_controls(self) -> list[QWidget | None]:
        self.r0_convention = self.setting_combo_box(
            tr("How R0 is counted"), _R0_CONVENTION, _convention_options
        )
        return [self.r0_convention, None]
