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
from malaria_desktop.gui.views.options import (
    check_autonomous,
    check_has_r0,
    growth_of,
    level_options,
    r0_remark,
    with_placeholder,
)
from malaria_desktop.gui.views.view import View
from malaria_desktop.gui.widgets.basics import Button, NumberField
from malaria_desktop.gui.widgets.sentences import sentence_widgets
from malaria_desktop.jobs.protocol import Job
from malaria_desktop.model.interventions import Measure, measure_labels
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Quantity
from malaria_desktop.model.number_format import format_number, format_percent
from malaria_desktop.model.number_input import parse_field
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.studies.solve_for import R0_TARGET, Requirement, Solution, solve_for
from malaria_desktop.wording.equilibria import growth_sentence

# The view's keys in Scene.settings. Each quantity keeps its own target, under _TARGET and its name.
_QUANTITY = "solve.quantity"
_TARGET = "solve.target"
_UNKNOWN = "solve.unknown"

# The default target for a prevalence. For a state it is this share of the top of its slider.
_DEFAULT_TARGET_SHARE = 0.1
# Bars are cut off at this relative change. A rise has no limit, and one huge bar would dwarf the
# rest.
_LONGEST_BAR = 2.0
# Between these ratios a change is written as a percentage, and outside them as a factor.
_MIN_PERCENT_RATIO = 0.01
_MAX_PERCENT_RATIO = 10


def _quantity_options(scene: Scene) -> dict[str, RichText]:
    """What may be given a target: R0 if there is an infection, and each level at equilibrium."""
    levels = {
        name: format_rich(tr("{level}, settled"), level=title)
        for name, title in level_options(scene).items()
    }
    return {R0_TARGET: R0} | levels if scene.scenario.model.infected else levels


def _chosen_quantity(scene: Scene) -> str:
    return scene.choice_setting(_QUANTITY, _quantity_options(scene))


def _target_key(quantity: str) -> str:
    return f"{_TARGET}.{quantity.strip()}"


def _chosen_target(scene: Scene) -> float:
    quantity = _chosen_quantity(scene)
    state = scene.scenario.model.quantities.get(quantity)
    if quantity == R0_TARGET:
        default = 1.0
    elif state:
        default = float(f"{_DEFAULT_TARGET_SHARE * state.high:.2g}")
    else:
        default = _DEFAULT_TARGET_SHARE
    return scene.number_setting(_target_key(quantity), default, 0.0)


def _solution_sentence(frame: Frame) -> RichText:
    """A sentence that gives the value found, or the range in which there is none."""
    solution = frame.answer_as(Solution)
    if solution.quantity == R0_TARGET:
        subject = R0
    else:
        subject = level_title(frame.model, solution.quantity)
        if frame.result.analysis.seasonal:
            subject = format_rich(tr("{level} (without the seasons)"), level=subject)
    goal = with_value(subject, solution.target)
    name = symbol_of(frame.model.quantities[solution.unknown])
    if solution.value is None:
        low = format_number(solution.searched.low, 2)
        high = format_number(solution.searched.high, 2)
        return format_rich(
            tr("No {name} from {low} to {high} gives {goal}"),
            name=name,
            low=low,
            high=high,
            goal=goal,
        )
    value = format_number(solution.value, 5)
    return format_rich(tr("{goal} when {name} = {value}"), goal=goal, name=name, value=value)


