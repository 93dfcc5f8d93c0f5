"""The views, and the tabs that choose among them."""

from collections.abc import Mapping

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QSizePolicy, QTabBar, QVBoxLayout, QWidget

from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.views.registry import TABS, view_name, view_titles, view_type
from malaria_desktop.gui.views.view import View
from malaria_desktop.gui.widgets.basics import row
from malaria_desktop.gui.widgets.menus import menu_button
from malaria_desktop.model.language import tr


class ViewTabs(QWidget):
    changed = Signal()

    def __init__(self, store: Store, commands: Mapping[str, QAction]) -> None:
        super().__init__()
        self._store, self._commands = store, commands
        self._views: dict[str, View] = {}
        self._name = ""
        self._bare = False
        self.tabs = QTabBar(drawBase=False, expanding=False, usesScrollButtons=False)
        self.tabs.setAccessibleName(tr("Views"))
        self.tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for name, title in view_titles().items():
            self.tabs.setTabData(self.tabs.addTab(title), name)
        self.more = menu_button(tr("More"), self._fill_more)
        self.more.setFlat(True)
        self._bar = QWidget()
        self._bar.setLayout(row(self.tabs, self.more, None))
        self._bar.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(2)
        self._layout.addWidget(self._bar)
        self.tabs.currentChanged.connect(
            lambda index: store.update_scene(view=self.tabs.tabData(index))
        )
        store.scene_changed.connect(self._refresh)
        self._refresh()

    @property
    def view(self) -> View:
        return self._views[self._name]

    def set_controls_hidden(self, bare: bool) -> None:
        """Whether to show the figure alone."""
        self._bare = bare
        self._bar.setVisible(not bare)
        self.view.controls.setVisible(not bare)

    def _refresh(self) -> None:
        if (name := view_name(self._store.scene)) == self._name:
            return
        had_focus = bool(self._name) and self.view.isAncestorOf(self.window().focusWidget())
        if self._name:
            self.view.hide()
            self._store.job_process.submit(None)
        if name not in self._views:
            self._views[name] = view = view_type(name)(self._store, self._commands)
            view.figure.setAccessibleName(view_titles()[name])
            self._layout.addWidget(view, 1)
        self._name, current = name, list(view_titles()).index(name)
        with QSignalBlocker(self.tabs):
            for index in range(TABS, self.tabs.count()):
                self.tabs.setTabVisible(index, index == current)
            # Still at its old width, the bar would scroll to bring the new tab into sight.
            self.tabs.adjustSize()
            self.tabs.setCurrentIndex(current)
        self.tabs.updateGeometry()
        self.view.controls.setVisible(not self._bare)
        self.view.show()
        if had_focus:
            self.view.figure.setFocus()
        self.changed.emit()

    def _fill_more(self, menu: QMenu) -> None:
        menu.addActions([self._commands[f"view-{name}"] for name in list(view_titles())[TABS:]])
