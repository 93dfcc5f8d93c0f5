"""The main window's parts, shared out between the projector and the laptop."""

from collections.abc import Mapping
from contextlib import ExitStack
from typing import Protocol

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QBoxLayout, QWidget

from malaria_desktop.gui.app.presenter import Presenter
from malaria_desktop.gui.app.projector_window import ProjectorWindow
from malaria_desktop.gui.lessons.caption import CaptionBar
from malaria_desktop.gui.panels.headline import Headline
from malaria_desktop.gui.panels.lecturer_bar import LecturerBar
from malaria_desktop.gui.panels.view_tabs import ViewTabs
from malaria_desktop.gui.state.lesson_player import LessonPlayer
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.widgets.mirror import Mirror
from malaria_desktop.gui.widgets.overlay import BlackOverlay, Overlay


class SharedWindow(Protocol):
    """The parts of the main window that a talk on two screens rearranges."""

    store: Store
    player: LessonPlayer
    presenter: Presenter
    headline: Headline
    view_tabs: ViewTabs
    caption: CaptionBar
    black_overlay: BlackOverlay

    @property
    def commands(self) -> Mapping[str, QAction]: ...


class TwoScreens(QObject):
    """The layout of a talk on two screens, from its creation until `close`.

    The headline, the figure and the caption move to a ProjectorWindow. On the laptop a Mirror of
    that window takes the figure's place, and a LecturerBar the caption's. So a frame is laid out
    only once, for the projector, and both screens show the same thing at the same place.
    """

    def __init__(self, window: SharedWindow) -> None:
        super().__init__(window.presenter)
        self._view_tabs = window.view_tabs
        self._presenter = presenter = window.presenter
        self.projector = projector = ProjectorWindow(window.store, list(window.commands.values()))
        self.mirror = Mirror(projector.content)
        self.mirror.setAccessibleName(projector.windowTitle())
        self.bar = LecturerBar(window.store, window.player, window.commands, presenter.began)
        # These put back what has been moved.
        self._undo = ExitStack()
        self._undo_figure = ExitStack()
        _move(window.headline, projector.results, self._undo)
        _move(window.caption, projector.content, self._undo, stand_in=self.bar)
        _move_overlay(window.black_overlay, projector, self._undo)
        self._move_figure()
        self._show_blank()
        self.mirror.pointer_moved.connect(projector.pointer_highlight.point_at)
        self.mirror.pointer_left.connect(projector.pointer_highlight.hide)
        projector.close_requested.connect(presenter.leave)
        window.view_tabs.changed.connect(self._move_figure)
        presenter.blank_changed.connect(self._show_blank)

    def close(self) -> None:
        """Put every part back in the main window, and close the projector's."""
        self._view_tabs.changed.disconnect(self._move_figure)
        self.projector.hide()
        self._undo_figure.close()
        self._undo.close()
        for part in (self.mirror, self.bar, self.projector, self):
            part.deleteLater()

    def _move_figure(self) -> None:
        had_focus = self._view_tabs.isAncestorOf(self._view_tabs.window().focusWidget())
        self._undo_figure.close()
        figure = self._view_tabs.view.figure
        _move(figure, self.projector.results, self._undo_figure, stand_in=self.mirror)
        if had_focus and not self._view_tabs.tabs.hasFocus():
            self.mirror.setFocus()

    def _show_blank(self) -> None:
        self.bar.set_blank(self._presenter.blank)


def _move(widget: QWidget, to: QWidget, undo: ExitStack, stand_in: QWidget | None = None) -> None:
    """Move `widget` to the end of the column `to`, and put any `stand_in` where it was."""
    home = _layout_of(widget.parentWidget())
    index = home.indexOf(widget)
    stretch = home.stretch(index)
    _layout_of(to).addWidget(widget, stretch)
    undo.callback(home.insertWidget, index, widget, stretch)
    # Otherwise Qt would take it to have the focus of the main window already.
    undo.callback(widget.clearFocus)
    if stand_in:
        home.insertWidget(index, stand_in, stretch)
        stand_in.show()
        undo.callback(stand_in.hide)
        undo.callback(home.removeWidget, stand_in)


def _move_overlay(overlay: Overlay, to: QWidget, undo: ExitStack) -> None:
    if home := overlay.parentWidget():
        undo.callback(overlay.cover, home)
    overlay.cover(to)


def _layout_of(widget: QWidget | None) -> QBoxLayout:
    layout = widget.layout() if widget else None
    if not isinstance(layout, QBoxLayout):
        raise TypeError(f"expected a QBoxLayout, not {layout}")
    return layout
