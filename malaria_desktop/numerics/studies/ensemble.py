"""Ensembles: the spread of many runs, from chance or from uncertain parameters."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Span
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.parameters import parameters_along
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.equilibria.parameter_axis import parameter_columns
from malaria_desktop.numerics.integrate.batch import solve_batch
from malaria_desktop.numerics.integrate.derived import equilibrium_outputs, prevalence_formula
from malaria_desktop.numerics.integrate.individuals import DEFAULT_SIZE, Individuals, individuals_of
from malaria_desktop.numerics.integrate.stochastic import stochastic_runs
from malaria_desktop.numerics.progress import ProgressCallback
from malaria_desktop.numerics.switching.schedule import batch_schedules, resolving_times

MAX_RUNS = 5000
# The number of single runs that are kept for drawing.
_EXAMPLE_RUNS = 12
# The lower edge, the middle and the upper edge of the band.
_PERCENTILES = (5, 50, 95)
# The even grid of times is as fine as the first two ask. The limit allows 55 periods.
_MIN_INTERVALS = 240
_INTERVALS_PER_PERIOD = 36
_MAX_INTERVALS = 2000
# Each gap between a pulse's switching or stopping times has this many parts, if there is room.
_PULSE_PARTS = 3
_MAX_PULSE_SAMPLES = 2000
# The most samples that are added for pulses whose times differ between runs.
_MAX_SAMPLES_OF_RUNS = 300
# Runs are made in batches. The first is small, so that there is soon something to see.
_FIRST_BATCH_RUNS = 100
_MAX_BATCH_RUNS = 1000
# Runs times samples times states, to bound the memory of a batch.
_MAX_BATCH_VALUES = 4_000_000


@dataclass(frozen=True, eq=False)
class Ensemble:
    """A summary of one series over many runs."""

    series: str
    runs: int
    times: Array
    """The sample times, of shape (samples,)."""
    paths: Array
    """A few representative runs, of shape (examples, samples)."""
    band: Array
    """The 5th, 50th and 95th percentiles at each time, of shape (3, samples)."""
    extinct: Array | None
    """The share of runs with no infection left at each time, of shape (samples,).

    It is None unless the runs are stochastic and the model has infected states.
    """
    can_return: bool = False
    """Whether infection can arise when none is left, as it does if cases are imported."""
    individuals: Individuals | None = None
    """What stochastic runs start with."""


def stochastic_ensemble(
    report: ProgressCallback[Ensemble],
    scenario: Scenario,
    series: str,
    runs: int,
    seed: int,
    size: int = DEFAULT_SIZE,
) -> Ensemble:
    """Summarise stochastic runs of one scenario, reporting the summary so far after each batch.

    `series` is one of `equilibrium_output_names`. The same `seed` gives the same result. `size` is
    the number of individuals in a population that the model gives in shares.
    """
    model = scenario.model
    times = _sample_times(scenario)
    random = np.random.default_rng(seed)
    parameters = parameters_along(scenario, times)[:, None]
    values = np.empty((0, len(times)))
    extinct_runs = np.zeros(len(times))
    individuals = individuals_of(scenario, size)
    can_return = _has_imported_infection(scenario, times)
    for count in _batch_sizes(runs, len(times) * len(scenario.start)):
        report_batch = partial(_report_batch, report, len(values) / runs, count / runs)
        states = stochastic_runs(scenario, times, count, random, report_batch, size)
        values = np.vstack([values, equilibrium_outputs(model, states, parameters, times)[series]])
        is_free = states[model.infected].sum(axis=0) == 0
        extinct_runs += is_free.sum(axis=0)
        can_return |= bool((is_free[:, :-1] & ~is_free[:, 1:]).any())
        extinct = extinct_runs / len(values) if model.infected else None
        ensemble = _summary(series, times, values, extinct)
        ensemble = replace(ensemble, can_return=can_return, individuals=individuals)
        report(len(values) / runs, ensemble)
    return ensemble


def uncertainty_ensemble(
    report: ProgressCallback[Ensemble],
    scenario: Scenario,
    series: str,
    runs: int,
    seed: int,
    ranges: Mapping[str, Span],
) -> Ensemble:
    """Like `stochastic_ensemble`, for deterministic runs with parameters drawn from `ranges`.

    Each parameter is uniform on its (low, high). The draws form a Latin hypercube (McKay, Beckman
    and Conover, 1979): each range is cut into `runs` equal parts, and every part is used once.
    """
    parameters = _draw_parameters(scenario, ranges, runs, seed)
    times = _with_pulses_of_runs(scenario, parameters[:, :_FIRST_BATCH_RUNS])
    values = np.empty((0, len(times)))
    for count in _batch_sizes(runs, len(times) * len(scenario.start)):
        batch = parameters[:, len(values) : len(values) + count]
        report_batch = partial(_report_batch, report, len(values) / runs, count / runs)
        states = solve_batch(scenario, batch, times, report_batch)
        values = np.vstack([values, _series_of_batch(scenario, series, times, states, batch)])
        ensemble = _summary(series, times, values, None)
        report(len(values) / runs, ensemble)
    return ensemble


def _series_of_batch(
    scenario: Scenario, series: str, times: Array, states: Array, parameters: Array
) -> Array:
    """One series (runs, samples) of the `states` that solve_batch gives for `parameters`."""
    model = scenario.model
    prevalence = None if series in model.state_index else prevalence_formula(model)
    inputs = model.inputs_of(prevalence) if prevalence else set()
    if not any(forcing.parameter in inputs for forcing in scenario.forcings):
        return equilibrium_outputs(model, states, parameters[:, :, None], times)[series]
    # The hosts' number changes in time. All runs' parameters at once could take too much memory.
    rows = []
    for run, column in enumerate(parameters.T.tolist()):
        forced = parameters_along(replace(scenario, parameters=tuple(column), earlier=()), times)
        rows.append(equilibrium_outputs(model, states[:, run], forced, times)[series])
    return np.array(rows)


def _draw_parameters(scenario: Scenario, ranges: Mapping[str, Span], runs: int, seed: int) -> Array:
    """The parameters (parameters, runs), with a Latin hypercube in those that have a range."""
    # scipy.stats is slow to import, and the window's process never needs it.
    from scipy.stats.qmc import LatinHypercube

    # This raises InputError unless the lower ends, and the upper ends, make a valid scenario.
    for ends in zip(*ranges.values(), strict=True):
        scenario.with_values(dict(zip(ranges, ends, strict=True)))
    low, high = np.array(list(ranges.values())).T
    points = low + (high - low) * LatinHypercube(len(ranges), rng=seed).random(runs)
    parameters, _ = parameter_columns(scenario, dict(zip(ranges, points.T, strict=True)))
    return parameters


def _report_batch(
    report: ProgressCallback[Ensemble],
    done_before: float,
    batch_share: float,
    done: float,
    _answer: object = None,
) -> None:
    """Report the fraction `done` of one batch as a fraction of the whole ensemble."""
    report(done_before + batch_share * done, None)


def _batch_sizes(runs: int, values_per_run: int) -> list[int]:
    """The number of runs in each batch. They add up to `runs`."""
    size = max(1, min(_MAX_BATCH_RUNS, _MAX_BATCH_VALUES // values_per_run))
    first_size = min(_FIRST_BATCH_RUNS, size)
    return np.diff([0, *range(first_size, runs, size), runs]).tolist()


def _sample_times(scenario: Scenario) -> Array:
    """An even grid of times, together with those that show the scenario's switches and pulses."""
    for_seasons = _INTERVALS_PER_PERIOD * scenario.until / scenario.shortest_period
    intervals = int(max(_MIN_INTERVALS, for_seasons))
    if intervals > _MAX_INTERVALS:
        raise InputError(
            Message("the run spans too many seasons for this view; shorten it to 55 or fewer.")
        )
    even = np.linspace(0, scenario.until, intervals + 1)
    for parts in (_PULSE_PARTS, 1):
        pulses = resolving_times(scenario, parts, spacing=even[1])
        if len(pulses) <= _MAX_PULSE_SAMPLES:
            return np.union1d(even, [*scenario.breakpoints, *pulses])
    # There are more pulses than a plot can show. The solvers still follow each of them.
    return np.union1d(np.linspace(0, scenario.until, _MAX_INTERVALS + 1), scenario.breakpoints)


