"""The headline above the views."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.plots.headline import headline_height, headline_marks
from malaria_desktop.gui.plots.marks import Label, Mark, paint_marks
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.rich_text import as_plain, tooltip
from malaria_desktop.model.language import tr
from malaria_desktop.model.lesson import Step
from malaria_desktop.wording.headline_details import explanation


class Headline(QWidget):
    """A strip that shows R0, and a sentence about what will happen; or else a question."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._frame: Frame | None = None
        self._step: Step | None = None
        self.setAccessibleName(tr("R0 and what will happen"))
        store.result_changed.connect(self._refresh)
        store.prediction_changed.connect(self._refresh)
        store.drag_ended.connect(self._refresh)
        store.appearance_changed.connect(self._refresh)
        self._refresh()

    @property
    def marks(self) -> list[Mark]:
        """What the widget paints at its present size."""
        return headline_marks(self._frame, QRectF(self.rect())) if self._frame else []

    @property
    def text(self) -> str:
        """All that the widget says, as plain text."""
        return " ".join(as_plain(mark.text) for mark in self.marks if isinstance(mark, Label))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paint_marks(painter, self.marks, QRectF(self.rect()), exact=False)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._store.answer_hidden:
            self._store.answer_requested.emit()

    def _refresh(self) -> None:
        self._frame = Frame.of(self._store) or self._frame
        # The plots below must hold still during a drag.
        step = self._frame.prediction.asked if self._frame else None
        if not self._store.dragging or step is not self._step:
            self._step = step
            self.setFixedHeight(headline_height(self._store.picture_appearance, self._frame))
        if self._frame and self._frame.prediction.hides_headline:
            self.setAccessibleDescription(self.text)
            self.setToolTip("")
        elif self._frame and self._frame.result.analysis_complete:
            self.setAccessibleDescription(self.text)
            result = self._frame.result
            self.setToolTip(tooltip(explanation(result.analysis, result.impact)))
        self.update()
