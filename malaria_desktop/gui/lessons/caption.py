"""The caption under the plots, and the buttons that step through a lesson."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QRectF
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QWidget

from malaria_desktop.gui.plots.headline import SENTENCE_SIZE
from malaria_desktop.gui.plots.marks import Label, paint_marks
from malaria_desktop.gui.plots.paragraphs import paragraph, paragraph_height, wrap_lines
from malaria_desktop.gui.state.lesson_player import LessonPlayer
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.gui.widgets.basics import Button, plain_label, row
from malaria_desktop.model.language import tr, tr_lesson

# The largest type of a caption, relative to ordinary text.
_CAPTION_SCALE = SENTENCE_SIZE
# The bar has room for at least and at most this many lines. A longer caption gets smaller type.
_MIN_CAPTION_LINES = 2
_MAX_CAPTION_LINES = 4


class FittedLabel(QWidget):
    """A label that wraps its text, and shrinks the type until the text fits.

    The type is at most `scale` times the text size that `appearance` gives. An `anchor` of 0 aligns
    the lines to the left, and 0.5 centres them. They are centred vertically, unless `at_top`.
    """

    def __init__(
        self,
        appearance: Callable[[], Appearance],
        scale: float,
        anchor: float = 0.0,
        at_top: bool = False,
    ) -> None:
        super().__init__()
        self._appearance = appearance
        self._at_top = at_top
        self._scale = scale
        self._anchor = anchor
        self.text = ""

    @property
    def labels(self) -> list[Label]:
        """The lines that the widget paints at its present size."""
        appearance = self._appearance()
        box = QRectF(self.rect())
        max_size = round(self._scale * appearance.size)
        if self._at_top:
            lines = len(wrap_lines(self.text, max_size, box.width()))
            box.setHeight(min(paragraph_height(lines, max_size), box.height()))
        return paragraph(self.text, box, max_size, appearance.theme.ink, anchor=self._anchor)

    def set_text(self, text: str) -> None:
        self.text = text
        self.setAccessibleName(text)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paint_marks(painter, self.labels, QRectF(self.rect()), exact=False)


class StepButtons(QWidget):
    """The number of a lesson's step, between buttons that go back and go on."""

    def __init__(self, store: Store, player: LessonPlayer) -> None:
        super().__init__()
        self._store = store
        self._player = player
        self.counter = plain_label(muted=True)
        self.back = Button("", player.back, "left", tr("The step before (Page Up)"))
        self.forward = Button("", player.forward, "right", tr("The next step (Page Down)"))
        for button in (self.back, self.forward):
            button.setFlat(True)
        self.setLayout(row(self.back, self.counter, self.forward))
        player.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        if lesson := self._player.lesson:
            index = self._player.index
            self.counter.setText(f"{index + 1}/{len(lesson.steps)}")
            self.back.setEnabled(index > 0)
            self.forward.setEnabled(self._store.answer_hidden or index + 1 < len(lesson.steps))


class CaptionBar(QFrame):
    """A bar with the caption of a lesson's step, and buttons that go back, go on or close it."""

    def __init__(self, store: Store, player: LessonPlayer, close: Callable[[], None]) -> None:
        super().__init__()
        self._store = store
        self._player = player
        self.setObjectName("caption")
        self.label = FittedLabel(lambda: store.picture_appearance, _CAPTION_SCALE)
        self.steps = StepButtons(store, player)
        self.close_button = Button("", close, "close", tr("Close the lesson"))
        self.close_button.setFlat(True)
        layout = row(self.label, self.steps, self.close_button, stretch=self.label)
        layout.setContentsMargins(12, 0, 4, 0)
        self.setLayout(layout)
        player.changed.connect(self._refresh)
        store.appearance_changed.connect(self._refresh)
        self.label.installEventFilter(self)
        self._refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Follow the label's width, which decides how many lines the caption takes."""
        if isinstance(event, QResizeEvent) and event.size().width() != event.oldSize().width():
            self._fit_height()
        return False

    def _refresh(self) -> None:
        step = self._player.step
        self.setVisible(step is not None)
        if step:
            answer_hidden = self._store.answer_hidden
            text = (
                tr("The next click shows the answer.") if answer_hidden else tr_lesson(step.caption)
            )
            self.label.set_text(text)
        self._fit_height()

    def _fit_height(self) -> None:
        step = self._player.step
        size = round(_CAPTION_SCALE * self._store.picture_appearance.size)
        lines = len(wrap_lines(tr_lesson(step.caption), size, self.label.width())) if step else 0
        lines = min(max(lines, _MIN_CAPTION_LINES), _MAX_CAPTION_LINES)
        margins = self.contentsMargins()
        self.setFixedHeight(paragraph_height(lines, size) + margins.top() + margins.bottom())
