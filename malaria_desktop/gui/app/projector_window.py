"""The window that the audience sees when a talk has two screens."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QCloseEvent, QScreen
from PySide6.QtWidgets import QVBoxLayout, QWidget

from malaria_desktop.gui.app.screens import name_of
from malaria_desktop.gui.app.window_placement import show_full_screen
from malaria_desktop.gui.panels.pointer_highlight import PointerHighlight
from malaria_desktop.gui.panels.values_line import ValuesLine
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.style import style_sheet
from malaria_desktop.gui.widgets.basics import column
from malaria_desktop.model.language import tr


class ProjectorWindow(QWidget):
    """A window with no controls, into which the main window puts its headline, figure and caption.

    It has no parent, or it would be minimised with the main window. A system may give it the
    keyboard, so it also answers to the shortcuts of `actions`.
    """

    close_requested = Signal()

    def __init__(self, store: Store, actions: Sequence[QAction]) -> None:
        super().__init__()
        self._store = store
        self._shown_on: object = None
        self.setWindowTitle(tr("Malaria Desktop: projector"))
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self.addActions(actions)
        self.results = column()
        """The place of the headline and the figure."""
        self.values = ValuesLine(store)
        self.content = column(self.results, self.values, stretch=self.results)
        """All that the audience sees, unless the screen is blank."""
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSizeConstraint(QVBoxLayout.SizeConstraint.SetNoConstraint)
        layout.addWidget(self.content)
        self.pointer_highlight = PointerHighlight(self.content, store)
        store.appearance_changed.connect(self._restyle)
        self._restyle()

    def show_on(self, screen: QScreen) -> None:
        """Fill `screen`, unless the window already does."""
        if (name_of(screen), screen.geometry()) != self._shown_on or self.isHidden():
            self._shown_on = name_of(screen), screen.geometry()
            # A window that is shown in full screen cannot move to another screen.
            self.hide()
            # On Wayland, a native window that is shown a second time no longer takes keys.
            self.destroy()
            self.setWindowState(Qt.WindowState.WindowNoState)
            self.setGeometry(screen.geometry())
            show_full_screen(self, screen)
            self.pointer_highlight.set_active(True)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.close_requested.emit()

    def _restyle(self) -> None:
        sheet = style_sheet(self._store.picture_appearance)
        if sheet != self.styleSheet():
            self.setStyleSheet(sheet)
