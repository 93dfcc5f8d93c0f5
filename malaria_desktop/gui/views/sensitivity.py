"""The Sensitivity view: by how many percent R0 and the endemic level change for one percent in each parameter."""

import math
from collections.abc import Mapping

import numpy as np
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.plots.bars import Bar, BarRow, Bars
from malaria_desktop.gui.plots.figure import Figure, PanelFactory
from malaria_desktop.gui.plots.marks import Label, Mark
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.rich_text import RichText, format_rich, text_width
from malaria_desktop.gui.theme.symbols import R0, title_of
from malaria_desktop.gui.views.options import (
    at_means,
    check_autonomous,
    check_infection,
    endemic_title,
)
from malaria_desktop.gui.views.view import View
from malaria_desktop.jobs.protocol import Job
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.integrate.derived import equilibrium_output_names
from malaria_desktop.numerics.studies.sensitivity import Elasticities, all_elasticities

_COUNTING = "sensitivity.r0"


def _countings(scene: Scene) -> dict[str, RichText]:
    texts = {"cycle": tr("{R0} for the full cycle"), "generation": tr("{R0} per generation")}
    return (
        {key: format_rich(text, R0=R0) for key, text in texts.items()}
        if scene.scenario.model.generations > 1
        else {"cycle": R0}
    )


def _per_generation(scene: Scene) -> bool:
    return scene.choice(_COUNTING, _countings(scene)) == "generation"


def _elasticities(frame: Frame) -> list[tuple[str, float, float]]:
    """Each parameter with those of R0 and of the level, from the largest down."""
    elasticities = frame.answer_as(Elasticities)
    divisor = frame.model.generations if _per_generation(frame.scene) else 1
    rows = [
        (name, value / divisor, elasticities.level.get(name, math.nan))
        for name, value in elasticities.r0.items()
    ]
    return sorted(
        rows,
        key=lambda row: [-round(abs(value), 6) if math.isfinite(value) else 0 for value in row[1:]],
    )


class ElasticityChart(Bars):
    @property
    def answer(self) -> Elasticities:
        return self.frame.answer_as(Elasticities)

    @property
    def name(self) -> str:
        return tr("Sensitivity")

    def top(self) -> float:
        return 1.6 * self.appearance.size

    def headings(self) -> list[RichText]:
        r0 = _countings(self.frame.scene)["generation"] if _per_generation(self.frame.scene) else R0
        return [r0, endemic_title(self.frame.model)] if self.answer.level else [r0]

    def rows(self) -> list[BarRow]:
        quantities = self.frame.model.quantities
        return [
            BarRow(name, title_of(quantities[name]), tuple(map(_bar, values)))
            for name, *values in _elasticities(self.frame)
        ]

    def static_marks(self) -> list[Mark]:
        text = at_means(self.frame, tr("Percent change when a parameter rises by 1%"))
        heading, size = self.heading_mark((text,)), self.appearance.size
        at, remark = (
            heading.at + heading.rect.width() + size / 2,
            (tr("each column has its own scale"),),
        )
        fits = self.answer.level and at.real + text_width(remark, size) < self.area.right()
        return [
            heading,
            *([Label(remark, at, self.appearance.theme.muted, size)] if fits else []),
            *super().static_marks(),
        ]


def _bar(value: float) -> Bar:
    if not math.isfinite(value):
        return Bar(value, tr("undefined"))
    if abs(value) < 1e-7:
        return Bar(value, "0")
    size = f"{abs(value):.2f}" if abs(value) >= 0.1 else format_number(abs(value), 2)
    return Bar(value, ("+" if value > 0 else "−") + size)


class SensitivityFigure(Figure):
    def job(self, scene: Scene) -> Job[Elasticities]:
        check_autonomous(scene.scenario, 1)
        check_infection(scene.scenario)
        return Job.of(all_elasticities, scene.scenario.at_means())

    def panel_factories(self, frame: Frame) -> Mapping[str, PanelFactory]:
        return {"chart": ElasticityChart}

    def columns(self, frame: Frame) -> Mapping[str, Array]:
        r0 = "r0_per_generation" if _per_generation(frame.scene) else "r0"
        names = ("parameter", r0, equilibrium_output_names(frame.model)[0])
        return dict(zip(names, map(np.array, zip(*_elasticities(frame), strict=True)), strict=True))


class SensitivityView(View):
    figure_type = SensitivityFigure

    def make_controls(self) -> list[QWidget | None]:
        self.counting = self.setting(tr("How R0 is counted"), _COUNTING, _countings)
        return [self.counting, None]
