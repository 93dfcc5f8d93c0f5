"""The main window: it puts the parts together, and does nothing else."""

from dataclasses import replace

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QResizeEvent
from PySide6.QtWidgets import QMainWindow, QMenu, QVBoxLayout, QWidget

from malaria_desktop.gui.commands import install_commands
from malaria_desktop.gui.export.exporter import Exporter
from malaria_desktop.gui.file_dialogs import FileDialogs
from malaria_desktop.gui.store import Store
from malaria_desktop.gui.style import apply_look
from malaria_desktop.gui.tasks import Tasks
from malaria_desktop.gui.views.dynamics import DynamicsView
from malaria_desktop.gui.widgets.basics import Button
from malaria_desktop.gui.widgets.headline import Headline
from malaria_desktop.gui.widgets.notices import NoticeBar, StatusBar
from malaria_desktop.gui.widgets.parameter_dock import ParameterDock
from malaria_desktop.gui.widgets.toolbar import Toolbar
from malaria_desktop.gui.widgets.transport import Transport
from malaria_desktop.model.language import tr
from malaria_desktop.model.scene import Scene


class MainWindow(QMainWindow):
    def __init__(self, scene: Scene) -> None:
        super().__init__()
        self.setWindowTitle(tr("Malaria Desktop"))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.store = store = Store(self, scene)
        apply_look(self, store.look)
        self.tasks, self.files = Tasks(store), FileDialogs(self)
        self.exporter = Exporter(self, store, lambda: self.view, self.files, self.tasks)
        self.export_button = Button(tr("Export"))
        self.reset_button = Button(tr("Reset"), self.reset, name=tr("Reset every value to the preset"))
        self.toolbar = Toolbar(store, [self.reset_button], [self.export_button])
        self.addToolBar(self.toolbar)
        self.dock = ParameterDock(store)
        self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, self.dock)
        self.headline, self.notice = Headline(store), NoticeBar(store)
        self.view, self.transport = DynamicsView(store), Transport(store)
        self.setCentralWidget(_column(self.headline, self.notice, self.view, self.transport, stretch=self.view))
        self.status = StatusBar(store, self.tasks)
        self.setStatusBar(self.status)
        self.commands = install_commands(self)
        exports = QMenu(self)
        exports.addActions([self.commands[name] for name in ("export-picture", "export-table", "copy")])
        self.export_button.attach(exports)
        self._resizing = QTimer(self, singleShot=True, interval=60)
        self._resizing.timeout.connect(self._fit_text)
        store.look_changed.connect(lambda: apply_look(self, store.look))
        self.view.figure.setFocus()

    def reset(self) -> None:
        self.store.load(self.store.scene.with_preset(self.store.scene.preset))

    def escape(self) -> None:
        if self.store.busy or self.tasks.busy:
            self.status.cancel_work()
        else:
            self.notice.dismiss()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.isVisible():
            self._resizing.start()
        else:
            self._fit_text()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.tasks.close()
        self.store.close()
        super().closeEvent(event)

    def _fit_text(self) -> None:
        """Text grows with the window, since a larger picture is seen from further away."""
        growth = max(min(self.width() / 1024, self.height() / 768), 0.8)
        self.store.set_look(replace(self.store.look, size=round(15 * growth**0.85)))


def _column(*widgets: QWidget, stretch: QWidget) -> QWidget:
    column = QWidget()
    column.setObjectName("paper")
    layout = QVBoxLayout(column)
    layout.setContentsMargins(6, 4, 6, 0)
    layout.setSpacing(2)
    for widget in widgets:
        layout.addWidget(widget, int(widget is stretch))
    return column
