"""What a lesson says: the caption under the plots, and the question that hides them."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QWidget

from malaria_desktop.gui.plots.marks import Label, paint_marks
from malaria_desktop.gui.plots.paragraphs import paragraph
from malaria_desktop.gui.state.lesson_player import LessonPlayer
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.widgets.basics import Button, plain_label, row
from malaria_desktop.model.language import tr


class FittedLabel(QWidget):
    """Text in the largest type, up to `scale` times the usual, that lets all of it fit."""

    def __init__(self, store: Store, scale: float, anchor: float = 0.0) -> None:
        super().__init__()
        self._store, self._scale, self._anchor = store, scale, anchor
        self.text = ""

    @property
    def labels(self) -> list[Label]:
        appearance = self._store.appearance
        return paragraph(
            self.text,
            QRectF(self.rect()),
            round(self._scale * appearance.size),
            appearance.theme.ink,
            anchor=self._anchor,
        )

    def say(self, text: str) -> None:
        self.text = text
        self.setAccessibleName(text)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paint_marks(painter, self.labels, QRectF(self.rect()), exact=False)


class CaptionBar(QFrame):
    def __init__(self, store: Store, player: LessonPlayer, close: Callable[[], None]) -> None:
        super().__init__()
        self._store, self._player = store, player
        self.setObjectName("caption")
        self.words, self.place = FittedLabel(store, 1.15), plain_label(muted=True)
        self.back = Button("", player.back, "left", tr("The step before (Page Up)"))
        self.forward = Button("", player.forward, "right", tr("The next step (Page Down)"))
        self.close_button = Button("", close, "close", tr("Close the lesson"))
        for button in (self.back, self.forward, self.close_button):
            button.setFlat(True)
        layout = row(
            self.words, self.back, self.place, self.forward, self.close_button, stretch=self.words
        )
        layout.setContentsMargins(12, 2, 4, 2)
        self.setLayout(layout)
        player.changed.connect(self._refresh)
        store.appearance_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        lesson, step, index = self._player.lesson, self._player.step, self._player.index
        self.setVisible(step is not None)
        self.setFixedHeight(round(4.4 * self._store.appearance.size))
        if lesson and step:
            self.words.say(
                tr("The next click shows the answer.")
                if self._store.answer_hidden
                else tr(step.caption)
            )
            self.place.setText(f"{index + 1}/{len(lesson.steps)}")
            self.back.setEnabled(index > 0)
            self.forward.setEnabled(self._store.answer_hidden or index + 1 < len(lesson.steps))


class QuestionOverlay(QWidget):
    """It lies over the whole of its parent."""

    def __init__(self, parent: QWidget, store: Store, player: LessonPlayer) -> None:
        super().__init__(parent)
        self._store, self._player = store, player
        self.setObjectName("paper")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.words = FittedLabel(store, 2.0, anchor=0.5)
        self.setLayout(row(self.words, margin=60))
        parent.installEventFilter(self)
        player.changed.connect(self._refresh)
        self._refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QResizeEvent):
            self.resize(event.size())
        return False

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._player.forward()

    def _refresh(self) -> None:
        self.words.say(tr(self._player.step.question) if self._player.step else "")
        self.setVisible(self._store.answer_hidden)
        self.raise_()
