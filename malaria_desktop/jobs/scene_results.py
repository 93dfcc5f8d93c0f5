"""What is computed for a scene, in the order in which it can be shown."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from malaria_desktop.model.errors import ComputationError, InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene, with_start
from malaria_desktop.numerics.analysis import Analysis, analyse
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.nullclines import negative_equilibria
from malaria_desktop.numerics.equilibria.periodic_orbit import PeriodicOrbit, periodic_orbit
from malaria_desktop.numerics.equilibria.r0_crossings import threshold_values
from malaria_desktop.numerics.equilibria.search import Equilibrium, steady_states
from malaria_desktop.numerics.run import Run, RunStopped, iter_partial_runs
from malaria_desktop.numerics.sampling import drawing_times
from malaria_desktop.numerics.studies.comparison_runs import (
    WITHOUT,
    ComparisonRun,
    comparison_runs_of,
)
from malaria_desktop.numerics.studies.intervention_impact import (
    InterventionImpact,
    intervention_impact,
)

# A model whose analysis takes longer has no equilibria at the playhead.
_MAX_FRAME_ANALYSIS_SECONDS = 0.15


@dataclass(frozen=True, eq=False)
class SceneResult:
    number: int
    run: Run
    analysis: Analysis
    analysis_seconds: float
    finished: bool = False
    """Whether every curve has gone as far as it will."""
    analysis_complete: bool = False
    """Whether `cycle` and `thresholds` are in too."""
    trajectories: tuple[Run, ...] = ()
    comparisons: tuple[tuple[ComparisonRun, Run], ...] = ()
    impact: InterventionImpact | None = None
    negative: tuple[Equilibrium, ...] = ()
    cycle: PeriodicOrbit | None = None
    thresholds: dict[str, float] | None = None
    warnings: tuple[Message, ...] = ()

    @property
    def scenario(self) -> Scenario:
        return self.run.scenario


def inputs_of(scene: Scene) -> object:
    """The part of a scene that its results depend on."""
    return (
        scene.scenario,
        scene.display.trajectories,
        scene.display.negative,
        scene.pins,
        scene.family,
    )


class SceneSolver:
    """It keeps the last runs, so that a pin, or the time before a change made in play, is not computed again."""

    def __init__(self) -> None:
        self._runs: list[Run] = []
        self._analysis: Analysis | None = None

    def curves(self, number: int, scene: Scene, dragging: bool = False) -> Iterator[SceneResult]:
        """Ever more complete results, ending with a finished one. `dragging` is for the middle of a drag."""
        scenario, display = scene.scenario, scene.display
        began = time.monotonic()
        analysis = self._analysis = analyse(scenario, self._analysis if dragging else None)
        seconds = time.monotonic() - began
        negative = _negative_equilibria(scenario) if display.negative else ()
        known, self._runs = self._runs, []
        for run, ending in self._grown(scenario, known):
            result = SceneResult(number, run, analysis, seconds, negative=negative, warnings=ending)
            if not run.complete:
                yield result
        result = replace(result, warnings=ending or run.warnings)
        for point in display.trajectories:
            others = result.trajectories
            # A start that later edits have made impossible is simply not drawn.
            with suppress(InputError, ComputationError):
                for run, _ in self._grown(with_start(scenario, point), known):
                    yield (result := replace(result, trajectories=(*others, run)))
        for comparison in comparison_runs_of(scene):
            earlier = result.comparisons
            with suppress(ComputationError):
                for run, _ in self._grown(comparison.scenario, known):
                    yield (result := replace(result, comparisons=(*earlier, (comparison, run))))
                if comparison.kind == WITHOUT:
                    result = replace(result, impact=intervention_impact(result.run, run))
        yield replace(result, finished=True)

    def _grown(
        self, scenario: Scenario, known: list[Run]
    ) -> Iterator[tuple[Run, tuple[Message, ...]]]:
        """Ever longer runs, each with the reason why it can go no further, if it cannot."""
        if whole := next((run for run in known if run.scenario == scenario), None):
            self._runs.append(whole)
            yield whole, ()
            return
        previous = next((run for run in known if run.scenario.start == scenario.start), None)
        try:
            for run in iter_partial_runs(scenario, drawing_times(scenario), previous):
                if run.complete:
                    self._runs.append(run)
                yield run, ()
        except RunStopped as ended:
            yield ended.run, (ended.message,)


def complete_analysis(result: SceneResult, check_cancelled: Callable[[], None]) -> SceneResult:
    scenario, run = result.scenario, result.run
    spans = {
        parameter.name: (min(parameter.low, value), max(parameter.high, value))
        for parameter, value in zip(scenario.model.parameters, scenario.parameters, strict=True)
    }
    # In a drag the equilibria were only followed. Now there is time to search.
    result, cycle = replace(result, analysis=analyse(scenario)), None
    # Under an intervention that lasts, the run is not heading for the cycle of the plain model.
    if run.complete and all(effect.end < scenario.until for effect in scenario.all_scalings):
        cycle = periodic_orbit(
            scenario, run.states[:, -1], scenario.until, result.analysis.threshold, check_cancelled
        )
    return replace(
        result,
        analysis_complete=True,
        cycle=cycle,
        thresholds=threshold_values(scenario, spans, check_cancelled),
    )


def frozen_equilibria(
    result: SceneResult, parameters: Array, with_negative: bool
) -> tuple[Equilibrium, ...]:
    """The equilibria if `parameters`, of shape (parameters,), stayed as they are for good.

    They are followed from those of `result`, quickly enough for every frame of an animation. There
    are none for a model that is too slow for that.
    """
    values = tuple(parameters.tolist())
    if values == result.scenario.parameters:
        return result.analysis.equilibria + result.negative
    if result.analysis_seconds > _MAX_FRAME_ANALYSIS_SECONDS:
        return ()
    try:
        frozen = replace(result.scenario.with_seasons_only(), parameters=values)
    except InputError:  # A season has taken a parameter past its limit.
        return ()
    found = steady_states(frozen, result.analysis.equilibria).equilibria
    return found + _negative_equilibria(frozen) if with_negative else found


def _negative_equilibria(scenario: Scenario) -> tuple[Equilibrium, ...]:
    scale = np.array([state.high for state in scenario.model.states])
    return negative_equilibria(scenario, scale) if len(scale) == 2 else ()
