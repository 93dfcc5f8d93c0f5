"""Menus that are filled afresh each time that they open, so that they are never stale."""

from collections.abc import Callable

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from malaria_desktop.gui.theme.rich_text import escape_mnemonics
from malaria_desktop.gui.widgets.basics import Button


def refill_on_show(menu: QMenu, fill: Callable[[QMenu], None]) -> QMenu:
    """Make `menu` clear itself and call fill(menu) whenever it is about to open. Return it."""

    def refill() -> None:
        # QMenu.clear does not delete submenus.
        for child in menu.findChildren(QMenu):
            child.deleteLater()
        menu.clear()
        fill(menu)
        for action in menu.actions():
            # macOS would move a recent file called "settings" to the application's menu.
            action.setMenuRole(QAction.MenuRole.NoRole)

    menu.menuAction().setMenuRole(QAction.MenuRole.NoRole)
    menu.aboutToShow.connect(refill)
    return menu


def menu_button(text: str, fill: Callable[[QMenu], None]) -> Button:
    """A button with a drop-down menu, which fill(menu) fills each time that it opens."""
    button = Button(text)
    button.attach_menu(refill_on_show(QMenu(button), fill))
    return button


def add_option(
    menu: QMenu, text: str, checked: bool, chosen: Callable[[], object], enabled: bool = True
) -> QAction:
    """Add a checkable item to `menu`, which calls `chosen` when the user picks it."""
    action = menu.addAction(escape_mnemonics(text))
    action.setCheckable(True)
    action.setChecked(checked)
    action.setEnabled(enabled)
    action.triggered.connect(lambda: chosen())
    return action
