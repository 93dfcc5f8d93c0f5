"""Commands, and how they become the actions of a menu bar."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from malaria_desktop.gui.widgets.menus import refill_on_show

# A key that is held a moment too long must not flick the screen to and fro, or skip a lesson's steps.
_REPEATING = ("undo", "redo", "larger", "smaller", "step-back", "step-forward")


@dataclass(frozen=True)
class Command:
    name: str
    text: str
    run: Callable[[], object]
    keys: tuple[str, ...] = ()


@dataclass(frozen=True)
class Submenu:
    text: str
    fill: Callable[[QMenu], None]


Entry = Command | Submenu | None
"""None is a separator."""


def install_commands(
    window: QMainWindow, menus: Mapping[str, Sequence[Entry]]
) -> dict[str, QAction]:
    """Add `menus` to the window's menu bar, and return each command's action by name."""
    actions = {}
    for title, entries in menus.items():
        menu = QMenu(title, window)
        window.menuBar().addMenu(menu)
        for entry in entries:
            if entry is None:
                menu.addSeparator()
            elif isinstance(entry, Submenu):
                menu.addMenu(refill_on_show(QMenu(entry.text, menu), entry.fill))
            else:
                actions[entry.name] = action = QAction(entry.text, window)
                action.setShortcuts([QKeySequence(keys) for keys in entry.keys])
                action.setAutoRepeat(entry.name in _REPEATING)
                action.triggered.connect(lambda _checked=False, run=entry.run: run())
                menu.addAction(action)
                # Its keys must also work while the menu bar is hidden.
                window.addAction(action)
    return actions
