"""The check boxes that say which states are infected."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QScrollArea, QSizePolicy, QWidget

from malaria_desktop.gui.theme.symbols import typeset
from malaria_desktop.gui.widgets.basics import ENTER_KEYS, RichCheckBox, plain_label, row
from malaria_desktop.model.language import tr

_HEIGHT = 1.7  # In text heights.


class _Tick(RichCheckBox):
    """A check box that takes Space, which elsewhere in the window plays and pauses, and Enter."""

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.key() in (Qt.Key.Key_Space, *ENTER_KEYS):
            if event.type() == QEvent.Type.KeyPress:
                self.click()
            event.accept()
            return True
        return super().event(event)


class InfectedTicks(QScrollArea):
    """A row with a check box for each state. It scrolls sideways if there are many."""

    toggled = Signal(str, bool)
    """The user has ticked or cleared the state of this name."""

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.horizontalScrollBar().rangeChanged.connect(lambda: self.updateGeometry())
        self.boxes: dict[str, RichCheckBox] = {}
        """By the name of the state."""
        self._build(())

    def sizeHint(self) -> QSize:
        bar = self.horizontalScrollBar()
        height = round(_HEIGHT * self.fontInfo().pixelSize())
        return QSize(0, height + (bar.sizeHint().height() if bar.maximum() else 0))

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def show_states(self, states: Sequence[str], infected: Collection[str]) -> None:
        if list(states) != list(self.boxes):
            self._build(states)
        for name, box in self.boxes.items():
            box.setChecked(name in infected)

    def _build(self, states: Sequence[str]) -> None:
        self.boxes = {name: self._box(name) for name in states}
        title = plain_label(tr("Infected states"), heading=True)
        widgets = self.boxes.values() or [plain_label(tr("None to tick yet"), muted=True)]
        body = QWidget()
        body.setLayout(layout := row(title, *widgets, None))
        layout.setSpacing(self.fontInfo().pixelSize() * 2 // 3)
        if old := self.takeWidget():
            old.deleteLater()
        self.setWidget(body)
        body.show()

    def _box(self, name: str) -> RichCheckBox:
        box = _Tick(typeset(name))
        box.clicked.connect(lambda checked: self.toggled.emit(name, checked))
        return box
