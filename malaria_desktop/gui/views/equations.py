"""The Equations view: the compartment diagram, the typeset equations, and the model's notes."""

from collections.abc import Mapping
from dataclasses import replace

from PySide6.QtCore import QRectF
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.dialogs.about import notes_of
from malaria_desktop.gui.plots.diagram import CompartmentDiagram
from malaria_desktop.gui.plots.diagram_layout import column_count
from malaria_desktop.gui.plots.figure import Figure, PanelFactory
from malaria_desktop.gui.plots.formulas import Formulas
from malaria_desktop.gui.plots.layout import split
from malaria_desktop.gui.plots.marks import Mark
from malaria_desktop.gui.plots.panel import Panel
from malaria_desktop.gui.plots.paragraphs import paragraph
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.views.view import View
from malaria_desktop.gui.widgets.basics import Button
from malaria_desktop.jobs.protocol import Job
from malaria_desktop.model.language import tr
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene
from malaria_desktop.wording.typesetting import (
    TypesetModel,
    as_latex,
    equation_lines,
    typeset_model,
)

_PART = "equations.part"


def _parts(scene: Scene) -> dict[str, str]:
    model = scene.scenario.model
    parts = {
        "both": tr("Diagram and equations"),
        "diagram": tr("Diagram"),
        "equations": tr("Equations"),
        "notes": tr("Notes and source"),
    }
    # So many lines need all the room.
    return {"equations": "", **parts} if len(model.states) + len(model.definitions) > 12 else parts


class Notes(Panel):
    @property
    def name(self) -> str:
        return tr("Notes")

    def static_marks(self) -> list[Mark]:
        model, appearance = self.frame.model, self.appearance
        box = self.area.adjusted(
            0.4 * appearance.size, 1.8 * appearance.size, -appearance.size, -0.4 * appearance.size
        )
        box.setWidth(min(box.width(), 62 * appearance.size))
        labels = paragraph(
            notes_of(model)[:6000], box, round(1.2 * appearance.size), appearance.theme.ink
        )
        lift = 1j * (labels[0].rect.top() - box.top())
        return [
            self.heading_mark((tr(model.name),)),
            *(replace(label, at=label.at - lift) for label in labels),
        ]


class EquationsFigure(Figure):
    animated = True

    def job(self, scene: Scene) -> Job[TypesetModel] | None:
        typeset = scene.choice(_PART, _parts(scene)) in ("both", "equations")
        return Job.of(typeset_model, Scenario.of(scene.scenario.model)) if typeset else None

    def panel_factories(self, frame: Frame) -> Mapping[str, PanelFactory]:
        panels: dict[str, PanelFactory] = {
            "diagram": CompartmentDiagram,
            "equations": Formulas,
            "notes": Notes,
        }
        part = frame.scene.choice(_PART, _parts(frame.scene))
        return {
            key: panels[key] for key in (("diagram", "equations") if part == "both" else (part,))
        }

    def arrange(self, rect: QRectF) -> None:
        assert self.frame
        if column_count(self.frame.model) <= 2 and rect.width() > 2 * rect.height():
            places = split(rect, 0.54)
        else:
            places = split(
                rect, 0.42 if len(self.frame.answer_as(TypesetModel).lines) > 8 else 0.52, down=True
            )
        for panel, place in zip(self.panels.values(), places, strict=True):
            panel.place(place)


class EquationsView(View):
    figure_type = EquationsFigure

    def make_controls(self) -> list[QWidget | None]:
        self.part = self.setting(tr("What to show"), _PART, _parts)
        self.copy = Button(tr("Copy as LaTeX"), self._copy)
        self.store.hovered_parameter_changed.connect(self.redraw)
        return [self.part, self.copy, None]

    def _copy(self) -> None:
        typeset = self.figure.answer_if(TypesetModel)
        lines = typeset.lines if typeset else None
        QGuiApplication.clipboard().setText(
            as_latex(lines or equation_lines(self.store.scenario.model))
        )
        self.store.status_posted.emit(tr("The equations are on the clipboard."))
