"""Work that ends in a file, run beside the window with progress and a way to cancel."""

from collections.abc import Callable, Generator

from PySide6.QtCore import QObject, QThread, QTimer, Signal

from malaria_desktop.gui.state.store import Store
from malaria_desktop.model.errors import ComputationError, InputError
from malaria_desktop.numerics.progress import Cancelled

Tick = Callable[[float], None]
"""Takes the share that is done, and raises if the task has been cancelled."""


class _Task(QThread):
    progressed = Signal(float)

    def __init__(
        self, parent: QObject, work: Callable[[Tick], None], success: str, failure: str
    ) -> None:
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
            raise Cancelled
        self.progressed.emit(done)


class ExportTasks(QObject):
    changed = Signal()

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._store = store
        self._running: list[_Task] = []
        self._sliced: list[tuple[Generator[float, None, None], str]] = []
        self._slicer = QTimer(self, interval=5)
        self._slicer.timeout.connect(self._slice)
        self.done = 0.0

    @property
    def busy(self) -> bool:
        return bool(self._running or self._sliced)

    def start(self, work: Callable[[Tick], None], success: str, failure: str) -> None:
        """`failure` is a sentence with a place for the {reason}."""
        task = _Task(self, work, success, failure)
        task.progressed.connect(self._progress)
        task.finished.connect(self._reap)
        self._running.append(task)
        task.start()
        self._progress(0.0)

    def start_in_slices(self, work: Generator[float, None, None], failure: str) -> None:
        """For work that must be on the window's thread. It yields the share done, and the window goes on between."""
        self._sliced.append((work, failure))
        self._slicer.start()
        self._progress(0.0)

    def cancel(self) -> None:
        self._drop_slices()
        for task in self._running:
            task.requestInterruption()

    def close(self) -> None:
        """A file that is nearly written gets a moment to finish; a longer one is dropped whole."""
        self._drop_slices()
        for task in self._running:
            if not task.wait(1500):
                task.requestInterruption()
                task.wait()

    def _drop_slices(self) -> None:
        while self._sliced:
            self._sliced.pop()[0].close()
        self.changed.emit()

    def _slice(self) -> None:
        if not self._sliced:
            self._slicer.stop()
            return
        work, failure = self._sliced.pop(0)
        try:
            self.done = next(work)
            self._sliced.insert(0, (work, failure))
        except StopIteration:
            pass
        except InputError as error:
            self._store.warning_posted.emit(failure.format(reason=error))
        finally:
            self.changed.emit()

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
            self._store.status_posted.emit(task.success)
        elif isinstance(task.error, InputError | ComputationError):
            self._store.warning_posted.emit(task.failure.format(reason=task.error))
        elif not isinstance(task.error, Cancelled):
            raise task.error
