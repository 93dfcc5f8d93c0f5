"""The menus: every command of the main window, with its text and its shortcuts."""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Protocol

from PySide6.QtGui import QAction, QGuiApplication, QKeySequence
from PySide6.QtWidgets import QDockWidget, QMenu, QWidget

from malaria_desktop.files.data.cells import DATA_SUFFIXES
from malaria_desktop.files.preferences import Preferences
from malaria_desktop.gui.app.commands import Command, Entry, Submenu
from malaria_desktop.gui.app.documents import Documents
from malaria_desktop.gui.app.presenter import Mode, Presenter
from malaria_desktop.gui.app.screens import name_of, screen_title
from malaria_desktop.gui.dialogs.about import show_about, show_notes
from malaria_desktop.gui.dialogs.family import FamilyDialog, pin
from malaria_desktop.gui.dialogs.help import show_help
from malaria_desktop.gui.dialogs.open_data import open_data, paste_data
from malaria_desktop.gui.export.exporter import Exporter
from malaria_desktop.gui.lessons.chooser import LessonChooser
from malaria_desktop.gui.panels.talk_bar import ask_talk_sliders
from malaria_desktop.gui.state.export_tasks import ExportTasks
from malaria_desktop.gui.state.history import History
from malaria_desktop.gui.state.lesson_player import LessonPlayer
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.rich_text import escape_mnemonics
from malaria_desktop.gui.views.registry import view_titles
from malaria_desktop.gui.widgets.file_dialogs import FileDialogs
from malaria_desktop.gui.widgets.menus import add_option
from malaria_desktop.model.language import LANGUAGES, current_language, tr

# These views have a letter for their shortcut. The others have Ctrl+1 to Ctrl+9, in order.
_VIEW_LETTERS = {"village": "V"}
# A Mac's function keys need Fn, so its menu shows the key that slide programs use there. Qt takes
# Ctrl to mean Command.
_PRESENT_KEYS = ("F5", "Shift+F5", "Ctrl+Shift+Return")
_MAC_PRESENT_KEYS = ("Ctrl+Shift+Return", "F5", "Shift+F5")


class CommandTarget(Protocol):
    """The parts and methods of the main window that commands act on."""

    store: Store
    history: History
    player: LessonPlayer
    documents: Documents
    presenter: Presenter
    exporter: Exporter
    tasks: ExportTasks
    files: FileDialogs
    preferences: Preferences
    commands: dict[str, QAction]

    @property
    def dock(self) -> QDockWidget: ...
    def window(self) -> QWidget: ...
    def open(self, path: Path) -> None: ...
    def close(self) -> bool: ...
    def toggle_playback(self) -> None: ...
    def toggle_pen(self) -> None: ...
    def escape(self) -> None: ...
    def choose_language(self, code: str) -> None: ...
    def edit_model(self, new: bool = False) -> None: ...
    def edit_lesson(self, add: bool = False) -> None: ...


def menus_for(window: CommandTarget) -> dict[str, list[Entry]]:
    """The entries of each menu, by its title."""
    return {
        tr("&File"): _file_menu(window),
        tr("&Edit"): _edit_menu(window),
        tr("&View"): _view_menu(window),
        tr("&Play"): _play_menu(window),
        tr("&Lessons"): _lessons_menu(window),
        tr("&Help"): _help_menu(window),
    }


def update_commands(window: CommandTarget) -> None:
    """Enable the commands that apply in the window's present state, and set the lesson keys."""
    actions = window.commands
    in_lesson = window.player.lesson is not None
    presenting = window.presenter.active
    actions["undo"].setEnabled(window.history.can_undo)
    actions["redo"].setEnabled(window.history.can_redo)
    for name in ("dock", "new-model", "edit-model"):
        actions[name].setEnabled(window.presenter.mode is not Mode.ONE_SCREEN)
    actions["blank"].setEnabled(presenting)
    actions["swap-screens"].setEnabled(window.presenter.mode is Mode.TWO_SCREENS)
    for name in ("previous", "close-lesson", "save-scenario", "export-handout"):
        actions[name].setEnabled(in_lesson)
    actions["next"].setEnabled(in_lesson or window.store.answer_hidden)
    # Some clickers send Left and Right. The sliders can still be moved with Up and Down.
    for name, page_key, arrow_key in (("next", "PgDown", "Right"), ("previous", "PgUp", "Left")):
        keys = [page_key, arrow_key] if presenting else [page_key]
        actions[name].setShortcuts([QKeySequence(key) for key in keys])


