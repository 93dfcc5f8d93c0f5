"""Undo and redo. A drag, a glide, or a spell of zooming is one step."""

from collections import deque
from dataclasses import dataclass, field, replace

from PySide6.QtCore import QObject, Signal

from malaria_desktop.gui.state.lesson_player import DocumentFile, LessonPlayer
from malaria_desktop.gui.state.store import Store
from malaria_desktop.model.lesson import Lesson
from malaria_desktop.model.scene import Scene

_DEPTH = 500


@dataclass(frozen=True)
class _Snapshot:
    scene: Scene
    lesson: Lesson | None
    index: int
    source: DocumentFile = field(compare=False)


class History(QObject):
    changed = Signal()

    def __init__(self, store: Store, player: LessonPlayer) -> None:
        super().__init__(store)
        self._store, self._player = store, player
        self._past: deque[_Snapshot] = deque(maxlen=_DEPTH)
        self._future: list[_Snapshot] = []
        self._now = self._snapshot()
        self._restoring = self._zooming = False
        for signal in (store.scene_changed, store.drag_ended, player.changed):
            signal.connect(self._record)

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def undo(self) -> None:
        self._player.animator.stop()
        if self._past and not self._store.dragging:
            self._future.append(self._now)
            self._restore(self._past.pop())

    def redo(self) -> None:
        self._player.animator.stop()
        if self._future and not self._store.dragging:
            self._past.append(self._now)
            self._restore(self._future.pop())

    def clear(self) -> None:
        self._past.clear()
        self.changed.emit()

    def _snapshot(self) -> _Snapshot:
        return _Snapshot(
            self._store.scene, self._player.lesson, self._player.index, self._player.source
        )

    def _record(self) -> None:
        if self._restoring or self._store.dragging or self._player.animator.active:
            return
        before, self._now = self._now, self._snapshot()
        if self._now != before:
            zoomed = replace(
                before.scene,
                display=replace(before.scene.display, zoom=self._now.scene.display.zoom),
            )
            zooming = self._now == replace(before, scene=zoomed) and bool(zoomed.display.zoom)
            if not (zooming and self._zooming):
                self._past.append(before)
            self._zooming = zooming
            self._future.clear()
            self.changed.emit()

    def _restore(self, snapshot: _Snapshot) -> None:
        self._restoring, self._zooming, self._now = True, False, snapshot
        try:
            self._player.resume(snapshot.lesson, snapshot.index, snapshot.source)
            same_model = snapshot.scene.scenario.model is self._store.scenario.model
            self._store.load(snapshot.scene, self._store.playback.time if same_model else None)
        finally:
            self._restoring = False
        self.changed.emit()
