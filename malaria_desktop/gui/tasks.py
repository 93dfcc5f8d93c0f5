"""Work that ends in a file, run beside the window with progress and a way to cancel."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QThread, Signal

from malaria_desktop.gui.store import Store
from malaria_desktop.gui.worker import Superseded
from malaria_desktop.model.errors import ComputationError, InputError

Tick = Callable[[float], None]
"""Takes the share that is done, and raises if the task has been cancelled."""


class _Task(QThread):
    progressed = Signal(float)

    def __init__(self, parent: QObject, work: Callable[[Tick], None], success: str, failure: str) -> None:
        super().__init__(parent)
        self._work, self.success, self.failure = work, success, failure
        self.error: Exception | None = None

    def run(self) -> None:
        try:
            self._work(self._tick)
        except Exception as error:  # noqa: BLE001 - It is reported on the window's thread.
            self.error = error

    def _tick(self, done: float) -> None:
        if self.isInterruptionRequested():
            raise Superseded
        self.progressed.emit(done)


class Tasks(QObject):
    changed = Signal()

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._store = store
        self._running: list[_Task] = []
        self.done = 0.0

    @property
    def busy(self) -> bool:
        return bool(self._running)

    def start(self, work: Callable[[Tick], None], success: str, failure: str) -> None:
        """`failure` is a sentence with a place for the {reason}."""
        task = _Task(self, work, success, failure)
        task.progressed.connect(self._progress)
        task.finished.connect(self._reap)
        self._running.append(task)
        task.start()
        self._progress(0.0)

    def cancel(self) -> None:
        for task in self._running:
            task.requestInterruption()

    def close(self) -> None:
        """A file that is nearly written gets a moment to finish; a longer one is dropped whole."""
        for task in self._running:
            if not task.wait(1500):
                task.requestInterruption()
                task.wait()

    def _progress(self, done: float) -> None:
        self.done = done
        self.changed.emit()

    def _reap(self) -> None:
        task = self.sender()
        if not isinstance(task, _Task):
            return
        task.wait()
        self._running.remove(task)
        task.deleteLater()
        self.changed.emit()
        if task.error is None:
            self._store.reported.emit(task.success)
        elif isinstance(task.error, InputError | ComputationError):
            self._store.told.emit(task.failure.format(reason=task.error))
        elif not isinstance(task.error, Superseded):
            raise task.error
