"""The main window: it puts the parts together, and does nothing else."""

from pathlib import Path

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QResizeEvent
from PySide6.QtWidgets import QMainWindow, QVBoxLayout, QWidget

from malaria_desktop.files.data.cells import DATA_SUFFIXES
from malaria_desktop.files.lesson_reader import is_toml_file
from malaria_desktop.files.preferences import Preferences, read_preferences
from malaria_desktop.gui.app.commands import install_commands
from malaria_desktop.gui.app.documents import Documents
from malaria_desktop.gui.app.menus import menus_for, update_commands
from malaria_desktop.gui.app.presenter import Presenter
from malaria_desktop.gui.app.recovery import PREFERENCES, Recovery
from malaria_desktop.gui.dialogs.data_import import open_data, paste_data
from malaria_desktop.gui.dialogs.model_editor import ModelEditor
from malaria_desktop.gui.export.exporter import Exporter
from malaria_desktop.gui.lessons.caption import CaptionBar, QuestionOverlay
from malaria_desktop.gui.lessons.editor import LessonEditor, add_step
from malaria_desktop.gui.panels.headline import Headline
from malaria_desktop.gui.panels.notices import NoticeBar, StatusBar
from malaria_desktop.gui.panels.parameter_dock import ParameterDock
from malaria_desktop.gui.panels.talk_bar import TalkBar
from malaria_desktop.gui.panels.toolbar import Toolbar
from malaria_desktop.gui.panels.transport import Transport
from malaria_desktop.gui.panels.view_tabs import ViewTabs
from malaria_desktop.gui.state.export_tasks import ExportTasks
from malaria_desktop.gui.state.history import History
from malaria_desktop.gui.state.lesson_player import LessonPlayer
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.style import apply_appearance
from malaria_desktop.gui.views.view import View
from malaria_desktop.gui.widgets.file_dialogs import FileDialogs
from malaria_desktop.model.language import tr
from malaria_desktop.model.scene import Scene


