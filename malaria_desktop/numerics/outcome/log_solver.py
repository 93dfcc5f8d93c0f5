"""Integration in which the amount of infection is a logarithm.

Between two epidemics an infection can fall to 1e-300 and beyond, and still return. So the infected
states are written as exp(L) u, where u sums to 1. With g the growth rate of their sum,

    dL/dt = g,    du/dt = f / exp(L) - g u.

Below a floor the equations are linear in the infected states, so f is evaluated at the floor. A
long trough then costs a few steps, and nothing underflows.
"""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.integrate import LSODA

from malaria_desktop.model.forcing import Segment
from malaria_desktop.model.model import Model
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.codegen import UndefinedRateError, right_hand_side
from malaria_desktop.numerics.compile.parameters import segment_parameters
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.integrate.rates import allowing_overflow
from malaria_desktop.numerics.outcome.gauges import gauges_of
from malaria_desktop.numerics.outcome.result import NEGLIGIBLE_SHARE

_RELATIVE_TOLERANCE = 1e-8
# The absolute tolerance is this share of the population, or for a small state this share of itself.
_POPULATION_TOLERANCE = 1e-13
_SMALL_STATE_TOLERANCE = 1e-6
# An infected state keeps at least this share of the infection, so that a losing strain can return.
_TRACE = 1e-60
_TRACE_TOLERANCE = 1e-66
# A trial step may overshoot, so exp(L) is capped at this multiple of all populations together.
_CAP_FACTOR = 1e4
# The uninfected states' rates use the true amount of infection down to this far below the floor.
# The distance is in L.
_MAX_DEPTH = 60
# A state that is zero is given this share of its population, to see what it would feed.
_PROBE_SHARE = 1e-6
# Rates that repeat are probed at these shares of their period, which avoid its special phases.
_PROBE_PHASES = np.array([0.0, 0.137, 0.419, 0.733])

# A failure shows in the solver's status. The warning only repeats it.
warnings.filterwarnings("ignore", message="lsoda: ", category=UserWarning)


@dataclass(frozen=True, eq=False)
class Point:
    """A state, of shape (states,), whose infected entries are exp(`depth`) times too large."""

    time: float
    values: Array
    depth: float = 0.0

    def true_values(self, model: Model) -> Array:
        """The state itself, in which the infected entries may underflow to zero."""
        values = self.values.copy()
        values[gauges_of(model).carriers] *= math.exp(-self.depth)
        return values