def _with_pulses_of_runs(scenario: Scenario, parameters: Array) -> Array:
    """`_sample_times`, with a selection of those at which each column's run switches or pulses."""
    times = _sample_times(scenario)
    own = [np.empty(0)]
    for segment in replace(scenario, earlier=()).segments(0.0, scenario.until):
        for schedule in batch_schedules(scenario.model, segment, parameters):
            own += [schedule.switches, schedule.stops]
    pulses = np.setdiff1d(np.concatenate(own), times)
    every = math.ceil(len(pulses) / _MAX_SAMPLES_OF_RUNS)
    return np.union1d(times, pulses[:: max(1, every)])


def _has_imported_infection(scenario: Scenario, times: Array) -> bool:
    """Whether an infected state would gain at any of `times`, if nobody were infected."""
    model = scenario.model
    times = np.union1d(times, (times[:-1] + times[1:]) / 2)
    states = np.repeat(np.array(scenario.start, float)[:, None], len(times), axis=1)
    states[model.infected] = 0.0
    gains = system_of(model).derivatives(times, states, parameters_along(scenario, times))
    return bool((gains[model.infected] > 0).any())


def _summary(series: str, times: Array, values: Array, extinct: Array | None) -> Ensemble:
    """The Ensemble of `values`, of shape (runs, samples). In the band, NaN counts as zero."""
    band = np.percentile(np.nan_to_num(values), _PERCENTILES, axis=0)
    # Choosing among the first runs keeps the examples the same while later batches arrive.
    examples = _representative_runs(values[:_FIRST_BATCH_RUNS])
    return Ensemble(series, len(values), times, examples, band, extinct)


def _representative_runs(values: Array) -> Array:
    """A few rows of `values`, evenly spaced in rank from the lowest mean to the highest.

    So few, if taken at random, could all lie on one side of the median.
    """
    count = min(_EXAMPLE_RUNS, len(values))
    ranks = ((np.arange(count) + 0.5) * len(values) / count).astype(int)
    order = np.argsort(np.nan_to_num(values).mean(axis=1), kind="stable")
    return values[order[ranks]]
