"""The views, and the tabs that choose among them."""

from collections.abc import Mapping

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QSizePolicy, QTabBar, QVBoxLayout, QWidget

from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.views.registry import TAB_COUNT, view_name, view_titles, view_type
from malaria_desktop.gui.views.view import View
from malaria_desktop.gui.widgets.basics import row
from malaria_desktop.gui.widgets.menus import menu_button
from malaria_desktop.model.language import tr


class ViewTabs(QWidget):
    """The current view, under a bar of tabs that choose it.

    The first TAB_COUNT views always have a tab. The others are in the More menu, and have a tab
    only while they are current. A view is created when it is first shown, and then kept.
    """

    changed = Signal()
    """Another view has become the current one."""

    def __init__(self, store: Store, commands: Mapping[str, QAction]) -> None:
        super().__init__()
        self._store = store
        self._commands = commands
        self._views: dict[str, View] = {}
        self._current_name = ""
        self._controls_hidden = False
        self.tabs = QTabBar(drawBase=False, expanding=False, usesScrollButtons=False)
        self.tabs.setAccessibleName(tr("Views"))
        self.tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for name, title in view_titles().items():
            index = self.tabs.addTab(title)
            self.tabs.setTabData(index, name)
        self.more = menu_button(tr("More"), self._fill_more_menu)
        self.more.setFlat(True)
        self._bar = QWidget()
        self._bar.setLayout(row(self.tabs, self.more, None))
        self._bar.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(2)
        self._layout.addWidget(self._bar)
        self.tabs.currentChanged.connect(self._choose_tab)
        store.scene_changed.connect(self._refresh)
        self._refresh()

    @property
    def view(self) -> View:
        """The view that is shown."""
        return self._views[self._current_name]

    def set_controls_hidden(self, hidden: bool) -> None:
        """Hide or show all but the figure: the tabs, and the view's own controls."""
        self._controls_hidden = hidden
        self._bar.setVisible(not hidden)
        self.view.controls.setVisible(not hidden)

    def _choose_tab(self, index: int) -> None:
        self._store.update_scene(view=self.tabs.tabData(index))

    def _refresh(self) -> None:
        name = view_name(self._store.scene)
        if name == self._current_name:
            return
        had_focus = False
        if self._current_name:
            had_focus = self.view.isAncestorOf(self.window().focusWidget())
            self.view.hide()
            self._store.job_process.submit(None)  # Cancels the old view's job.
        if name not in self._views:
            self._create_view(name)
        self._current_name = name
        self._select_tab(list(view_titles()).index(name))
        self.view.controls.setVisible(not self._controls_hidden)
        self.view.show()
        if had_focus:
            self.view.figure.setFocus()
        self.changed.emit()

    def _create_view(self, name: str) -> None:
        view = view_type(name)(self._store, self._commands)
        self._views[name] = view
        view.figure.setAccessibleName(view_titles()[name])
        self._layout.addWidget(view, 1)

    def _select_tab(self, current: int) -> None:
        with QSignalBlocker(self.tabs):
            for index in range(TAB_COUNT, self.tabs.count()):
                self.tabs.setTabVisible(index, index == current)
            # At its old width, the bar would scroll to bring the new tab into sight.
            self.tabs.adjustSize()
            self.tabs.setCurrentIndex(current)
        self.tabs.updateGeometry()

    def _fill_more_menu(self, menu: QMenu) -> None:
        names = list(view_titles())[TAB_COUNT:]
        menu.addActions([self._commands[f"view-{name}"] for name in names])
