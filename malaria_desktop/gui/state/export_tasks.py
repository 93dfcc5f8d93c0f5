"""The exports that are under way, with their progress and a way to cancel them."""

from collections.abc import Callable, Generator
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from malaria_desktop.gui.state.file_task import FileTask, ReportProgress
from malaria_desktop.gui.state.store import Store
from malaria_desktop.model.errors import InputError, UserError
from malaria_desktop.numerics.progress import Cancelled

# On closing, a file that is nearly written gets this long to finish.
_CLOSING_SECONDS = 1.5
# The pause between two steps of rendering, in which the window handles its events.
_RENDER_PAUSE_MILLISECONDS = 5


class ExportTasks(QObject):
    """The running exports. Each `failure` is a sentence with a field for the {reason}."""

    changed = Signal()
    """An export has started, made progress or ended."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._store = store
        self._writing: list[FileTask[None]] = []
        self._rendering: list[tuple[Generator[float, None, None], str]] = []
        self._render_timer = QTimer(self, interval=_RENDER_PAUSE_MILLISECONDS)
        self._render_timer.timeout.connect(self._render_step)
        self.done = 0.0
        """The fraction done of whichever export reported last."""

    @property
    def busy(self) -> bool:
        return bool(self._writing or self._rendering)

    def write(self, work: Callable[[ReportProgress], None], success: str, failure: str) -> None:
        """Run `work` as a FileTask, and report how it ended."""
        task = FileTask(self, work)
        task.progressed.connect(self._set_progress)
        task.finished.connect(partial(self._finish, task, success, failure))
        self._writing.append(task)
        self._set_progress(0.0)

    def render(self, steps: Generator[float, None, None], failure: str) -> None:
        """Run `steps` between events, since widgets can be drawn only on the GUI thread.

        Each step yields the fraction done.
        """
        self._rendering.append((steps, failure))
        self._render_timer.start()
        self._set_progress(0.0)

    def cancel(self) -> None:
        """Cancel every export, without waiting for the writing threads to end."""
        self._stop_rendering()
        for task in self._writing:
            task.cancel()

    def close(self) -> None:
        """Wait briefly for each file, then cancel it. A cancelled export leaves no file."""
        self._stop_rendering()
        for task in self._writing:
            if not task.wait(_CLOSING_SECONDS):
                task.cancel()
                task.wait()

    def _stop_rendering(self) -> None:
        while self._rendering:
            steps, _ = self._rendering.pop()
            steps.close()
        self.changed.emit()

    def _render_step(self) -> None:
        if not self._rendering:
            self._render_timer.stop()
            return
        steps, failure = self._rendering.pop(0)
        try:
            self.done = next(steps)
            self._rendering.insert(0, (steps, failure))
        except StopIteration:
            pass
        except InputError as error:
            self._store.warning_posted.emit(failure.format(reason=error))
        finally:
            self.changed.emit()

    def _set_progress(self, done: float) -> None:
        self.done = done
        self.changed.emit()

    def _finish(self, task: FileTask[None], success: str, failure: str) -> None:
        self._writing.remove(task)
        task.deleteLater()
        self.changed.emit()
        try:
            task.result()
        except Cancelled:
            return
        except UserError as error:
            self._store.warning_posted.emit(failure.format(reason=error))
        else:
            self._store.status_posted.emit(success)