class MainWindow(QMainWindow):
    def __init__(self, scene: Scene, folder: Path | None = None) -> None:
        """`folder` is where it keeps its preferences and the last scenario. Without one it remembers nothing."""
        super().__init__()
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.setAcceptDrops(True)
        self.setAnimated(False)
        self.preferences = read_preferences(folder / PREFERENCES) if folder else Preferences()
        self.store = store = Store(self, scene)
        self.player = LessonPlayer(store)
        self.history = History(store, self.player)
        self.tasks, self.files = ExportTasks(store), FileDialogs(self, self.preferences)
        self.documents = Documents(store, self.player, self.files, self.preferences, folder)
        self.recovery = (
            Recovery(store, self.player, self.documents, self.preferences, folder)
            if folder
            else None
        )
        self.presenter = Presenter(self, store, self.preferences)
        self.exporter = Exporter(self, store, lambda: self.view, self.files, self.tasks)
        self.model_editor: ModelEditor | None = None
        self.lesson_editor: LessonEditor | None = None
        self._hidden_for_talk: list[QWidget] = []
        self._place()
        apply_appearance(self, store.appearance)
        self.dock = ParameterDock(store)
        self.commands = install_commands(self, menus_for(self))
        self._assemble()
        self._connect()
        self.view.figure.setFocus()

    @property
    def view(self) -> View:
        return self.view_tabs.view

    def open(self, path: Path) -> None:
        if path.suffix.lower() in DATA_SUFFIXES and not is_toml_file(path):
            open_data(self, self.store, path)
        else:
            self.documents.open(path)

    def play(self) -> None:
        if not self.view.figure.animated:
            self.store.update_scene(view=Scene.view)
        self.store.playback.toggle()

    def escape(self) -> None:
        if self.presenter.active and not (self.tasks.busy or self.notice.isVisible()):
            self.presenter.leave()
        elif self.status.busy and not self.notice.isVisible():
            self.status.cancel_work()
        else:
            self.notice.dismiss()

    def edit_lesson(self, add: bool = False) -> None:
        if add:
            add_step(self.store, self.player)
        if not self.presenter.active:
            self.lesson_editor = self.lesson_editor or LessonEditor(
                self, self.store, self.player, self.documents.save
            )
            self.lesson_editor.show()
            self.lesson_editor.activateWindow()
            self.lesson_editor.caption.setFocus()

    def edit_model(self) -> None:
        if self.model_editor is None:
            self.model_editor = ModelEditor(self.store, self.files)
            self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, self.model_editor)
            # It takes the place of the parameters, since a small screen has no room for both.
            self.model_editor.closed.connect(self.dock.show)
        self.dock.hide()
        self.model_editor.show()
        self.resizeDocks(
            [self.model_editor], [self.model_editor.sizeHint().width()], Qt.Orientation.Horizontal
        )

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(event.mimeData().hasUrls() or event.mimeData().hasText())

    def dropEvent(self, event: QDropEvent) -> None:
        files = [url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()]
        if files:
            self.open(Path(files[0]))
        else:
            paste_data(self, self.store, event.mimeData().text())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.presenter.resized()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.lesson_editor:
            self.lesson_editor.close()
        self.player.animator.stop()
        if self.recovery:
            self.preferences.geometry = bytes(self.presenter.working_geometry.data()).hex()
            if not (self.presenter.active or (self.model_editor and self.model_editor.isVisible())):
                self.preferences.layout = bytes(self.saveState().data()).hex()
            self.recovery.close()
        self.tasks.close()
        self.store.close()
        super().closeEvent(event)

    def _place(self) -> None:
        if not self.restoreGeometry(
            QByteArray.fromHex(self.preferences.geometry.encode(errors="ignore"))
        ):
            room = self.screen().availableGeometry()
            self.resize(room.size() * (0.88 if room.width() >= 1400 else 1))
            if room.width() < 1400 and self.recovery:
                self.setWindowState(Qt.WindowState.WindowMaximized)
        self.setWindowState(self.windowState() & ~Qt.WindowState.WindowFullScreen)
        self.presenter.fit_text()

    def _assemble(self) -> None:
        store, commands = self.store, self.commands
        self.toolbar = Toolbar(store, commands)
        self.addToolBar(self.toolbar)
        self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, self.dock)
        self.headline, self.notice, self.view_tabs = (
            Headline(store),
            NoticeBar(store),
            ViewTabs(store, commands),
        )
        self.transport, self.talk = Transport(store), TalkBar(store)
        results = _column(self.headline, self.view_tabs, self.transport, stretch=self.view_tabs)
        self.question_overlay = QuestionOverlay(results, store, self.player)
        self.caption = CaptionBar(store, self.player, self.documents.close_lesson)
        self._centre = _column(self.notice, results, self.talk, self.caption, stretch=results)
        self.setCentralWidget(self._centre)
        # The text follows the window's size, so the window's size must not follow the text.
        self.setMinimumSize(480, 360)
        self.talk.hide()
        self.status = StatusBar(store, self.tasks)
        self.setStatusBar(self.status)
        self.restoreState(QByteArray.fromHex(self.preferences.layout.encode(errors="ignore")))
        self.toolbar.show()

    def _connect(self) -> None:
        self.store.appearance_changed.connect(lambda: apply_appearance(self, self.store.appearance))
        self.presenter.changed.connect(self._present)
        self.view_tabs.changed.connect(self._view_changed)
        self.player.animator.previewing.connect(self._hold_picture)
        for signal in (self.history.changed, self.player.changed, self.presenter.changed):
            signal.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        update_commands(self)
        lesson, path = self.player.lesson, self.player.source.path
        name = path.name if path else tr(lesson.title) if lesson else ""
        marked = f"{name}*" if self.documents.unsaved else name
        self.setWindowTitle(
            tr("{name} – Malaria Desktop").format(name=marked) if name else tr("Malaria Desktop")
        )

    def _hold_picture(self, held: bool) -> None:
        # Never the window itself: Qt would drop a repaint that is on its way, and wait for it for ever after.
        for part in (self._centre, self.dock):
            part.setUpdatesEnabled(not held)

    def _view_changed(self) -> None:
        self.transport.setVisible(self.view.figure.animated)
        if not self.view.figure.animated:
            self.store.playback.pause()

    def _present(self) -> None:
        if active := self.presenter.active:
            parts = (
                self.menuBar(),
                self.toolbar,
                self.dock,
                self.status,
                self.model_editor,
                self.lesson_editor,
                self.caption.close_button,
            )
            self._hidden_for_talk = [part for part in parts if part and not part.isHidden()]
        for part in self._hidden_for_talk:
            part.setVisible(not active)
        self.view_tabs.set_controls_hidden(active)
        self.talk.setVisible(active)
        self.view.figure.setFocus()


def _column(*widgets: QWidget, stretch: QWidget) -> QWidget:
    column = QWidget()
    column.setObjectName("paper")
    layout = QVBoxLayout(column)
    layout.setContentsMargins(3, 2, 3, 0)
    layout.setSpacing(2)
    for widget in widgets:
        layout.addWidget(widget, int(widget is stretch))
    return column
