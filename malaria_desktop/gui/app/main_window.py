"""The main window, which creates the parts of the interface and connects them."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QResizeEvent
from PySide6.QtWidgets import QMainWindow, QTabBar, QTabWidget, QWidget

from malaria_desktop.files.data.cells import DATA_SUFFIXES
from malaria_desktop.files.lesson_reader import is_toml_file
from malaria_desktop.files.preferences import Preferences, read_preferences
from malaria_desktop.gui.app.commands import install_commands
from malaria_desktop.gui.app.documents import Documents
from malaria_desktop.gui.app.menus import menus_for, update_commands
from malaria_desktop.gui.app.model_documents import ModelDocuments
from malaria_desktop.gui.app.presenter import Mode, Presenter
from malaria_desktop.gui.app.recovery import PREFERENCES_FILE, Recovery
from malaria_desktop.gui.app.screens import screen_named
from malaria_desktop.gui.app.two_screens import TwoScreens
from malaria_desktop.gui.dialogs.open_data import open_data, paste_data
from malaria_desktop.gui.export.exporter import Exporter
from malaria_desktop.gui.export.thumbnails import Thumbnails
from malaria_desktop.gui.lessons.caption import CaptionBar
from malaria_desktop.gui.lessons.editor import LessonEditor, add_step
from malaria_desktop.gui.panels.headline import Headline
from malaria_desktop.gui.panels.new_model_overlay import NewModelOverlay
from malaria_desktop.gui.panels.notices import NoticeBar, StatusBar
from malaria_desktop.gui.panels.parameter_dock import ParameterDock
from malaria_desktop.gui.panels.pointer_highlight import PointerHighlight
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
from malaria_desktop.gui.widgets.basics import column
from malaria_desktop.gui.widgets.file_dialogs import FileDialogs
from malaria_desktop.gui.widgets.overlay import BlackOverlay
from malaria_desktop.model.language import tr, tr_lesson
from malaria_desktop.model.scene import Scene

if TYPE_CHECKING:
    from malaria_desktop.gui.dialogs.model_editor.dock import ModelEditor

# With no saved geometry, the window takes this share of a screen that is at least this many pixels
# wide, and the whole of a narrower one.
_WIDE_SCREEN_SHARE = 0.88
_WIDE_SCREEN_PIXELS = 1400
# Width and height, in pixels. The text follows the window's size, so this must not follow the text.
_MINIMUM_SIZE = (480, 360)
# In text sizes: the width that has room for the parameters, the picture and the lesson editor.
_THREE_COLUMNS_WIDTH = 80


class MainWindow(QMainWindow):
    """The program's window, which owns the store, the controllers and the panels.

    `folder` is where it keeps its preferences and the last scenario. Without one it remembers
    nothing. `preferences` take the place of those in the folder.
    """

    language_chosen = Signal(str)
    """The user has chosen the language with this code, which WindowOwner then applies."""

    def __init__(
        self, scene: Scene, folder: Path | None = None, preferences: Preferences | None = None
    ) -> None:
        super().__init__()
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.setAcceptDrops(True)
        self.setAnimated(False)
        self.preferences = preferences or (
            read_preferences(folder / PREFERENCES_FILE) if folder else Preferences()
        )
        store = Store(self, scene)
        self.store = store
        self.player = LessonPlayer(store)
        self.history = History(store, self.player)
        self.tasks = ExportTasks(store)
        self.files = FileDialogs(self, self.preferences)
        self.documents = Documents(store, self.player, self.files, self.preferences, folder)
        self._model_documents = ModelDocuments(store, self.files, self.documents, folder)
        self.recovery: Recovery | None = None
        if folder:
            self.recovery = Recovery(store, self.player, self.documents, self.preferences, folder)
        self.presenter = Presenter(self, store, self.preferences)
        self.exporter = Exporter(
            self, store, self.player, lambda: self.view, self.files, self.tasks
        )
        self.model_editor: ModelEditor | None = None
        self.lesson_editor: LessonEditor | None = None
        self.thumbnails: Thumbnails | None = None
        self.two_screens: TwoScreens | None = None
        self._hidden_while_presenting: list[QWidget] = []
        self._is_stopped = False
        self._set_initial_geometry()
        apply_appearance(self, store.appearance)
        self.dock = ParameterDock(store)
        self.commands = install_commands(self, menus_for(self), before=self._commit_typing)
        self._create_panels()
        self._connect_signals()
        self.view.figure.setFocus()

    @property
    def view(self) -> View:
        """The view whose tab is selected."""
        return self.view_tabs.view

    def open(self, path: Path) -> None:
        """Open a table of data, a scenario, a lesson or a model, whichever the file is."""
        if path.suffix.lower() in DATA_SUFFIXES and not is_toml_file(path):
            open_data(self, self.store, path)
        else:
            self.documents.open(path)

    def toggle_playback(self) -> None:
        """Play or pause. A view that is not animated is first replaced by the default view."""
        if not self.view.figure.animated:
            self.store.update_scene(view=Scene.view)
        self.store.playback.toggle()

    def toggle_pen(self) -> None:
        """Hide the result for a sketch, or reveal it. A view with no axes gives way to Dynamics."""
        if not (self.store.answer_hidden or self.view.figure.has_axes):
            self.store.update_scene(view=Scene.view)
        self.player.toggle_pen()

    def escape(self) -> None:
        """Handle Esc: end a blank or a sketch, dismiss a notice, leave the talk or cancel work."""
        if self.presenter.blank:
            self.presenter.set_blank(False)
        elif self.store.answer_hidden and self.store.prediction.by_pen:
            self.player.toggle_pen()
        elif self.presenter.active and not (self.tasks.busy or self.notice.isVisible()):
            self.presenter.leave()
        elif self.status.busy and not self.notice.isVisible():
            self.status.cancel_work()
        else:
            self.notice.dismiss()

    def edit_lesson(self, add: bool = False) -> None:
        """Show the lesson editor, unless the class would see it. With `add`, first add a step."""
        if add:
            add_step(self.store, self.player)
        if self.presenter.mode is Mode.ONE_SCREEN:
            return
        editor = self.lesson_editor or self._create_lesson_editor()
        if editor.isHidden():
            self._dock_lesson_editor(editor)
        editor.show()
        editor.raise_()
        editor.start_caption()

    def edit_model(self, new: bool = False) -> None:
        """Show the model editor under the views, with an empty form if `new`."""
        editor = self.ensure_model_editor()
        was_hidden = editor.isHidden()
        self.dock.show()
        if new:
            if self.player.lesson is None:
                # Save must not put the new model over the scenario that was last opened.
                self.player.end()
            self.dock.sections["start"].heading.setChecked(True)
            editor.start_new()
        else:
            editor.start_copy()
        if was_hidden:
            self.resizeDocks([editor], [editor.sizeHint().height()], Qt.Orientation.Vertical)

    def ensure_model_editor(self) -> ModelEditor:
        """The model editor, which is created, hidden, when it is first needed."""
        return self.model_editor or self._create_model_editor()

    def choose_language(self, code: str) -> None:
        self.language_chosen.emit(code)

    def stop_work(self) -> None:
        """Take in what is being typed, write the recovery files and end the background work."""
        if self._is_stopped:
            return
        self._is_stopped = True
        if self.lesson_editor:
            self.lesson_editor.close()
        if self.model_editor:
            self.model_editor.finish()
        self.player.animator.stop()
        self._remember_layout()
        if self.recovery:
            self.recovery.close()
        self._close_projector()
        self.presenter.close()
        self.tasks.close()
        self.store.close()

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
        self.presenter.on_window_resized()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.stop_work()
        super().closeEvent(event)

    def _commit_typing(self) -> None:
        """Put what is being typed into the lesson, since a shortcut does not move the focus."""
        if self.lesson_editor:
            self.lesson_editor.commit()

    def _remember_layout(self) -> None:
        self.preferences.geometry = _to_hex(self.presenter.placement.normal_geometry)
        # Presenting hides the parameters, which must not stay hidden at the next start.
        if self.presenter.mode is not Mode.ONE_SCREEN:
            self.preferences.layout = _to_hex(self.saveState())

    def _set_initial_geometry(self) -> None:
        restored = self.restoreGeometry(_from_hex(self.preferences.geometry))
        if not restored:
            available = self.screen().availableGeometry()
            is_wide = available.width() >= _WIDE_SCREEN_PIXELS
            self.resize(available.size() * (_WIDE_SCREEN_SHARE if is_wide else 1))
            if not is_wide and self.recovery:
                self.setWindowState(Qt.WindowState.WindowMaximized)
        self.setWindowState(self.windowState() & ~Qt.WindowState.WindowFullScreen)
        self.presenter.update_appearance()

    def _create_panels(self) -> None:
        store = self.store
        self.toolbar = Toolbar(store, self.commands)
        self.addToolBar(self.toolbar)
        self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, self.dock)
        self.headline = Headline(store)
        self.notice = NoticeBar(store)
        self.view_tabs = ViewTabs(store, self.commands)
        self.transport = Transport(store)
        self.talk_bar = TalkBar(store, self.toggle_playback, self.toggle_pen)
        results = column(self.headline, self.view_tabs, self.transport, stretch=self.view_tabs)
        self.new_model_overlay = NewModelOverlay(results, store)
        self.caption = CaptionBar(store, self.player, self.documents.close_lesson)
        self._centre = column(self.notice, results, self.talk_bar, self.caption, stretch=results)
        self.setCentralWidget(self._centre)
        self.setMinimumSize(*_MINIMUM_SIZE)
        self.talk_bar.hide()
        self.status = StatusBar(store, self.tasks)
        self.setStatusBar(self.status)
        self.restoreState(_from_hex(self.preferences.layout))
        self.toolbar.show()
        self.pointer_highlight = PointerHighlight(self, store)
        self.black_overlay = BlackOverlay(self, self.presenter.toggle_blank)

    def _create_lesson_editor(self) -> LessonEditor:
        self.thumbnails = thumbnails = Thumbnails(self)
        self.lesson_editor = editor = LessonEditor(
            self.store, self.player, thumbnails, self.documents.save
        )
        thumbnails.changed.connect(editor.steps.viewport().update)
        self.setCorner(Qt.Corner.BottomRightCorner, Qt.DockWidgetArea.RightDockWidgetArea)
        self.setTabPosition(Qt.DockWidgetArea.LeftDockWidgetArea, QTabWidget.TabPosition.North)
        return editor

    def _dock_lesson_editor(self, editor: LessonEditor) -> None:
        """Put it on the right or, if the picture needs that room, in a tab with the parameters."""
        self.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, editor)
        if self.width() < _THREE_COLUMNS_WIDTH * self.store.appearance.size:
            self.tabifyDockWidget(self.dock, editor)
            # Qt makes the docks' tab bar itself, and gives it no name for a screen reader.
            direct = Qt.FindChildOption.FindDirectChildrenOnly
            for bar in self.findChildren(QTabBar, options=direct):
                bar.setAccessibleName(tr("Parameters or lesson editor"))
        self.resizeDocks([editor], [editor.minimumSizeHint().width()], Qt.Orientation.Horizontal)

    def _create_model_editor(self) -> ModelEditor:
        # Imported here, so that the start does not wait for it.
        from malaria_desktop.gui.dialogs.model_editor.dock import ModelEditor

        self.model_editor = ModelEditor(self.store, self._model_documents)
        self.model_editor.hide()
        # The parameters keep the window's whole height.
        self.setCorner(Qt.Corner.BottomLeftCorner, Qt.DockWidgetArea.LeftDockWidgetArea)
        self.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.model_editor)
        self.model_editor.visibilityChanged.connect(self._show_or_hide_transport)
        self.model_editor.waiting_changed.connect(self._set_previous_model_hidden)
        return self.model_editor

    def _connect_signals(self) -> None:
        self.store.appearance_changed.connect(lambda: apply_appearance(self, self.store.appearance))
        self.presenter.changed.connect(self._on_presenting_changed)
        self.presenter.blank_changed.connect(self._on_blank_changed)
        self.view_tabs.changed.connect(self._on_view_changed)
        self.transport.use_changed.connect(self._show_or_hide_transport)
        self.player.animator.previewing.connect(self._set_painting_suspended)
        for signal in (self.history.changed, self.player.changed, self.presenter.changed):
            signal.connect(self._update_commands_and_title)
        self._update_commands_and_title()

    def _update_commands_and_title(self) -> None:
        update_commands(self)
        self.setWindowTitle(self._title())

    def _title(self) -> str:
        name = self._document_name()
        if not name:
            return tr("Malaria Desktop")
        marked_name = f"{name}*" if self.documents.modified else name
        return tr("{name} – Malaria Desktop").format(name=marked_name)

    def _document_name(self) -> str:
        if path := self.player.source.path:
            return path.name
        lesson = self.player.lesson
        return tr_lesson(lesson.title) if lesson else ""

    def _set_painting_suspended(self, suspended: bool) -> None:
        # Never for the window itself: Qt would drop a pending repaint, and wait for it for ever.
        projected = [self.two_screens.projector.content] if self.two_screens else []
        for part in (self._centre, self.dock, *projected):
            part.setUpdatesEnabled(not suspended)

    def _on_view_changed(self) -> None:
        self._show_or_hide_transport()
        if not self.view.figure.animated:
            self.store.playback.pause()

    def _show_or_hide_transport(self) -> None:
        # Above the model editor the plots need its room. The Play menu and its keys still work.
        is_editing = self.model_editor is not None and not self.model_editor.isHidden()
        is_wanted = self.transport.in_use or self.presenter.mode is not Mode.ONE_SCREEN
        is_shown = self.view.figure.animated and is_wanted and not is_editing
        self.transport.setVisible(is_shown)
        self.talk_bar.set_play_bar_shown(is_shown)

    def _set_previous_model_hidden(self, hidden: bool) -> None:
        self.new_model_overlay.set_shown(hidden)
        self.dock.set_blank(hidden)

    def _on_presenting_changed(self) -> None:
        mode, roles = self.presenter.mode, self.presenter.roles
        if mode is not Mode.TWO_SCREENS:
            self._close_projector()
        self._hide_for_audience(mode)
        is_projected = mode is Mode.ONE_SCREEN
        self.view_tabs.set_controls_hidden(is_projected)
        self.talk_bar.setVisible(is_projected)
        self._on_blank_changed()
        self._show_or_hide_transport()
        if roles and roles.lecturer and (screen := screen_named(roles.audience)):
            self.two_screens = self.two_screens or TwoScreens(self)
            self.two_screens.projector.show_on(screen)
            # The projector's window may have been given the keyboard.
            self.activateWindow()
        (self.two_screens.mirror if self.two_screens else self.view.figure).setFocus()

    def _hide_for_audience(self, mode: Mode) -> None:
        """Hide the controls that the audience would see in `mode`, and bring back the others."""
        parts: list[QWidget | None] = [] if mode is Mode.OFF else [self.caption.close_button]
        if mode is Mode.ONE_SCREEN:
            parts += [self.menuBar(), self.toolbar, self.dock, self.status]
            parts += [self.model_editor, self.lesson_editor]
        if mode is Mode.TWO_SCREENS:
            parts += [self.caption.steps.back, self.caption.steps.forward]
        before = self._hidden_while_presenting
        hidden = [part for part in parts if part and (part in before or not part.isHidden())]
        self._hidden_while_presenting = hidden
        for part in (*before, *hidden):
            part.setVisible(part not in hidden)

    def _close_projector(self) -> None:
        if self.two_screens:
            had_keyboard = self.two_screens.projector.isActiveWindow()
            self.two_screens.close()
            self.two_screens = None
            if had_keyboard:
                self.activateWindow()

    def _on_blank_changed(self) -> None:
        self.pointer_highlight.set_active(
            self.presenter.mode is Mode.ONE_SCREEN and not self.presenter.blank
        )
        self.black_overlay.set_shown(self.presenter.blank)


def _to_hex(data: QByteArray) -> str:
    return bytes(data.data()).hex()


def _from_hex(text: str) -> QByteArray:
    return QByteArray.fromHex(text.encode(errors="ignore"))
