"""The Solve for view: the value that meets a target, and what it would take to bring R0 to 1."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.plots.bars import Bar, BarRow, Bars
from malaria_desktop.gui.plots.figure import Figure, PanelFactory
from malaria_desktop.gui.plots.marks import Label, Mark
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.state.messages import invalid_value
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.rich_text import RichText, elided, format_rich, text_width
from malaria_desktop.gui.theme.symbols import (
    R0,
    level_title,
    parameter_options,
    symbol_of,
    title_of,
    with_value,
)
from malaria_desktop.gui.views.options import check_autonomous, level_options
from malaria_desktop.gui.views.view import View
from malaria_desktop.gui.widgets.basics import Button, NumberField, plain_label
from malaria_desktop.jobs.protocol import Job
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Quantity
from malaria_desktop.model.number_format import format_number, format_percent
from malaria_desktop.model.number_input import parse_number
from malaria_desktop.model.scenario import Measure, measure_names
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.studies.solve_for import R0_TARGET, Requirement, Solution, solve_for

_QUANTITY, _TARGET, _UNKNOWN = "solve.quantity", "solve.target", "solve.unknown"
# A rise has no limit, and one huge bar would dwarf the rest.
_LONGEST_BAR = 2.0


def _quantities(scene: Scene) -> dict[str, RichText]:
    levels = {
        name: format_rich(tr("{level}, settled"), level=text)
        for name, text in level_options(scene).items()
    }
    return {R0_TARGET: R0} | levels if scene.scenario.model.infected else levels


def _target(scene: Scene) -> tuple[str, float]:
    """Its key among the settings, since each quantity keeps its own, and its value."""
    quantity = scene.choice(_QUANTITY, _quantities(scene))
    state = scene.scenario.model.quantities.get(quantity)
    key = f"{_TARGET}.{quantity.strip()}"
    return key, scene.number(
        key,
        1.0 if quantity == R0_TARGET else float(f"{0.1 * state.high:.2g}") if state else 0.1,
        0.0,
    )


def _sentence(frame: Frame) -> RichText:
    answer = frame.answer_as(Solution)
    subject = R0 if answer.quantity == R0_TARGET else level_title(frame.model, answer.quantity)
    if answer.quantity != R0_TARGET and frame.result.analysis.seasonal:
        subject = format_rich(tr("{level} (without the seasons)"), level=subject)
    parts = {
        "goal": with_value(subject, answer.target),
        "name": symbol_of(frame.model.quantities[answer.unknown]),
    }
    if answer.value is None:
        low, high = format_number(answer.searched.low, 2), format_number(answer.searched.high, 2)
        return format_rich(
            tr("No {name} from {low} to {high} gives {goal}"), low=low, high=high, **parts
        )
    return format_rich(
        tr("{goal} when {name} = {value}"), value=format_number(answer.value, 5), **parts
    )


class RequirementChart(Bars):
    @property
    def answer(self) -> Solution:
        return self.frame.answer_as(Solution)

    @property
    def name(self) -> str:
        return tr("Solve for")

    def top(self) -> float:
        return 2.7 * self.appearance.size

    def headings(self) -> list[RichText]:
        return [
            format_rich(tr("What alone would bring {R0} to 1 (click to apply)"), R0=R0)
            if self.answer.needs
            else ()
        ]

    def rows(self) -> list[BarRow]:
        """Interventions first, and in each group the smallest change first."""

        def rank(need: Requirement) -> tuple[bool, bool, float, float]:
            return (
                not need.is_coverage,
                need.value is None,
                abs(_bar(need).length),
                (need.value or 0) / (need.now or 1),
            )

        return [self._row(need) for need in sorted(self.answer.needs, key=rank)]

    def static_marks(self) -> list[Mark]:
        appearance, text = self.appearance, _sentence(self.frame)
        room = self.area.width() - appearance.size
        size = max(
            appearance.size,
            min(
                round(1.5 * appearance.size),
                int(0.97 * appearance.size * room / text_width(text, appearance.size, True)),
            ),
        )
        answer = Label(
            elided(text, size, room, True),
            complex(0.4 * appearance.size, 1.2 * appearance.size),
            appearance.theme.accent,
            size,
            True,
        )
        return [answer, *super().static_marks()]

    def click(self, store: Store, pointer: complex) -> None:
        row = self.row_at(pointer)
        need = next((need for need in self.answer.needs if row and _key(need) == row.key), None)
        if (
            need is None
            or need.value is None
            or store.scenario.model is not self.frame.model
            or store.job_process.busy
        ):
            return
        if not need.is_coverage:
            store.set_values({need.name: need.value})
        elif need.value:
            store.set_scenario(
                replace(
                    store.scenario.without_interventions(),
                    measures=(Measure(need.name, need.value, 0.0),),
                )
            )

    def _row(self, need: Requirement) -> BarRow:
        model = self.frame.model
        title = (
            (measure_names(model)[need.name],)
            if need.is_coverage
            else title_of(model.quantities[need.name])
        )
        return BarRow(_key(need), title, (_bar(need),))


def _bar(need: Requirement) -> Bar:
    if need.value is None:
        return Bar(
            math.nan,
            tr("not enough, even at full coverage") if need.is_coverage else tr("no value does it"),
        )
    if need.is_coverage:
        text = tr("{share} coverage") if need.value else tr("not needed")
        return Bar(need.value, text.format(share=format_percent(need.value)), "green")
    ratio = need.value / need.now if need.now else math.inf
    change = (
        f"{100 * (ratio - 1):+.0f}%".replace("-", "−")
        if 0.01 < ratio < 10
        else f"× {format_number(ratio, 2)}"
    )
    text = tr("{change}, to {value}").format(change=change, value=format_number(need.value))
    return Bar(
        min(max(ratio - 1, -_LONGEST_BAR), _LONGEST_BAR),
        text,
        cut_short=abs(ratio - 1) > _LONGEST_BAR,
    )


def _key(need: Requirement) -> str:
    """An intervention may have the same name as a parameter."""
    return f"coverage {need.name}" if need.is_coverage else need.name


class SolveFigure(Figure):
    def job(self, scene: Scene) -> Job[Solution]:
        check_autonomous(scene.scenario, 1)
        quantity = scene.choice(_QUANTITY, _quantities(scene))
        unknown = scene.choice(_UNKNOWN, parameter_options(scene))
        _, target = _target(scene)
        return Job.of(solve_for, scene.scenario.with_seasons_only(), quantity, target, unknown)

    def panel_factories(self, frame: Frame) -> Mapping[str, PanelFactory]:
        return {"needs": RequirementChart}

    def columns(self, frame: Frame) -> Mapping[str, Array]:
        answer = frame.answer_as(Solution)
        asked = (
            answer.unknown,
            answer.quantity.strip(),
            answer.target,
            frame.scenario.values[answer.unknown],
            answer.value,
        )
        rows = [asked, *((need.name, "R0", 1.0, need.now, need.value) for need in answer.needs)]
        names, quantities, *numbers = zip(*rows, strict=True)
        columns = [
            np.array(names),
            np.array(quantities),
            *(np.array(each, float) for each in numbers),
        ]
        return dict(zip(("control", "quantity", "target", "now", "needed"), columns, strict=True))


class SolveView(View):
    figure_type = SolveFigure

    def make_controls(self) -> list[QWidget | None]:
        self.quantity = self.setting(tr("The quantity"), _QUANTITY, _quantities)
        self.target = NumberField(tr("The target"))
        self.unknown = self.setting(tr("The parameter to solve for"), _UNKNOWN, parameter_options)
        self.apply = Button(tr("Apply"), self._apply, name=tr("Move the slider to the value found"))
        self.target.editingFinished.connect(self._read_target)
        self.store.job_process.changed.connect(self._enable)
        words = [plain_label(text, muted=True) for text in (tr("Make"), "=", tr("by changing"))]
        return [
            words[0],
            self.quantity,
            words[1],
            self.target,
            words[2],
            self.unknown,
            self.apply,
            None,
        ]

    def refresh_controls(self) -> None:
        super().refresh_controls()
        self.target.show_value(_target(self.store.scene)[1])

    def redraw(self) -> None:
        super().redraw()
        self._enable()

    def _enable(self) -> None:
        answer = self.figure.answer_if(Solution)
        self.apply.setEnabled(
            bool(answer and answer.value is not None) and not self.store.job_process.busy
        )

    def _read_target(self) -> None:
        if not self.target.isModified():
            return
        with self.store.report_errors(invalid_value()):
            Quantity(name="target", error_name=Message("the target"), default=1.0).check(
                value := parse_number(self.target.text())
            )
            self.store.set_view_option(_target(self.store.scene)[0], value)

    def _apply(self) -> None:
        answer = self.figure.answer_if(Solution)
        if answer and answer.value is not None:
            self.store.set_values({answer.unknown: answer.value})