def _file_menu(window: CommandTarget) -> list[Entry]:
    documents = window.documents
    exporter = window.exporter

    def open_table() -> None:
        on_chosen = partial(open_data, window.window(), window.store)
        window.files.ask_open(tr("Open data"), tr("Tables"), DATA_SUFFIXES, on_chosen)

    return [
        Command("new-model", tr("&New model"), partial(window.edit_model, new=True), ("Ctrl+N",)),
        Command("open", tr("&Open…"), lambda: documents.ask_open(window.open), ("Ctrl+O",)),
        Submenu(tr("Open &recent"), partial(_fill_recent_files, window)),
        Command("open-data", tr("Open &data…"), open_table),
        None,
        Command("save", tr("&Save"), documents.save, ("Ctrl+S",)),
        Command("save-as", tr("Save &as…"), documents.save_as, ("Ctrl+Shift+S",)),
        Command("save-scenario", tr("Save this &view alone…"), documents.save_scenario_as),
        None,
        Command(
            "export-picture",
            tr("Export a &picture or animation…"),
            exporter.export_picture,
            ("Ctrl+E",),
        ),
        Command("export-table", tr("Export a &table…"), exporter.export_table, ("Ctrl+Shift+E",)),
        Command("export-handout", tr("Export the lesson as a &handout…"), exporter.export_handout),
        Command(
            "export-scipy", tr("Export a SciP&y script…"), partial(exporter.export_script, "py")
        ),
        Command(
            "export-xpp", tr("Export an &XPPAUT file…"), partial(exporter.export_script, "ode")
        ),
        None,
        Command("quit", tr("&Quit"), window.close, ("Ctrl+Q",)),
    ]


def _fill_recent_files(window: CommandTarget, menu: QMenu) -> None:
    for name in window.preferences.recent:
        path = Path(name)
        action = menu.addAction(escape_mnemonics(path.name), partial(window.open, path))
        action.setStatusTip(name)
    if menu.isEmpty():
        menu.addAction(tr("Nothing yet")).setEnabled(False)


def _edit_menu(window: CommandTarget) -> list[Entry]:
    store = window.store

    def paste() -> None:
        paste_data(window.window(), store, QGuiApplication.clipboard().text())

    def ask_family() -> None:
        FamilyDialog(window.window(), store).ask()

    def clear_pins() -> None:
        store.update_scene(pins=(), family=None)

    def reset() -> None:
        store.load(store.scene.with_preset(store.scene.preset))

    return [
        Command("undo", tr("&Undo"), window.history.undo, ("Ctrl+Z",)),
        Command("redo", tr("R&edo"), window.history.redo, ("Ctrl+Shift+Z", "Ctrl+Y")),
        None,
        Command("copy", tr("&Copy the picture"), window.exporter.copy_picture, ("Ctrl+C",)),
        Command("paste", tr("Paste a &table…"), paste, ("Ctrl+V",)),
        None,
        Command("pin", tr("&Pin this run"), partial(pin, store), ("Ctrl+P",)),
        Command("family", tr("Overlay a &family of runs…"), ask_family),
        Command("unpin", tr("C&lear the pins and the family"), clear_pins, ("Ctrl+Shift+P",)),
        None,
        Command("edit-model", tr("Edit a copy of this &model"), window.edit_model),
        Command("reset", tr("&Reset to the preset"), reset, ("Ctrl+R",)),
        Command("escape", tr("Cancel, &dismiss or leave"), window.escape, ("Esc",)),
    ]


def _view_menu(window: CommandTarget) -> list[Entry]:
    store = window.store
    presenter = window.presenter
    ask_sliders = partial(ask_talk_sliders, window.window(), store)
    enlarge_text = partial(presenter.resize_text, 1)
    shrink_text = partial(presenter.resize_text, -1)
    reset_text = partial(presenter.resize_text, 0)
    toggle_dock = window.dock.toggleViewAction().trigger
    present_keys = _MAC_PRESENT_KEYS if sys.platform == "darwin" else _PRESENT_KEYS
    return [
        Command("present", tr("P&resent"), presenter.toggle, present_keys),
        Submenu(tr("Present &on"), partial(_fill_screens, presenter, window.preferences)),
        Command("swap-screens", tr("S&wap the screens"), presenter.swap_screens, ("F6",)),
        Command("blank", tr("&Blank the screen"), presenter.toggle_blank, ("B", ".")),
        Command("talk", tr("&Sliders for the talk…"), ask_sliders, ("Ctrl+K",)),
        Submenu(tr("&Theme"), partial(_fill_themes, store, presenter)),
        Command("theme", tr("&Next theme"), presenter.next_theme, ("Ctrl+T",)),
        Command("larger", tr("&Larger text"), enlarge_text, ("Ctrl++", "Ctrl+=")),
        Command("smaller", tr("S&maller text"), shrink_text, ("Ctrl+-",)),
        Command("usual-size", tr("&Usual text"), reset_text, ("Ctrl+0",)),
        Submenu(tr("Lan&guage"), partial(_fill_languages, window)),
        None,
        *_select_view_commands(store),
        None,
        Command("fit", tr("Fit the &axes"), store.fit_axes, ("Ctrl+F",)),
        Command("dock", tr("Show or hide the &parameters"), toggle_dock, ("F9",)),
    ]


