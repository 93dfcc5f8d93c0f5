"""The spread of many runs: by chance, or because parameters are known only within ranges."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Span
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.parameter_axis import parameter_columns
from malaria_desktop.numerics.integrate.batch import solve_batch
from malaria_desktop.numerics.integrate.derived import equilibrium_outputs
from malaria_desktop.numerics.integrate.stochastic import stochastic_runs
from malaria_desktop.numerics.progress import ProgressCallback
from malaria_desktop.numerics.run import Run

MAX_RUNS = 5000
PATHS = 12
_SAMPLES = 240
_MAX_SAMPLES = 2000
# The first batch is small, so that there is soon something to see.
_FIRST_BATCH, _BATCH = 100, 1000
# Runs times samples times states, to bound the memory of a batch.
_MAX_VALUES = 4_000_000


@dataclass(frozen=True, eq=False)
class Ensemble:
    """`band` holds the 5th, 50th and 95th percentiles. `extinct` is the share of runs with no infection left."""

    series: str
    runs: int
    times: Array
    paths: Array
    band: Array
    extinct: Array | None


def stochastic_ensemble(
    report: ProgressCallback[Ensemble], scenario: Scenario, series: str, runs: int, seed: int
) -> Ensemble:
    times, random = _sample_times(scenario), np.random.default_rng(seed)
    parameters = Run(scenario, times, times[None]).parameters[:, None]
    shown, gone = np.empty((0, len(times))), np.zeros(len(times))
    for count in _batches(runs, len(times) * len(scenario.start)):
        states = stochastic_runs(
            scenario, times, count, random, partial(_tick, report, len(shown) / runs, count / runs)
        )
        shown = np.vstack([shown, equilibrium_outputs(scenario.model, states, parameters)[series]])
        gone += (states[scenario.model.infected].sum(axis=0) == 0).sum(axis=0)
        answer = _summary(
            series, times, shown, gone / len(shown) if scenario.model.infected else None
        )
        report(len(shown) / runs, answer)
    return answer


def uncertainty_ensemble(
    report: ProgressCallback[Ensemble],
    scenario: Scenario,
    series: str,
    runs: int,
    seed: int,
    ranges: Mapping[str, Span],
) -> Ensemble:
    """Each parameter is spread evenly over its range, in a Latin hypercube."""
    # scipy.stats is slow to import, and the window's process never needs it.
    from scipy.stats.qmc import LatinHypercube

    times = _sample_times(scenario)
    for ends in zip(*ranges.values(), strict=True):
        scenario.with_values(dict(zip(ranges, ends, strict=True)))
    low, high = np.array(list(ranges.values())).T
    points = low + (high - low) * LatinHypercube(len(ranges), rng=seed).random(runs)
    draws = dict(zip(ranges, points.T, strict=True))
    parameters, _ = parameter_columns(scenario, draws)
    shown = np.empty((0, len(times)))
    for count in _batches(runs, len(times) * len(scenario.start)):
        batch = parameters[:, len(shown) : len(shown) + count]
        states = solve_batch(
            scenario, batch, times, partial(_tick, report, len(shown) / runs, count / runs)
        )
        shown = np.vstack(
            [shown, equilibrium_outputs(scenario.model, states, batch[:, :, None])[series]]
        )
        report(len(shown) / runs, answer := _summary(series, times, shown, None))
    return answer


def _tick(
    report: ProgressCallback[Ensemble],
    before: float,
    weight: float,
    done: float,
    _answer: object = None,
) -> None:
    report(before + weight * done, None)


def _batches(runs: int, values_per_run: int) -> list[int]:
    size = max(1, min(_BATCH, _MAX_VALUES // values_per_run))
    return np.diff([0, *range(min(_FIRST_BATCH, size), runs, size), runs]).tolist()


def _sample_times(scenario: Scenario) -> Array:
    count = int(max(_SAMPLES, 36 * scenario.until / scenario.shortest_period))
    if count > _MAX_SAMPLES:
        raise InputError(
            Message("the run spans too many seasons for this view; shorten it to 55 or fewer.")
        )
    return np.union1d(np.linspace(0, scenario.until, count + 1), scenario.breakpoints)


def _summary(series: str, times: Array, shown: Array, extinct: Array | None) -> Ensemble:
    band = np.percentile(np.nan_to_num(shown), [5, 50, 95], axis=0)
    return Ensemble(series, len(shown), times, _typical(shown[:_FIRST_BATCH]), band, extinct)


def _typical(runs: Array) -> Array:
    """A few runs, evenly spaced from the lowest to the highest. So few, taken at random, can all lie on one side."""
    count = min(PATHS, len(runs))
    ranks = ((np.arange(count) + 0.5) * len(runs) / count).astype(int)
    return runs[np.argsort(np.nan_to_num(runs).mean(axis=1), kind="stable")[ranks]]
