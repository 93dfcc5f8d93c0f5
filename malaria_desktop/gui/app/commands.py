"""Commands, and how they become the actions of a menu bar."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from malaria_desktop.gui.widgets.menus import refill_on_show

# Only these commands repeat while their key is held. Otherwise a key that is held a moment too long
# would toggle the screen back and forth, or skip a lesson's steps.
_AUTO_REPEATING = ("undo", "redo", "larger", "smaller", "step-back", "step-forward")
# The commands that macOS moves to the application's menu. Unless it is told, Qt guesses them from
# their English text, and would take "About this model" for the program's own About.
_MENU_ROLES = {"about": QAction.MenuRole.AboutRole, "quit": QAction.MenuRole.QuitRole}


@dataclass(frozen=True)
class Command:
    """A menu item: the name by which code finds it, its text, its callback and its shortcuts."""

    name: str
    text: str
    run: Callable[[], object]
    keys: tuple[str, ...] = ()


@dataclass(frozen=True)
class Submenu:
    """A menu inside a menu, which `fill` populates each time that it opens."""

    text: str
    fill: Callable[[QMenu], None]


Entry = Command | Submenu | None
"""One row of a menu. None is a separator."""


def install_commands(
    window: QMainWindow, menus: Mapping[str, Sequence[Entry]], before: Callable[[], None]
) -> dict[str, QAction]:
    """Add `menus` to the window's menu bar, and return each command's action by name.

    `before` is called ahead of every command.
    """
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
                action = _make_action(entry, window, before)
                actions[entry.name] = action
                menu.addAction(action)
                # Its shortcuts must also work while the menu bar is hidden.
                window.addAction(action)
    return actions


def _make_action(command: Command, window: QMainWindow, before: Callable[[], None]) -> QAction:
    action = QAction(command.text, window)
    action.setShortcuts([QKeySequence(keys) for keys in command.keys])
    action.setMenuRole(_MENU_ROLES.get(command.name, QAction.MenuRole.NoRole))
    action.setAutoRepeat(command.name in _AUTO_REPEATING)
    action.triggered.connect(lambda _checked=False: before())
    action.triggered.connect(lambda _checked=False: command.run())
    return action
