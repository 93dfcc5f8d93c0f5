"""Every command once, feeding the menus and the keys."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from malaria_desktop.gui.about import show_notes
from malaria_desktop.model.language import tr

if TYPE_CHECKING:
    from malaria_desktop.gui.window import MainWindow


@dataclass(frozen=True)
class Command:
    name: str
    text: str
    run: Callable[[], object]
    keys: tuple[str, ...] = ()


def _menus(window: MainWindow) -> dict[str, list[Command | None]]:
    """None is a separator."""
    store, export = window.store, window.exporter
    return {
        tr("&File"): [
            Command("export-picture", tr("Export a &picture…"), export.picture, ("Ctrl+E",)),
            Command("export-table", tr("Export a &table…"), export.table, ("Ctrl+Shift+E",)),
            None,
            Command("quit", tr("&Quit"), window.close, ("Ctrl+Q",)),
        ],
        tr("&Edit"): [
            Command("copy", tr("&Copy the picture"), export.copy, ("Ctrl+C",)),
            None,
            Command("reset", tr("&Reset to the preset"), window.reset, ("Ctrl+R",)),
            Command("escape", tr("Cancel or &dismiss"), window.escape, ("Esc",)),
        ],
        tr("&View"): [
            Command("play", tr("&Play or pause"), store.playback.toggle, ("Space",)),
            Command("step-back", tr("Step &back"), lambda: store.playback.step(-1), ("Ctrl+Left",)),
            Command("step-forward", tr("Step &forward"), lambda: store.playback.step(1), ("Ctrl+Right",)),
            Command("whole-run", tr("Show the &whole run"), lambda: store.playback.seek(None), ("Ctrl+End",)),
            None,
            Command("fit", tr("Fit the &axes"), store.refit, ("Ctrl+F",)),
            Command("dock", tr("Show or hide the pa&rameters"), window.dock.toggleViewAction().trigger, ("F9",)),
        ],
        tr("&Help"): [
            Command("notes", tr("About this &model"), lambda: show_notes(window, store.scenario.model)),
        ],
    }


def install_commands(window: MainWindow) -> dict[str, QAction]:
    actions = {}
    for title, commands in _menus(window).items():
        menu = QMenu(title, window)
        window.menuBar().addMenu(menu)
        for command in commands:
            if command is None:
                menu.addSeparator()
                continue
            actions[command.name] = action = QAction(command.text, window)
            action.setShortcuts([QKeySequence(keys) for keys in command.keys])
            action.triggered.connect(lambda _checked=False, run=command.run: run())
            menu.addAction(action)
            # Its keys must also work while the menu bar is hidden.
            window.addAction(action)
    return actions
