"""What every view has in common."""

from collections.abc import Callable, Mapping

from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QMenu, QVBoxLayout, QWidget

from malaria_desktop.gui.frame import Frame
from malaria_desktop.gui.plots.figure import Figure
from malaria_desktop.gui.store import Store
from malaria_desktop.gui.symbols import menu_text
from malaria_desktop.gui.widgets.basics import Button
from malaria_desktop.numerics.codegen import Array

Columns = Mapping[str, Array]


class View(QWidget):
    """A row of `controls` above a `figure` that follows the store for as long as the view is shown."""

    def __init__(self, store: Store, figure: Figure) -> None:
        super().__init__()
        self.store, self.figure = store, figure
        self.controls = QWidget()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.controls)
        layout.addWidget(figure, 1)
        for signal in (store.result_changed, store.look_changed, store.drag_ended, store.playback.moved):
            signal.connect(self.redraw)
        store.scene_changed.connect(self._scene_changed)

    def refresh_controls(self) -> None:
        """Make the controls show the scene."""

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh_controls()
        self.redraw()

    def redraw(self) -> None:
        if self.isVisible() and (frame := Frame.of(self.store)):
            self.figure.present(frame)

    def _scene_changed(self) -> None:
        if self.isVisible():
            self.refresh_controls()
            # An edit to the scenario is drawn when its result arrives.
            if not self.figure.frame or self.figure.frame.display != self.store.scene.display:
                self.redraw()


def menu_button(text: str, fill: Callable[[QMenu], None]) -> Button:
    """A button whose menu is filled afresh each time that it opens, so that it is never stale."""
    button = Button(text)
    menu = QMenu(button)

    def refill() -> None:
        menu.clear()
        fill(menu)

    menu.aboutToShow.connect(refill)
    button.attach(menu)
    return button


def add_option(menu: QMenu, text: str, checked: bool, chosen: Callable[[], object], enabled: bool = True) -> QAction:
    action = menu.addAction(menu_text(text))
    action.setCheckable(True)
    action.setChecked(checked)
    action.setEnabled(enabled)
    action.triggered.connect(lambda: chosen())
    return action
