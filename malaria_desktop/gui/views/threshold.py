"""The Threshold view: the equilibria as one parameter varies."""

from collections.abc import Mapping

import numpy as np
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.plots.figure import Figure, PanelFactory
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.symbols import (
    parameter_options,
)
from malaria_desktop.gui.views.bifurcation_plot import BifurcationPlot
from malaria_desktop.gui.views.options import (
    check_autonomous,
    no_equilibrium_sentence,
    with_placeholder,
)
from malaria_desktop.gui.views.threshold_axes import (
    ACROSS,
    LEVEL,
    PARAMETER,
    SCALE,
    SPAN,
    ThresholdAxes,
    output_options,
    scale_options,
)
from malaria_desktop.gui.views.view import View
from malaria_desktop.gui.widgets.combo_box import Item, RichComboBox
from malaria_desktop.gui.widgets.sentences import sentence_widgets
from malaria_desktop.jobs.protocol import Job
from malaria_desktop.model.language import tr
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.stability import STABLE, UNSTABLE
from malaria_desktop.numerics.studies.bifurcation import (
    Bifurcation,
    bifurcation,
)

_ACROSS_LETTERS = 9


def _span_options(_scene: Scene) -> dict[str, str]:
    return {"slider": tr("Whole range"), "near": tr("Near the threshold")}


class ThresholdFigure(Figure):
    """The bifurcation diagram, computed with the seasons at their means."""

    def present(self, frame: Frame) -> None:
        diagram = frame.answer
        if isinstance(diagram, Bifurcation) and not any(each.exists for each in diagram.branches):
            otherwise = tr("There is no equilibrium anywhere in this range.")
            frame = with_placeholder(frame, no_equilibrium_sentence(frame, otherwise))
        super().present(frame)

    def job(self, scene: Scene) -> Job[Bifurcation]:
        scenario = scene.scenario
        check_autonomous(scenario, min_parameters=1)
        axes = ThresholdAxes.of(scene)
        return Job.of(bifurcation, scenario.at_means(axes.parameter), axes.varied_range(scene))

    def panel_factories(self, frame: Frame) -> Mapping[str, PanelFactory]:
        return {"diagram": BifurcationPlot}

    def csv_columns(self, frame: Frame) -> Mapping[str, Array]:
        diagram = frame.answer_as(Bifurcation)
        tables = [
            {
                diagram.axis.name: branch.values,
                "branch_number": np.full(len(branch.values), number),
                "branch_kind": np.full(len(branch.values), branch.kind),
                "branch_stability": np.where(branch.stable, STABLE, UNSTABLE),
                **branch.levels,
            }
            for number, branch in enumerate(diagram.branches, 1)
        ]
        return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


class ThresholdView(View):
    """The view of the bifurcation diagram, with a choice of axes, parameter, scale and range."""

    figure_type = ThresholdFigure

    def make_controls(self) -> list[QWidget | None]:
        combo_box = self.setting_combo_box
        self.level = combo_box(tr("What to show"), LEVEL, output_options)
        self.across = RichComboBox(tr("What to put across"), self._set_across, _ACROSS_LETTERS)
        self.parameter = combo_box(tr("The parameter to vary"), PARAMETER, parameter_options)
        self.scale = combo_box(tr("Linear or log scale"), SCALE, scale_options)
        self.span = combo_box(tr("How much of its range to show"), SPAN, _span_options)
        axes = sentence_widgets(tr("{y} against {x}"), y=self.level, x=self.across)
        self._varying = sentence_widgets(tr("varying {parameter}"), parameter=self.parameter)
        return [*axes, *self._varying, self.scale, self.span, None]

    def refresh_controls(self) -> None:
        super().refresh_controls()
        scene = self.store.scene
        axes = ThresholdAxes.of(scene)
        items: list[Item] = []
        groups = {tr("Parameters"): parameter_options(scene), tr("Outputs"): output_options(scene)}
        for heading, options in groups.items():
            items += [(heading, None), *((text, name) for name, text in options.items())]
        self.across.set_items(items, axes.across or axes.parameter)
        for widget in self._varying:
            widget.setVisible(bool(axes.across))
        self.span.setVisible(not axes.across)

    def _set_across(self, name: str) -> None:
        is_parameter = name in self.store.scenario.model.parameter_index
        changes = {PARAMETER: name, ACROSS: ""} if is_parameter else {ACROSS: name}
        self.store.update_scene(settings={**self.store.scene.settings, **changes})
