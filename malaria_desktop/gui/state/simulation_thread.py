"""The thread that turns scenes into results. It holds one waiting request, so the newest always wins."""

import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass

from PySide6.QtCore import QObject, QThread, Signal

from malaria_desktop.jobs.scene_results import SceneResult, SceneSolver, complete_analysis
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.progress import Cancelled

# A run that takes longer than this is shown in parts, and gives way to a newer request.
FRAME_SECONDS = 0.04
# What can wait is computed only once the controls have rested this long.
REST_SECONDS = 0.12


@dataclass(frozen=True)
class Request:
    number: int
    scene: Scene
    dragging: bool


@dataclass(frozen=True)
class Failure:
    number: int
    error: Exception


class SimulationThread(QThread):
    replied = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._changed = threading.Condition()
        self._waiting: Request | None = None
        self._reply: SceneResult | Failure | None = None
        self._abandoned = False
        self._closing = False
        self._solver = SceneSolver()

    def submit(self, request: Request) -> None:
        with self._changed:
            self._waiting = request
            self._changed.notify()

    def cancel(self) -> None:
        with self._changed:
            self._waiting, self._abandoned = None, True
            self._changed.notify()

    def close(self) -> None:
        self._closing = True
        self.cancel()
        self.wait()

    def take_reply(self) -> SceneResult | Failure | None:
        """The newest reply. Any that the window was too busy to take have been dropped."""
        with self._changed:
            reply, self._reply = self._reply, None
        return reply

    def run(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self._closing)
                request, self._waiting, self._abandoned = self._waiting, None, False
            if request is None or self._closing:
                return
            try:
                for result in self._results(request):
                    self._post(result)
            except Cancelled:
                continue
            except Exception as error:  # noqa: BLE001 - The store reports it, and this thread must outlive it.
                self._post(Failure(request.number, error))

    def _post(self, reply: SceneResult | Failure) -> None:
        with self._changed:
            unseen, self._reply = self._reply, reply
        if unseen is None:
            self.replied.emit()

    def _check_cancelled(self) -> None:
        if self._waiting or self._abandoned:
            raise Cancelled

    def _results(self, request: Request) -> Iterator[SceneResult]:
        shown = time.monotonic()
        for result in self._solver.curves(request.number, request.scene, request.dragging):
            # Giving way before anything is shown would leave the curves frozen for as long as a drag lasts.
            if result.finished or time.monotonic() - shown > FRAME_SECONDS:
                yield result
                self._check_cancelled()
                shown = time.monotonic()
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._abandoned, REST_SECONDS)
        self._check_cancelled()
        yield complete_analysis(result, self._check_cancelled)
