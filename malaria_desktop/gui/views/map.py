"""The Map view: a heat map of R0 or of the endemic level over two parameters."""

from collections.abc import Mapping

import numpy as np
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.plots.figure import Figure, PanelFactory
from malaria_desktop.gui.plots.parameter_map import MapPlot
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.rich_text import RichText, format_rich
from malaria_desktop.gui.theme.symbols import R0, parameter_options
from malaria_desktop.gui.views.options import (
    check_autonomous,
    check_has_r0,
    endemic_title,
    level_names,
    no_equilibrium_sentence,
    r0_remark,
    with_placeholder,
    with_seasons_note,
)
from malaria_desktop.gui.views.view import View
from malaria_desktop.gui.widgets.sentences import sentence_widgets
from malaria_desktop.jobs.protocol import Job
from malaria_desktop.model.language import tr
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis
from malaria_desktop.numerics.sweep import ParameterMap, parameter_map

# The view's keys in Scene.settings.
_SHOWN = "map.shown"
_X_PARAMETER = "map.across"
_Y_PARAMETER = "map.up"
# A grey region is explained if it covers more than this share of the map, which is more than the
# edges at which a rate is zero.
_NOTICEABLE_SHARE = 0.03


def _shown_options(scene: Scene) -> dict[str, RichText]:
    """What the colours can show: R0 if there is an infection, and the endemic level."""
    level = {"level": endemic_title(scene.scenario.model)}
    return {"r0": R0} | level if scene.scenario.model.infected else level


def _y_parameter_options(scene: Scene) -> dict[str, RichText]:
    """Every parameter but the one on the x axis.

    Those that an intervention acts on come first, since they make the most informative default.
    """
    titles = parameter_options(scene)
    x_name = scene.choice_setting(_X_PARAMETER, titles)
    interventions = scene.scenario.model.interventions.values()
    controlled = [name for intervention in interventions for name in intervention.factors]
    return {name: titles[name] for name in (*controlled, *titles) if name != x_name}


def _grey_remark(answer: ParameterMap) -> str:
    """What grey means, as a template with the field R0, or nothing if there is hardly any."""
    if np.isnan(answer.r0 if answer.level is None else answer.level).mean() <= _NOTICEABLE_SHARE:
        return ""
    if answer.level is None:
        return tr("grey: {R0} is undefined")
    return tr("grey: no stable equilibrium")


def _why_blank(frame: Frame, answer: ParameterMap) -> str:
    """A sentence to show in place of a map that would be all one colour, or nothing."""
    if answer.level is not None:
        otherwise = tr("There is no stable equilibrium anywhere on this map.")
        return no_equilibrium_sentence(frame, otherwise) if np.isnan(answer.level).all() else ""
    defined = answer.r0[~np.isnan(answer.r0)]
    if not len(defined):
        return tr("R0 is undefined all over this map.")
    if not defined.any():
        return tr("R0 is zero all over this map.")
    # At an edge, a rate of zero may give any value.
    if np.isinf(answer.r0[1:, 1:]).all():
        return tr("R0 is infinite all over this map.")
    return ""


class MapFigure(Figure):
    """The map over two parameters, computed with the seasons at their means."""

    def present(self, frame: Frame) -> None:
        if isinstance(frame.answer, ParameterMap):
            frame = with_placeholder(frame, _why_blank(frame, frame.answer))
        super().present(frame)

    def job(self, scene: Scene) -> Job[ParameterMap]:
        scenario = scene.scenario
        check_has_r0(scenario, min_parameters=2)
        x_name = scene.choice_setting(_X_PARAMETER, parameter_options(scene))
        y_name = scene.choice_setting(_Y_PARAMETER, _y_parameter_options(scene))
        shows_level = scene.choice_setting(_SHOWN, _shown_options(scene)) == "level"
        if shows_level:
            check_autonomous(scenario, min_parameters=2)
        level = level_names(scenario.model)[0] if shows_level else ""
        x_axis = ParameterAxis.around(scenario, x_name)
        y_axis = ParameterAxis.around(scenario, y_name)
        return Job.of(parameter_map, scenario.at_means(x_name, y_name), x_axis, y_axis, level)

    def panel_factories(self, frame: Frame) -> Mapping[str, PanelFactory]:
        return {"map": MapPlot}

    def prepare(self) -> None:
        assert self.frame is not None
        frame = self.frame
        answer = frame.answer_as(ParameterMap)
        caveat = r0_remark(frame)
        for plot in self.panels.values():
            assert isinstance(plot, MapPlot)
            hint = "" if plot.exact else tr("click to move the sliders there")
            remark = _grey_remark(answer) or caveat or hint
            plot.heading = R0 if answer.level is None else endemic_title(frame.model)
            plot.remark = format_rich(with_seasons_note(frame, remark).strip(), R0=R0)
            if frame.prediction.hidden:
                plot.remark = ()
            plot.r0_decides = not caveat

    def csv_columns(self, frame: Frame) -> Mapping[str, Array]:
        """A row for each grid point."""
        answer = frame.answer_as(ParameterMap)
        shares = np.linspace(0, 1, len(answer.r0))
        x, y = np.meshgrid(answer.across.at(shares), answer.up.at(shares), indexing="ij")
        grids = {
            answer.across.name: x,
            answer.up.name: y,
            "r0": answer.r0,
            level_names(frame.model)[0]: answer.level,
        }
        return {name: grid.ravel() for name, grid in grids.items() if grid is not None}


class MapView(View):
    """The view of the map, with a choice of its two parameters and of what the colours show."""

    figure_type = MapFigure

    def make_controls(self) -> list[QWidget | None]:
        combo_box = self.setting_combo_box
        self.shown = combo_box(tr("What the colours show"), _SHOWN, _shown_options)
        self.x_parameter = combo_box(tr("The parameter across"), _X_PARAMETER, parameter_options)
        self.y_parameter = combo_box(tr("The parameter up"), _Y_PARAMETER, _y_parameter_options)
        sentence = tr("{quantity} over {x} and {y}")
        return [
            *sentence_widgets(
                sentence, quantity=self.shown, x=self.x_parameter, y=self.y_parameter
            ),
            None,
        ]
