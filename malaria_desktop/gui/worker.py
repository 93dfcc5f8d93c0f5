"""The thread that turns scenes into results. It holds one waiting request, so the newest always wins."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QObject, QThread, Signal

from malaria_desktop.model.errors import ComputationError, InputError
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene, started_at
from malaria_desktop.numerics.analysis import Analysis, analyse
from malaria_desktop.numerics.equilibria import Equilibrium
from malaria_desktop.numerics.plane import negative_equilibria
from malaria_desktop.numerics.run import Run, RunEnded, drawing_times, growing
from malaria_desktop.numerics.seasonal import Cycle, settled_cycle
from malaria_desktop.numerics.sensitivity import threshold_values

# A run that takes longer than this is shown in parts, and gives way to a newer request.
FRAME_SECONDS = 0.04
# What can wait is computed only once the controls have rested this long.
REST_SECONDS = 0.12


@dataclass(frozen=True)
class Request:
    number: int
    scene: Scene


@dataclass(frozen=True, eq=False)
class Result:
    number: int
    run: Run
    analysis: Analysis
    analysis_seconds: float
    finished: bool = False
    """Whether every curve has gone as far as it will."""
    settled: bool = False
    """Whether `cycle` and `thresholds` are in too."""
    trajectories: tuple[Run, ...] = ()
    negative: tuple[Equilibrium, ...] = ()
    cycle: Cycle | None = None
    thresholds: dict[str, float] | None = None
    warning: str = ""

    @property
    def scenario(self) -> Scenario:
        return self.run.scenario


@dataclass(frozen=True)
class Failure:
    number: int
    error: Exception


def inputs_of(scene: Scene) -> object:
    """The part of a scene that its results depend on."""
    return scene.scenario, scene.display.trajectories, scene.display.negative


class Superseded(Exception):
    """Raised inside work that nobody wants any more."""


class Worker(QThread):
    replied = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._changed = threading.Condition()
        self._waiting: Request | None = None
        self._reply: Result | Failure | None = None
        self._abandoned = False
        self._closing = False
        self._runs: list[Run] = []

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

    def take_reply(self) -> Result | Failure | None:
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
            except Superseded:
                continue
            except Exception as error:  # noqa: BLE001 - The store reports it, and this thread must outlive it.
                self._post(Failure(request.number, error))

    def _post(self, reply: Result | Failure) -> None:
        with self._changed:
            unseen, self._reply = self._reply, reply
        if unseen is None:
            self.replied.emit()

    def _give_way(self) -> None:
        if self._waiting or self._abandoned:
            raise Superseded

    def _results(self, request: Request) -> Iterator[Result]:
        shown = time.monotonic()
        for result in self._curves(request):
            # Giving way before anything is shown would leave the curves frozen for as long as a drag lasts.
            if result.finished or time.monotonic() - shown > FRAME_SECONDS:
                yield result
                self._give_way()
                shown = time.monotonic()
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._abandoned, REST_SECONDS)
        self._give_way()
        yield _with_slow_parts(result, self._give_way)

    def _curves(self, request: Request) -> Iterator[Result]:
        """Ever more complete results, ending with a finished one."""
        scenario, display = request.scene.scenario, request.scene.display
        began = time.monotonic()
        analysis = analyse(scenario)
        seconds = time.monotonic() - began
        scale = np.array([state.high for state in scenario.model.states])
        negative = negative_equilibria(scenario, scale) if display.negative and len(scale) == 2 else ()
        known, self._runs = self._runs, []
        try:
            for run in self._grown(scenario, known):
                result = Result(request.number, run, analysis, seconds, negative=negative)
                if not run.complete:
                    yield result
            result = replace(result, warning=run.warning)
        except RunEnded as ended:
            result = Result(request.number, ended.run, analysis, seconds, negative=negative, warning=str(ended))
        for point in display.trajectories:
            others = result.trajectories
            # A start that later edits have made impossible is simply not drawn.
            with suppress(InputError, ComputationError):
                for run in self._grown(started_at(scenario, point), known):
                    yield (result := replace(result, trajectories=(*others, run)))
        yield replace(result, finished=True)

    def _grown(self, scenario: Scenario, known: list[Run]) -> Iterator[Run]:
        run = next((run for run in known if run.scenario == scenario), None)
        if run is None:
            previous = next((run for run in known if run.scenario.start == scenario.start), None)
            for run in growing(scenario, drawing_times(scenario), previous):
                yield run
        else:
            yield run
        if run is not None:
            self._runs.append(run)


def _with_slow_parts(result: Result, give_way: Callable[[], None]) -> Result:
    scenario, run = result.scenario, result.run
    spans = {
        parameter.name: (min(parameter.low, value), max(parameter.high, value))
        for parameter, value in zip(scenario.model.parameters, scenario.parameters, strict=True)
    }
    cycle = None
    if run.complete:
        cycle = settled_cycle(scenario, run.states[:, -1], scenario.until, result.analysis.threshold, give_way)
    return replace(result, settled=True, cycle=cycle, thresholds=threshold_values(scenario, spans, give_way))
