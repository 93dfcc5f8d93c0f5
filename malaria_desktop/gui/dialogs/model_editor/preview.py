"""The typed equations, typeset."""

from collections.abc import Collection, Mapping, Sequence
from functools import partial

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QScrollArea, QWidget

from malaria_desktop.files.model_form.statements import Kind, Statement
from malaria_desktop.gui.plots.formulas import Formula
from malaria_desktop.gui.state.file_task import FileTask, ReportProgress
from malaria_desktop.gui.state.store import Store
from malaria_desktop.model.expression import Expression
from malaria_desktop.model.language import tr
from malaria_desktop.wording.typed_lines import typeset_lines
from malaria_desktop.wording.typesetting import EM, EquationLine

# The equations, the definitions, and the file's own symbols.
_Request = tuple[dict[str, Expression], dict[str, Expression], Mapping[str, str]]

# Lengths in the units of the pictures, before scaling.
_LINE_GAP = 0.35 * EM
_PADDING = 0.45 * EM
# The type shrinks to fit, between these multiples of the text size. Below that the pane scrolls.
_MAX_SIZE = 1.25
_MIN_SIZE = 0.87


class Preview(QScrollArea):
    """A pane of typeset equations and definitions.

    They are typeset on another thread, so that typing never waits. The old ones stay until then.
    """

    def __init__(self, store: Store) -> None:
        super().__init__()
        self.setObjectName("preview")
        self.setAccessibleName(tr("The equations, typeset"))
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.sheet = _Sheet(store)
        self.setWidget(self.sheet)
        self.setWidgetResizable(True)
        self._wanted: _Request = ({}, {}, {})
        self._started: _Request = ({}, {}, {})
        self._task: FileTask[list[EquationLine]] | None = None
        store.appearance_changed.connect(self._fit)

    @property
    def busy(self) -> bool:
        """Whether newer lines are being typeset."""
        return self._task is not None

    def show_statements(
        self, statements: Sequence[Statement], symbols: Mapping[str, str], kept: Collection[str]
    ) -> None:
        """Typeset the equations and definitions among `statements`.

        The last lines of the `kept` names stay too, so that none vanishes while it is half typed.
        """
        equations, definitions = (
            {each.name: each.formula for each in statements if each.kind is kind}
            for kind in (Kind.EQUATION, Kind.DEFINITION)
        )
        old_equations, old_definitions = (
            {name: formula for name, formula in old.items() if name in kept}
            for old in self._wanted[:2]
        )
        self._wanted = (old_equations | equations, old_definitions | definitions, symbols)
        self._start()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _start(self) -> None:
        # Unlike the dictionaries, their texts differ if only the order of the lines does.
        if self._task or repr(self._wanted) == repr(self._started):
            return
        self._started = self._wanted
        self._task = FileTask(self, partial(_typeset, self._wanted))
        self._task.finished.connect(self._finish)

    def _finish(self) -> None:
        task, self._task = self._task, None
        if task:
            task.deleteLater()
            self.sheet.lines = task.result()
            self._fit()
        self._start()

    def _fit(self) -> None:
        # With room for a scroll bar, whose coming and going must not change the size of the type.
        bar = self.verticalScrollBar().sizeHint().width()
        self.sheet.fit(self.maximumViewportSize() - QSize(bar, 0))


def _typeset(request: _Request, _report: ReportProgress) -> list[EquationLine]:
    return list(typeset_lines(*request))


class _Sheet(QWidget):
    """The pictures of the lines, one under another, with their equals signs lined up."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self.lines: list[EquationLine] = []
        self._places: list[QRectF] = []

    def fit(self, room: QSize) -> None:
        """Place the lines, in the largest type with which they fit in `room`."""
        indent = _PADDING + max((line.left_width for line in self.lines), default=0.0)
        boxes = []
        top = _PADDING
        for line in self.lines:
            _, _, width, height = line.box
            boxes.append((indent - line.left_width, top, width, height))
            top += height + _LINE_GAP
        full_width = max((left + width for left, _, width, _ in boxes), default=0.0) + _PADDING
        full_height = top - _LINE_GAP + _PADDING
        text_scale = self._store.appearance.size / EM
        scale = min(room.width() / full_width, room.height() / full_height, _MAX_SIZE * text_scale)
        scale = max(scale, _MIN_SIZE * text_scale)
        self._places = [QRectF(*(scale * length for length in box)) for box in boxes]
        self.setMinimumSize(int(scale * full_width), int(scale * full_height))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = self._store.appearance.theme
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(theme.paper))
            for line, place in zip(self.lines, self._places, strict=True):
                if place.intersects(QRectF(event.rect())):
                    Formula(line.svg, place, theme.ink).paint(painter, place, exact=False)
            if not self.lines:
                painter.setPen(QColor(theme.muted))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect(), flags, tr("Your equations appear here."))