class RequirementChart(Bars):
    """The solution in a sentence, above a bar chart of each change that alone brings R0 to 1."""

    @property
    def answer(self) -> Solution:
        return self.frame.answer_as(Solution)

    @property
    def name(self) -> str:
        return tr("Solve for")

    def top(self) -> float:
        return (3.9 if r0_remark(self.frame) else 2.7) * self.appearance.size

    def headings(self) -> list[RichText]:
        if not self.answer.requirements:
            return [()]
        if self.exact:
            return [format_rich(tr("What alone would bring {R0} to 1"), R0=R0)]
        return [format_rich(tr("What alone would bring {R0} to 1 (click to apply)"), R0=R0)]

    def rows(self) -> list[BarRow]:
        return [self._row(need) for need in sorted(self.answer.requirements, key=_sort_key)]

    def static_marks(self) -> list[Mark]:
        size = self.appearance.size
        sentence = _solution_sentence(self.frame)
        room = self.area.width() - size
        # The sentence is enlarged by up to a half, as far as it fits.
        size_to_fit = int(0.97 * size * room / text_width(sentence, size, bold=True))
        large = max(size, min(round(1.5 * size), size_to_fit))
        text = elided(sentence, large, room, bold=True)
        at = complex(0.4 * size, 1.2 * size)
        label = Label(text, at, self.appearance.theme.accent, large, bold=True)
        marks: list[Mark] = [label]
        if remark := r0_remark(self.frame):
            below = at + 1.6j * size
            marks.append(
                Label(
                    elided(format_rich(remark, R0=R0), size, room),
                    below,
                    self.appearance.theme.muted,
                    size,
                )
            )
        return marks + super().static_marks()

    def click(self, store: Store, pointer: complex) -> None:
        """Apply the change in the row under the pointer."""
        need = self._requirement_at(pointer)
        if need is None or need.value is None:
            return
        # The chart is out of date, and about to be replaced.
        if store.scenario.model is not self.frame.model or store.job_process.busy:
            return
        if not need.is_coverage:
            store.set_values({need.name: need.value})
        elif need.value:
            measure = Measure(need.name, need.value, 0.0)
            store.set_scenario(replace(store.scenario.without_interventions(), measures=(measure,)))

    def _requirement_at(self, pointer: complex) -> Requirement | None:
        row = self.row_at(pointer)
        if row is None:
            return None
        return next((need for need in self.answer.requirements if _row_key(need) == row.key), None)

    def _row(self, need: Requirement) -> BarRow:
        model = self.frame.model
        title: RichText
        if need.is_coverage:
            title = (measure_labels(model)[need.name],)
        else:
            title = title_of(model.quantities[need.name])
        return BarRow(_row_key(need), title, (_bar(need),))


def _sort_key(need: Requirement) -> tuple[bool, bool, float, float]:
    """Interventions first. In each group, the smallest change first and the impossible last."""
    # The ratio orders the bars that are cut off at the same length.
    ratio = (need.value or 0) / (need.now or 1)
    return not need.is_coverage, need.value is None, abs(_bar(need).length), ratio


def _row_key(need: Requirement) -> str:
    """A unique key, even where an intervention has the same name as a parameter."""
    return f"coverage {need.name}" if need.is_coverage else need.name


def _bar(need: Requirement) -> Bar:
    if need.is_coverage:
        return _coverage_bar(need.value)
    return _parameter_bar(need.now, need.value)


def _coverage_bar(coverage: float | None) -> Bar:
    if coverage is None:
        return Bar(math.nan, tr("not enough, even at full coverage"))
    text = tr("{share} coverage") if coverage else tr("not needed")
    return Bar(coverage, text.format(share=format_percent(coverage)), "green")


def _parameter_bar(present: float, needed: float | None) -> Bar:
    """A bar as long as the relative change from the present value to the needed one."""
    if needed is None:
        return Bar(math.nan, tr("no value does it"))
    ratio = needed / present if present else math.inf
    relative_change = ratio - 1
    if _MIN_PERCENT_RATIO < ratio < _MAX_PERCENT_RATIO:
        change = tr("{number}%").format(number=f"{100 * relative_change:+.0f}".replace("-", "−"))
    else:
        change = f"× {format_number(ratio, 2)}"
    text = tr("{change}, to {value}").format(change=change, value=format_number(needed))
    length = min(max(relative_change, -_LONGEST_BAR), _LONGEST_BAR)
    return Bar(length, text, cut_short=abs(relative_change) > _LONGEST_BAR)


