"""What is computed for a scene, in the order in which it can be shown."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from malaria_desktop.model.errors import ComputationError, InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene, with_start
from malaria_desktop.numerics.analysis import Analysis, analyse
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.next_generation import unchanged_disease_free
from malaria_desktop.numerics.equilibria.nullclines import negative_equilibria
from malaria_desktop.numerics.equilibria.periodic_orbit import PeriodicOrbit, periodic_orbit
from malaria_desktop.numerics.equilibria.r0_crossings import threshold_values
from malaria_desktop.numerics.equilibria.search import Equilibrium, steady_states
from malaria_desktop.numerics.outcome.cross_check import cross_check, lost_infection_warnings
from malaria_desktop.numerics.outcome.final_forcing import ends_as_analysed
from malaria_desktop.numerics.outcome.long_run import long_run_outcome
from malaria_desktop.numerics.outcome.quick import quick_outcome
from malaria_desktop.numerics.outcome.result import Outcome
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
# The most that a draft may be off, as a share of a curve's peak: half a pixel in 2,000.
_MAX_DRAFT_ERROR = 2.5e-4


@dataclass(frozen=True, eq=False)
class SceneResult:
    """The runs and the analysis of a scene, as far as they have been computed."""

    number: int
    """The number of the request that this answers."""
    run: Run
    analysis: Analysis
    analysis_seconds: float
    """How long the first analysis took."""
    finished: bool = False
    """Whether every curve has gone as far as it will."""
    analysis_complete: bool = False
    """Whether `outcome`, `cycle` and `thresholds` have been computed too."""
    draft: bool = False
    """Whether it was computed for a drag: right to the eye, but not to every digit."""
    trajectories: tuple[Run, ...] = ()
    """Runs from the other starting points in the phase plane."""
    comparisons: tuple[tuple[ComparisonRun, Run], ...] = ()
    impact: InterventionImpact | None = None
    negative_equilibria: tuple[Equilibrium, ...] = ()
    """Equilibria with negative states, if the scene shows them."""
    outcome: Outcome | None = None
    """What the scenario does in the long run. Unless that is plain, it comes last."""
    cycle: PeriodicOrbit | None = None
    thresholds: dict[str, float] | None = None
    """By parameter, the value at which R0 = 1."""
    warnings: tuple[Message, ...] = ()
    previous: "SceneResult | None" = None
    """That of the scene before, over which a question is asked."""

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
    """A solver for one scene after another, which reuses what it can.

    It keeps the last scene's runs, so that a pin, or the time before a change made during playback,
    is not computed again.
    """

    def __init__(self) -> None:
        self._runs: list[Run] = []
        self._analysis: Analysis | None = None
        self._sensitive_model: Model | None = None
        """The last model for which a draft proved too far off. It gets no further ones."""

    def iter_results(
        self, number: int, scene: Scene, dragging: bool = False
    ) -> Iterator[SceneResult]:
        """Yield ever more complete results, ending with a finished one.

        The main run comes first, then the trajectories, then the comparison runs. While `dragging`,
        the runs are drafts, and R0 and the equilibria are followed from the last scene's.
        """
        scenario = scene.scenario
        # Processor time, so that a busy machine does not make the model seem slow.
        began = time.thread_time()
        analysis = analyse(scenario, self._analysis if dragging else None)
        self._analysis = analysis
        seconds = time.thread_time() - began
        negative = _negative_equilibria(scenario) if scene.display.negative else ()
        draft = dragging and scenario.model is not self._sensitive_model
        runs_of = partial(self._partial_runs, cached=self._runs, draft=draft)
        self._runs = []
        for run, stopped in runs_of(scenario):
            result = SceneResult(
                number,
                run,
                analysis,
                seconds,
                draft=dragging,
                negative_equilibria=negative,
                warnings=stopped,
            )
            if not run.complete:
                yield result
        outcome = quick_outcome(run, analysis)
        result = replace(result, warnings=stopped or run.warnings, outcome=outcome)
        for point in scene.display.trajectories:
            trajectories = result.trajectories
            # A start that later edits have made impossible is not drawn.
            with suppress(InputError, ComputationError):
                for run, _ in runs_of(with_start(scenario, point)):
                    result = replace(result, trajectories=(*trajectories, run))
                    yield result
        for comparison in comparison_runs_of(scene):
            comparisons = result.comparisons
            with suppress(ComputationError):
                for run, _ in runs_of(comparison.scenario):
                    result = replace(result, comparisons=(*comparisons, (comparison, run)))
                    yield result
                if comparison.kind == WITHOUT:
                    result = replace(result, impact=intervention_impact(result.run, run))
        yield replace(result, finished=True)

    def _partial_runs(
        self, scenario: Scenario, cached: list[Run], draft: bool
    ) -> Iterator[tuple[Run, tuple[Message, ...]]]:
        """Yield ever longer runs, each with the reason why it stopped early, if it did.

        A complete run is kept for the next scene.
        """
        same = next((run for run in cached if run.scenario == scenario), None)
        if same and (draft or not same.draft):
            self._runs.append(same)
            yield same, ()
            return
        previous = next((run for run in cached if run.scenario.start == scenario.start), None)
        if draft:
            # A failure or a warning may be due to the draft's own error, so the exact run decides.
            with suppress(ComputationError):
                times = drawing_times(scenario, draft=True)
                for run in iter_partial_runs(scenario, times, previous, draft=True):
                    if not run.complete:
                        yield run, ()
                if not run.warnings:
                    self._runs.append(run)
                    yield run, ()
                    return
        try:
            for run in iter_partial_runs(scenario, drawing_times(scenario), previous):
                if run.complete:
                    self._runs.append(run)
                    if same and not _draws_alike(same, run):
                        self._sensitive_model = scenario.model
                yield run, ()
        except RunStopped as stopped:
            yield stopped.run, (stopped.message,)


def _draws_alike(draft: Run, exact: Run) -> bool:
    """Whether two runs of one scenario are within _MAX_DRAFT_ERROR at the times that they share."""
    _, in_draft, in_exact = np.intersect1d(draft.times, exact.times, return_indices=True)
    errors = np.abs(draft.states[:, in_draft] - exact.states[:, in_exact]).max(axis=1)
    return bool((errors <= _MAX_DRAFT_ERROR * exact.states.max(axis=1)).all())


def complete_analysis(result: SceneResult, check_cancelled: Callable[[], None]) -> SceneResult:
    """Add the slow parts: the outcome, the checked equilibria, the cycle and the thresholds."""
    *_, complete = iter_analyses(result, check_cancelled)
    return complete


def iter_analyses(
    result: SceneResult, check_cancelled: Callable[[], None]
) -> Iterator[SceneResult]:
    """Like `complete_analysis`, but also yield what is ready before each step that may be slow."""
    scenario = result.scenario
    spans = {
        parameter.name: (min(parameter.low, value), max(parameter.high, value))
        for parameter, value in zip(scenario.model.parameters, scenario.parameters, strict=True)
    }
    # During a drag the equilibria are only followed, which can miss new ones.
    analysis = analyse(scenario)
    thresholds = threshold_values(scenario, spans, check_cancelled)
    result = replace(result, analysis=analysis, thresholds=thresholds)
    if result.outcome is None or analysis.seasonal:
        yield result
    outcome = long_run_outcome(analysis, check_cancelled)
    checked = cross_check(analysis, outcome)
    warnings = result.warnings + lost_infection_warnings(result.run, outcome) + checked.warnings
    result = replace(result, analysis=checked.analysis, outcome=outcome, warnings=warnings)
    if outcome.cycle:
        yield result
    cycle = _seasonal_cycle(analysis, outcome, check_cancelled)
    yield replace(result, analysis_complete=True, cycle=cycle)


def _seasonal_cycle(
    analysis: Analysis, outcome: Outcome, check_cancelled: Callable[[], None]
) -> PeriodicOrbit | None:
    """The cycle to draw, if the run approaches one that repeats with the seasons."""
    scenario = analysis.scenario
    # Under an intervention that lasts, the run is not heading for the cycle of the plain model.
    is_controlled = any(effect.end >= scenario.until for effect in scenario.effects)
    if (
        is_controlled
        or not ends_as_analysed(scenario)
        or outcome.cycle is None
        or outcome.state is None
    ):
        return None
    return periodic_orbit(scenario, outcome.state, 0.0, analysis.threshold, check_cancelled)


def frozen_equilibria(
    result: SceneResult, parameters: Array, with_negative: bool
) -> tuple[Equilibrium, ...]:
    """The equilibria if `parameters`, of shape (parameters,), stayed as they are for good.

    They are followed from those of `result`, quickly enough for every frame of an animation. There
    are none for a model that is too slow for that.
    """
    values = tuple(parameters.tolist())
    if values == result.scenario.parameters:
        return result.analysis.equilibria + result.negative_equilibria
    if result.analysis_seconds > _MAX_FRAME_ANALYSIS_SECONDS:
        return ()
    try:
        frozen = replace(result.scenario.with_seasons_only(), parameters=values)
    except InputError:  # A season has taken a parameter past its limit.
        return ()
    analysis = result.analysis
    free = unchanged_disease_free(frozen, analysis.scenario, analysis.free)
    found = steady_states(frozen, analysis.equilibria, free).equilibria
    return found + _negative_equilibria(frozen) if with_negative else found


def _negative_equilibria(scenario: Scenario) -> tuple[Equilibrium, ...]:
    """The equilibria with negative states, which are sought only in a model of two states."""
    typical_sizes = np.array([state.high for state in scenario.model.states])
    return negative_equilibria(scenario, typical_sizes) if len(typical_sizes) == 2 else ()
