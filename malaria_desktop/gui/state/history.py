"""Undo and redo."""

from collections import deque
from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal

from malaria_desktop.gui.state.lesson_player import LessonPlayer, Position
from malaria_desktop.gui.state.store import Store
from malaria_desktop.model.scene import Scene

_MAX_UNDO_STEPS = 500


@dataclass(frozen=True)
class _Snapshot:
    """The state that one undo step restores: the scene, and the place in the lesson."""

    scene: Scene
    position: Position


class History(QObject):
    """The undo and redo stacks, which record changes by observing the store and the player.

    A whole drag, a whole parameter animation or a series of zooms is one step.
    """

    changed = Signal()

    def __init__(self, store: Store, player: LessonPlayer) -> None:
        super().__init__(store)
        self._store = store
        self._player = player
        self._undo_stack: deque[_Snapshot] = deque(maxlen=_MAX_UNDO_STEPS)
        self._redo_stack: list[_Snapshot] = []
        self._current = self._snapshot()
        self._restoring = False
        self._last_was_zoom = False
        for signal in (store.scene_changed, store.drag_ended, player.changed):
            signal.connect(self._record)

    @property
    def can_undo(self) -> bool:
        return bool(self._undo_stack)

    @property
    def can_redo(self) -> bool:
        return bool(self._redo_stack)

    def undo(self) -> None:
        """Stop any parameter animation, and go back one step unless a drag is under way."""
        self._player.animator.stop()
        if self._undo_stack and not self._store.dragging:
            self._redo_stack.append(self._current)
            self._restore(self._undo_stack.pop())

    def redo(self) -> None:
        """Stop any parameter animation, and go forward one step unless a drag is under way."""
        self._player.animator.stop()
        if self._redo_stack and not self._store.dragging:
            self._undo_stack.append(self._current)
            self._restore(self._redo_stack.pop())

    def clear(self) -> None:
        """Empty the undo stack."""
        self._undo_stack.clear()
        self.changed.emit()

    def take_over(self, other: "History") -> None:
        """Continue from the undo and redo stacks of another window's history."""
        self._undo_stack, self._redo_stack = other._undo_stack.copy(), other._redo_stack.copy()
        self.changed.emit()

    def _snapshot(self) -> _Snapshot:
        return _Snapshot(self._store.scene, self._player.position)

    def _record(self) -> None:
        if self._restoring or self._store.dragging or self._player.animator.active:
            return
        previous = self._current
        self._current = self._snapshot()
        if self._current == previous:
            return
        is_zoom = _is_zoom(previous, self._current)
        if not (is_zoom and self._last_was_zoom):
            self._undo_stack.append(previous)
        self._last_was_zoom = is_zoom
        self._redo_stack.clear()
        self.changed.emit()

    def _restore(self, snapshot: _Snapshot) -> None:
        self._restoring = True
        self._last_was_zoom = False
        self._current = snapshot
        try:
            same_model = snapshot.scene.scenario.model is self._store.scenario.model
            time = self._store.playback.time if same_model else None
            self._player.restore(snapshot.position, snapshot.scene, time)
        finally:
            self._restoring = False
        self.changed.emit()


def _is_zoom(before: _Snapshot, after: _Snapshot) -> bool:
    """Whether nothing but the zoom has changed. Resetting the zoom does not count."""
    zoom = after.scene.display.zoom
    zoomed_scene = replace(before.scene, display=replace(before.scene.display, zoom=zoom))
    return after == replace(before, scene=zoomed_scene) and bool(zoom)