class SolveFigure(Figure):
    """The solution and the chart of requirements, computed without the scenario's interventions."""

    def present(self, frame: Frame) -> None:
        answer = frame.answer
        is_unsolved = isinstance(answer, Solution) and answer.value is None
        # A share may settle where the numbers do not, so "no value gives it" could be false.
        if (
            is_unsolved
            and _chosen_quantity(frame.scene) != R0_TARGET
            and (growth := growth_of(frame))
        ):
            frame = with_placeholder(frame, growth_sentence(growth))
        super().present(frame)

    def job(self, scene: Scene) -> Job[Solution]:
        quantity = _chosen_quantity(scene)
        check = check_has_r0 if quantity == R0_TARGET else check_autonomous
        check(scene.scenario, min_parameters=1)
        unknown = scene.choice_setting(_UNKNOWN, parameter_options(scene))
        target = _chosen_target(scene)
        return Job.of(solve_for, scene.scenario.with_seasons_only(), quantity, target, unknown)

    def panel_factories(self, frame: Frame) -> Mapping[str, PanelFactory]:
        return {"needs": RequirementChart}

    def csv_columns(self, frame: Frame) -> Mapping[str, Array]:
        """A row for the solution, and then one for each requirement."""
        solution = frame.answer_as(Solution)
        quantity = solution.quantity.strip()
        present = frame.scenario.values[solution.unknown]
        rows = [(solution.unknown, quantity, solution.target, present, solution.value)]
        rows += [(need.name, "R0", 1.0, need.now, need.value) for need in solution.requirements]
        controls, quantities, targets, present_values, needed_values = zip(*rows, strict=True)
        return {
            "control": np.array(controls),
            "quantity": np.array(quantities),
            "target": np.array(targets, float),
            "now": np.array(present_values, float),
            "needed": np.array(needed_values, float),
        }


class SolveView(View):
    """The view whose controls read "Make <quantity> = <target> by changing <parameter>"."""

    figure_type = SolveFigure

    def make_controls(self) -> list[QWidget | None]:
        combo_box = self.setting_combo_box
        self.quantity = combo_box(tr("The quantity"), _QUANTITY, _quantity_options)
        self.target = NumberField(tr("The target"))
        self.unknown = combo_box(tr("The parameter to solve for"), _UNKNOWN, parameter_options)
        self.apply = Button(tr("Apply"), self._apply, name=tr("Move the slider to the value found"))
        self.target.editingFinished.connect(self._read_target)
        self.store.job_process.changed.connect(self._update_apply_button)
        sentence = sentence_widgets(
            tr("Make {quantity} = {target} by changing {parameter}"),
            quantity=self.quantity,
            target=self.target,
            parameter=self.unknown,
        )
        return [*sentence, self.apply, None]

    def refresh_controls(self) -> None:
        super().refresh_controls()
        self.target.show_value(_chosen_target(self.store.scene))

    def redraw(self) -> None:
        super().redraw()
        self._update_apply_button()

    def _update_apply_button(self) -> None:
        solution = self.figure.current_answer(Solution)
        is_solved = solution is not None and solution.value is not None
        self.apply.setEnabled(is_solved and not self.store.job_process.busy)

    def _read_target(self) -> None:
        if not self.target.isModified():
            return
        # A target has the same limits as a quantity that declares none of its own.
        limits = Quantity(name="target", error_name=Message("the target"), default=1.0)
        with self.store.report_errors(invalid_value()):
            value = parse_field(self.target.text())
            limits.check(value)
            self.store.set_view_option(_target_key(_chosen_quantity(self.store.scene)), value)

    def _apply(self) -> None:
        solution = self.figure.current_answer(Solution)
        if solution is not None and solution.value is not None:
            self.store.set_values({solution.unknown: solution.value})