def _fill_screens(presenter: Presenter, preferences: Preferences, menu: QMenu) -> None:
    audience = presenter.planned_roles().audience
    for number, screen in enumerate(QGuiApplication.screens(), 1):
        text, name = screen_title(screen, number), name_of(screen)
        add_option(menu, text, name == audience, partial(presenter.pick_screen, name))
    menu.addSeparator()
    toggle = partial(presenter.set_one_screen, not preferences.one_screen)
    add_option(menu, tr("Use one screen only"), preferences.one_screen, toggle)


def _fill_themes(store: Store, presenter: Presenter, menu: QMenu) -> None:
    titles = {"light": tr("Light"), "dark": tr("Dark"), "contrast": tr("High contrast")}
    for name, title in titles.items():
        checked = name == store.appearance.theme.name
        add_option(menu, title, checked, partial(presenter.set_theme, name))


def _fill_languages(window: CommandTarget, menu: QMenu) -> None:
    # The window is replaced, which would interrupt a talk or an export.
    is_possible = not (window.presenter.active or window.tasks.busy)
    for code, language in LANGUAGES.items():
        choose = partial(window.choose_language, code)
        add_option(menu, language.name, language == current_language(), choose, is_possible)
    if not is_possible:
        menu.addSeparator()
        menu.addAction(tr("Not during a talk or an export")).setEnabled(False)


def _select_view_commands(store: Store) -> Iterator[Command]:
    numbered = (f"Ctrl+{number}" for number in range(1, 10))
    for name, title in view_titles().items():
        key = _VIEW_LETTERS.get(name) or next(numbered, None)
        keys = (key,) if key else ()
        yield Command(f"view-{name}", title, partial(store.update_scene, view=name), keys)


def _play_menu(window: CommandTarget) -> list[Entry]:
    playback = window.store.playback
    return [
        Command("play", tr("&Play or pause"), window.toggle_playback, ("Space",)),
        Command("step-back", tr("Step &back"), lambda: playback.step(-1), ("Ctrl+Left",)),
        Command("step-forward", tr("Step &forward"), lambda: playback.step(1), ("Ctrl+Right",)),
        Command("whole-run", tr("Show the &whole run"), lambda: playback.seek(None), ("Ctrl+End",)),
        None,
        Command("pen", tr("&Sketch a prediction, or show the answer"), window.toggle_pen, ("P",)),
        Command("erase", tr("&Erase the sketch"), window.player.erase_sketch, ("E",)),
    ]


def _lessons_menu(window: CommandTarget) -> list[Entry]:
    player = window.player
    add_step = partial(window.edit_lesson, add=True)

    def choose() -> None:
        LessonChooser(window.window(), partial(window.documents.open, shipped=True)).ask()

    def click(move: Callable[[], None]) -> None:
        # The class must not miss a step behind a blank screen.
        if window.presenter.blank:
            window.presenter.set_blank(False)
        else:
            move()

    return [
        Command("choose-lesson", tr("Choose a &lesson…"), choose, ("Ctrl+Shift+L",)),
        None,
        Command("next", tr("&Next step"), partial(click, player.forward), ("PgDown",)),
        Command("previous", tr("&Previous step"), partial(click, player.back), ("PgUp",)),
        Command("close-lesson", tr("&Close the lesson"), window.documents.close_lesson),
        None,
        Command("add-step", tr("&Add this view as a step"), add_step, ("Ctrl+L",)),
        Command("edit-lesson", tr("&Edit the lesson…"), window.edit_lesson),
    ]


def _help_menu(window: CommandTarget) -> list[Entry]:
    def show_model_notes() -> None:
        show_notes(window.window(), window.store.scenario.model)

    return [
        Command("help", tr("&Help", "menu item"), partial(show_help, window.window()), ("F1",)),
        Command("notes", tr("About this &model"), show_model_notes),
        Command("about", tr("&About Malaria Desktop"), partial(show_about, window.window())),
    ]