class LogSolver:
    """A solver for one segment from `start`, where `scales` (states,) are the populations' sizes.

    States that cannot leave zero are left out, so that rounding cannot introduce an absent strain.
    So are counters. If cases are imported there are no deep troughs, and no logarithm is used.
    """

    def __init__(self, model: Model, segment: Segment, start: Point, scales: Array) -> None:
        self._segment = segment
        self._rates = allowing_overflow(right_hand_side(model, segment), model, segment)
        infected = gauges_of(model).is_carrier
        self._present = _reachable(model, segment, start, scales) & gauges_of(model).dynamic
        amount = start.values[infected].sum()
        self._logarithmic = amount > 0 and not _imports_cases(model, segment, start)
        self._scaled = infected & self._logarithmic
        self._scaled_rows: list[int] = np.flatnonzero(self._scaled[self._present]).tolist()
        self._floor = math.log(NEGLIGIBLE_SHARE * scales[infected].min())
        self._cap = math.log(_CAP_FACTOR * max(scales.sum(), amount))
        self._start = start

        values = start.values.copy() if self._logarithmic else start.true_values(model)
        self._constants = np.append(np.where(self._present, 0.0, values), 0.0)
        self._indices: list[int] = np.flatnonzero(self._present).tolist()
        units = np.where(self._scaled, 1.0, scales)
        values[self._scaled] /= amount or 1.0
        small = np.where(values > 0, _SMALL_STATE_TOLERANCE * values, np.inf)
        tolerances = np.minimum(_POPULATION_TOLERANCE * units, small)
        tolerances = np.where(infected & (values > 0), 0.0, tolerances)
        tolerances = np.maximum(tolerances, _TRACE_TOLERANCE * units)
        log_amount = math.log(amount) - start.depth if self._logarithmic else 0.0
        self._first = np.append(values[self._present], log_amount)
        self._tolerances = np.append(tolerances[self._present], _RELATIVE_TOLERANCE)

    @property
    def absent(self) -> Array:
        """For each state, whether it is left out."""
        return ~self._present

    def steps(self, end: float) -> Iterator[tuple[float, Array]]:
        """Yield the time and the solver's vector at the start and after each step towards `end`.

        It stops early if the solver fails, a rate is undefined, or the infection passes its cap.
        """
        yield self._start.time, self._first
        try:
            solver = LSODA(
                self._derivative,
                self._start.time,
                self._first.copy(),
                end,
                max_step=self._segment.max_step,
                rtol=_RELATIVE_TOLERANCE,
                atol=self._tolerances,
            )
            while solver.status == "running":
                solver.step()
                if solver.status == "failed" or not math.isfinite(solver.y.sum()):
                    return
                if self._logarithmic and solver.y[-1] > self._cap:
                    return
                yield solver.t, solver.y
        except (UndefinedRateError, UserWarning):
            return

    def states(self, vectors: Array) -> tuple[Array, Array]:
        """The values (states, samples) and depths (samples,), as in Point, of `vectors`."""
        values = np.repeat(self._constants[:-1, None], vectors.shape[1], axis=1)
        values[self._present] = vectors[:-1]
        if not self._logarithmic:
            return values, np.zeros(vectors.shape[1])
        rows = self._scaled & self._present
        shown = np.maximum(vectors[-1], self._floor)
        # Far below zero is the model's fault, and is left for the caller to see.
        traces = np.where(values[rows] > -_SMALL_STATE_TOLERANCE, _TRACE, values[rows])
        values[rows] = np.maximum(values[rows], traces) * np.exp(shown)
        return values, np.maximum(shown - vectors[-1], 0.0)

    def _derivative(self, time: float, vector: Array) -> list[float]:
        # Python's floats are several times faster than NumPy for so few states.
        *values, log_amount = vector.tolist()
        if not self._logarithmic:
            return [*self._rates_at(time, values, 1.0), 0.0]
        amount = math.exp(min(max(log_amount, self._floor), self._cap))
        rates = self._rates_at(time, values, amount)
        derivative = rates
        if log_amount < self._floor:
            true_amount = math.exp(max(log_amount, self._floor - _MAX_DEPTH))
            derivative = self._rates_at(time, values, true_amount)
        rows = self._scaled_rows
        growth = sum([rates[row] for row in rows]) / amount
        growth /= sum([values[row] for row in rows]) or 1.0
        for row in rows:
            derivative[row] = rates[row] / amount - growth * values[row]
        return [*derivative, growth]

    def _rates_at(self, time: float, values: list[float], amount: float) -> list[float]:
        """The present states' derivatives, with the scaled `values` multiplied by `amount`."""
        state = self._constants.tolist()
        for index, value in zip(self._indices, values, strict=True):
            state[index] = value
        for row in self._scaled_rows:
            state[self._indices[row]] *= amount
        rates = self._rates(np.array(state), time)
        return [rates[index] for index in self._indices]


def _imports_cases(model: Model, segment: Segment, point: Point) -> bool:
    """Whether infections arise in `segment` even if nobody is infected."""
    values = point.values.copy()
    values[gauges_of(model).carriers] = 0
    return bool(_gains(model, segment, point.time, values)[gauges_of(model).carriers].any())


def _reachable(model: Model, segment: Segment, point: Point, scales: Array) -> Array:
    """For each state, whether it is positive or can become so."""
    present = point.values > 0
    while not present.all():
        probe = np.where(point.values > 0, point.values, _PROBE_SHARE * scales * present)
        gaining = _gains(model, segment, point.time, probe) & ~present
        if not gaining.any():
            break
        present |= gaining
    return present


def _gains(model: Model, segment: Segment, time: float, values: Array) -> Array:
    """For each state, whether it grows from `values` at some time of the year."""
    period = segment.shortest_period
    times = time + _PROBE_PHASES * (period if math.isfinite(period) else 0.0)
    states = np.repeat(values[:, None], len(times), axis=1)
    parameters = segment_parameters(model, segment, times)
    return np.asarray((system_of(model).derivatives(times, states, parameters) > 0).any(axis=1))
