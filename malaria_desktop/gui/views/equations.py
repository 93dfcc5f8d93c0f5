"""The Equations view: the compartment diagram, the typeset equations, and the model's notes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from PySide6.QtCore import QRectF
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.dialogs.about import notes_of
from malaria_desktop.gui.plots.diagram import CompartmentDiagram
from malaria_desktop.gui.plots.diagram_grid import column_count, row_count
from malaria_desktop.gui.plots.figure import Figure, PanelFactory
from malaria_desktop.gui.plots.formulas import Formulas
from malaria_desktop.gui.plots.layout import split
from malaria_desktop.gui.plots.marks import Mark
from malaria_desktop.gui.plots.panel import Panel
from malaria_desktop.gui.plots.paragraphs import paragraph, wrap_lines
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.rich_text import as_plain
from malaria_desktop.gui.theme.symbols import with_state_symbols
from malaria_desktop.gui.views.view import View
from malaria_desktop.gui.widgets.basics import Button
from malaria_desktop.jobs.protocol import Job
from malaria_desktop.model.language import tr, tr_model
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene
from malaria_desktop.wording.typesetting import (
    TypesetModel,
    as_latex,
    equation_lines,
    lines_true_of,
    typeset_model,
)

# The view's key in Scene.settings.
_PART = "equations.part"

# With more states and definitions than this the equations need all the room, so by default they are
# shown alone.
_MAX_LINES_WITH_DIAGRAM = 11
# A diagram with at most this many columns goes beside the equations, if the figure is wide.
_MAX_COLUMNS_BESIDE = 2
# A diagram with more rows than this is too low to read above the equations.
_MAX_ROWS_ABOVE = 2
# The diagram's share of the figure: beside the equations, above them, and above many of them.
_SHARE_BESIDE = 0.54
_SHARE_ABOVE = 0.52
_SHARE_ABOVE_MANY = 0.42
# More typeset lines than this count as many.
_MANY_LINES = 8
# The longest line of the notes, in text heights, and the most characters that are laid out.
_MAX_NOTES_WIDTH = 62
_MAX_NOTES_LENGTH = 6000
# The strip of what was inferred: its margin and line height in text heights, and its largest
# share of the figure.
_STRIP_MARGIN = 0.6
_STRIP_LINE_HEIGHT = 1.2
_MAX_STRIP_SHARE = 0.16


def _part_options(scene: Scene) -> dict[str, str]:
    """What the view can show, with the default first."""
    model = scene.scenario.model
    parts = {
        "both": tr("Diagram and equations"),
        "diagram": tr("Diagram"),
        "equations": tr("Equations"),
        "notes": tr("Notes and source"),
    }
    is_large = row_count(model) > _MAX_ROWS_ABOVE and column_count(model) > _MAX_COLUMNS_BESIDE
    if is_large or len(model.states) + len(model.definitions) > _MAX_LINES_WITH_DIAGRAM:
        return {"equations": parts["equations"]} | parts
    return parts


def _chosen_part(scene: Scene) -> str:
    return scene.choice_setting(_PART, _part_options(scene))


class NotesPanel(Panel):
    """A panel with the model's name, notes and source."""

    handles_questions = True

    @property
    def name(self) -> str:
        return tr("Notes")

    def static_marks(self) -> list[Mark]:
        model = self.frame.model
        size = self.appearance.size
        box = self.area.adjusted(0.4 * size, 1.8 * size, -size, -0.4 * size)
        box.setWidth(min(box.width(), _MAX_NOTES_WIDTH * size))
        notes = notes_of(model)[:_MAX_NOTES_LENGTH]
        labels = paragraph(notes, box, round(1.2 * size), self.appearance.theme.ink)
        # A paragraph is centred in its box, but the notes belong just under their heading.
        lift = 1j * (labels[0].rect.top() - box.top())
        return [
            self.heading_mark((tr_model(model.name),)),
            *(replace(label, at=label.at - lift) for label in labels),
        ]


