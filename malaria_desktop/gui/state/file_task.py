"""Reading or writing a file on another thread, so that a slow disk never holds up a frame."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from malaria_desktop.numerics.progress import Cancelled

_Result = TypeVar("_Result")

ReportProgress = Callable[[float], None]
"""Takes the fraction done, and raises Cancelled if the task has been cancelled."""

_POLL_MILLISECONDS = 20


class FileTask(QObject, Generic[_Result]):
    """A call of work(report_progress) on a thread of its own. It starts when it is made.

    The thread is a daemon that touches no Qt object, so a task may be abandoned by deleting it.
    Whoever needs the file to be complete must `wait` before the program ends.
    """

    progressed = Signal(float)
    finished = Signal()
    """Emitted once, from the event loop."""

    def __init__(self, parent: QObject, work: Callable[[ReportProgress], _Result]) -> None:
        super().__init__(parent)
        self._call = _Call(work)
        self._thread = threading.Thread(target=self._call.run, daemon=True)
        self._timer = QTimer(self, interval=_POLL_MILLISECONDS)
        self._timer.timeout.connect(self._poll)
        self._thread.start()
        self._timer.start()

    def cancel(self) -> None:
        """Stop the work at its next progress report."""
        self._call.cancelled.set()

    def wait(self, seconds: float | None = None) -> bool:
        """Block until the work ends, or for at most `seconds`. Return whether it has ended."""
        self._thread.join(seconds)
        return not self._thread.is_alive()

    def result(self) -> _Result:
        """What the work returned. If it raised an exception, that is raised again here."""
        return self._call.future.result()

    def _poll(self) -> None:
        if self._thread.is_alive():
            self.progressed.emit(self._call.done)
        else:
            self._timer.stop()
            self.finished.emit()


class _Call(Generic[_Result]):
    """The part of a FileTask that its thread shares."""

    def __init__(self, work: Callable[[ReportProgress], _Result]) -> None:
        self._work = work
        self.done = 0.0
        self.cancelled = threading.Event()
        self.future: Future[_Result] = Future()

    def run(self) -> None:
        try:
            self.future.set_result(self._work(self._report))
        except Exception as error:  # noqa: BLE001 - FileTask.result raises it again.
            self.future.set_exception(error)

    def _report(self, done: float) -> None:
        if self.cancelled.is_set():
            raise Cancelled
        self.done = done
