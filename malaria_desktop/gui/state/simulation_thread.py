"""The thread that turns scenes into results."""

import threading
import time
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, QThread, Signal

from malaria_desktop.jobs.scene_results import SceneResult, SceneSolver, iter_analyses
from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.progress import Cancelled

# A run that takes longer than this gives way to a newer request, or else is shown in parts.
_LONG_RUN_SECONDS = 0.5
# In a drag there is always a newer request, so a run gets longer: the picture must move at times.
_LONG_DRAG_RUN_SECONDS = 2.0
# The time between the parts.
_PARTIAL_RESULT_SECONDS = 0.04
# The exact run after a draft, and the slow part of the analysis, start only once no new request has
# come for this long.
_IDLE_SECONDS = 0.12
# macOS gives a thread 512 KB, which the recursion over a long formula can overflow. This is what
# Python gives its own threads there.
_STACK_BYTES = 16 * 1024 * 1024


@dataclass(frozen=True)
class Request:
    """A scene to compute. Requests are numbered in order, and each reply bears the number."""

    number: int
    scene: Scene
    dragging: bool
    previous: Scene | None = None
    """A scene whose curves are wanted too, for SceneResult.previous."""


@dataclass(frozen=True)
class Failure:
    """The reply to a request whose computation raised an exception."""

    number: int
    error: Exception


class SimulationThread(QThread):
    """A thread that computes the newest request, and replies with ever more complete results.

    It holds at most one pending request and one reply. A newer one replaces the older.
    """

    replied = Signal()
    """There is a reply for `take_reply`."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.setStackSize(_STACK_BYTES)
        # Guards changes to the next three attributes, and wakes the thread.
        self._condition = threading.Condition()
        self._pending: Request | None = None
        self._reply: SceneResult | Failure | None = None
        self._cancelled = False
        self._closing = False
        self._solver = SceneSolver()
        self._previous: tuple[Scene | None, SceneResult | None] = (None, None)

    def submit(self, request: Request) -> None:
        """Ask for a scene to be computed, in place of any earlier request."""
        with self._condition:
            self._pending = request
            self._condition.notify()

    def cancel(self) -> None:
        """Drop the pending request, and stop the running one at its next check."""
        with self._condition:
            self._pending = None
            self._cancelled = True
            self._condition.notify()

    def close(self) -> None:
        """Cancel all work, and wait for the thread to end."""
        self._closing = True
        self.cancel()
        self.wait()

    def take_reply(self) -> SceneResult | Failure | None:
        """Remove and return the newest reply. Older ones that were not taken have been dropped."""
        with self._condition:
            reply = self._reply
            self._reply = None
        return reply

    def run(self) -> None:
        while True:
            with self._condition:
                self._condition.wait_for(lambda: self._pending or self._closing)
                request = self._pending
                self._pending = None
                self._cancelled = False
            if request is None or self._closing:
                return
            try:
                previous = self._previous_result(request.previous)
                for result in self._results(request):
                    self._post(replace(result, previous=previous) if previous else result)
            except Cancelled:
                continue
            except Exception as error:  # noqa: BLE001 - This thread must outlive it.
                # The store reports it.
                self._post(Failure(request.number, error))

    def _post(self, reply: SceneResult | Failure) -> None:
        with self._condition:
            untaken = self._reply
            self._reply = reply
        # Otherwise the signal for the untaken reply is still on its way, and serves for this one.
        if untaken is None:
            self.replied.emit()

    def _check_cancelled(self) -> None:
        if self._pending or self._cancelled:
            raise Cancelled

    def _previous_result(self, scene: Scene | None) -> SceneResult | None:
        """The curves of `scene`, unless they fail. The solver usually still has its runs."""
        if scene is not self._previous[0]:
            result = None
            if scene:
                with suppress(ComputationError):
                    for part in self._solver.iter_results(0, scene):
                        self._check_cancelled()
                        result = part if part.finished else None
            self._previous = scene, result
        return self._previous[1]

    def _results(self, request: Request) -> Iterator[SceneResult]:
        """The curves, then the exact ones if those were drafts, then the complete analysis."""
        result = yield from self._curves(request)
        with self._condition:
            self._condition.wait_for(lambda: self._pending or self._cancelled, _IDLE_SECONDS)
        self._check_cancelled()
        if result.draft:
            for result in self._solver.iter_results(request.number, request.scene):
                self._check_cancelled()
                if result.finished:
                    yield result
        yield from iter_analyses(result, self._check_cancelled)

    def _curves(self, request: Request) -> Generator[SceneResult, None, SceneResult]:
        """Yield the parts of a long run at intervals, and then yield and return the whole."""
        began = time.monotonic()
        next_part = began + _LONG_RUN_SECONDS
        deadline = began + (_LONG_DRAG_RUN_SECONDS if request.dragging else _LONG_RUN_SECONDS)
        for result in self._solver.iter_results(request.number, request.scene, request.dragging):
            now = time.monotonic()
            if result.finished:
                yield result
            elif self._cancelled or now > deadline:
                self._check_cancelled()
            if not (result.finished or self._pending) and now > next_part:
                yield result
                next_part = time.monotonic() + _PARTIAL_RESULT_SECONDS
        return result