class InferredPanel(Panel):
    """A strip that says what was inferred because the model's file leaves it out."""

    handles_questions = True

    @property
    def name(self) -> str:
        return tr("Inferred")

    def wanted_height(self, model: Model, width: float) -> float:
        size = self.appearance.size
        lines = wrap_lines(_inferred_text(model), size, width - 2 * _STRIP_MARGIN * size)
        return (_STRIP_LINE_HEIGHT * len(lines) + _STRIP_MARGIN) * size

    def static_marks(self) -> list[Mark]:
        size = self.appearance.size
        box = self.area.adjusted(_STRIP_MARGIN * size, 0, -_STRIP_MARGIN * size, 0)
        model = self.frame.model
        lines = paragraph(_inferred_text(model), box, size, self.appearance.theme.muted)
        return [
            replace(line, text=with_state_symbols(model, as_plain(line.text))) for line in lines
        ]


def _inferred_text(model: Model) -> str:
    return " ".join(map(str, model.inferred))


class EquationsFigure(Figure):
    """The diagram, the equations, both of them, or the notes."""

    animated = True

    def job(self, scene: Scene) -> Job[TypesetModel] | None:
        if _chosen_part(scene) in ("both", "equations"):
            return Job.of(typeset_model, Scenario.of(scene.scenario.model))
        return None

    def panel_factories(self, frame: Frame) -> Mapping[str, PanelFactory]:
        panels: dict[str, PanelFactory] = {
            "diagram": CompartmentDiagram,
            "equations": Formulas,
            "notes": NotesPanel,
            "inferred": InferredPanel,
        }
        part = _chosen_part(frame.scene)
        keys = ["diagram", "equations"] if part == "both" else [part]
        if frame.model.inferred:
            keys.append("inferred")
        return {key: panels[key] for key in keys}

    def arrange(self, rect: QRectF) -> None:
        assert self.frame
        panels = dict(self.panels)
        strip = panels.pop("inferred", None)
        if isinstance(strip, InferredPanel):
            share = strip.wanted_height(self.frame.model, rect.width()) / max(rect.height(), 1)
            rect, below = split(rect, 1 - min(share, _MAX_STRIP_SHARE), down=True)
            strip.place(below)
        places = self._split(self.frame, rect) if len(panels) > 1 else [rect]
        for panel, place in zip(panels.values(), places, strict=True):
            panel.place(place)

    def _split(self, frame: Frame, rect: QRectF) -> Sequence[QRectF]:
        """The places of the diagram and of the equations."""
        is_wide = rect.width() > 2 * rect.height()
        is_tall = row_count(frame.model) > _MAX_ROWS_ABOVE
        if column_count(frame.model) <= _MAX_COLUMNS_BESIDE and (is_wide or is_tall):
            return split(rect, _SHARE_BESIDE)
        if len(frame.answer_as(TypesetModel).lines) > _MANY_LINES:
            return split(rect, _SHARE_ABOVE_MANY, down=True)
        return split(rect, _SHARE_ABOVE, down=True)


class EquationsView(View):
    """The view of the model's definition, with a button that copies its equations as LaTeX."""

    figure_type = EquationsFigure

    def make_controls(self) -> list[QWidget | None]:
        self.part = self.setting_combo_box(tr("What to show"), _PART, _part_options)
        self.copy = Button(tr("Copy as LaTeX"), self._copy_latex)
        self.store.hovered_parameter_changed.connect(self.redraw)
        return [self.part, self.copy, None]

    def _copy_latex(self) -> None:
        typeset = self.figure.current_answer(TypesetModel)
        frame = self.figure.frame
        if frame is None:
            return
        lines = typeset.lines if typeset and typeset.lines else equation_lines(frame.model)
        QGuiApplication.clipboard().setText(as_latex(lines_true_of(lines, frame.result.analysis)))
        self.store.status_posted.emit(tr("The equations are on the clipboard."))
