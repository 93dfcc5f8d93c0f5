"""Runs with delays, by the method of steps on SciPy's LSODA.

Each step leaves a polynomial in a History, from which later steps take the delayed values. The
solver restarts wherever a delayed value may jump: one delay after the start, and after each
breakpoint. A step may be longer than a delay, so that a short delay does not make a run slow. The
past within that step is then the last polynomial continued, and drawn towards the step's own end
(Bellen and Zennaro, 2003, Numerical Methods for Delay Differential Equations, on overlapping).
"""

import math
import warnings
from bisect import bisect_left, bisect_right, insort
from collections.abc import Callable, Iterator

import numpy as np
from scipy.integrate import LSODA

from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.forcing import Segment
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.codegen import UndefinedRateError, scalar_function
from malaria_desktop.numerics.integrate.drug_rounds import after_drug_rounds
from malaria_desktop.numerics.integrate.history import History, inner_delays
from malaria_desktop.numerics.integrate.rates import too_fast_error, undefined_rate_message
from malaria_desktop.numerics.integrate.tolerances import (
    DRAFT_TOLERANCE,
    FILLING_TIME,
    NEGLIGIBLE,
    absolute_tolerance,
    check_not_negative,
    retry_tolerance,
)
from malaria_desktop.numerics.switching.schedule import pieces_of

DELAY_TOLERANCE = 1e-10
"""The relative error that is allowed in each step."""

# Rates are read this share of the time away from a jump. Times within the second are the same.
_TIME_ROUNDING = 1e-13
_SAME_TIME = 4 * _TIME_ROUNDING
_MAX_STEPS = 300_000
_CHUNK_STEPS = 1000
# A stage is the difference of two flows, so it may be below zero by the error of its largest
# value. That is taken as this multiple of the tolerance, before check_not_negative's own margin.
_STAGE_ERROR = 10
# A state that is empty may be off by the tolerance times this share of its gain in FILLING_TIME.
_FILLING_SHARE = 1e-3
# Every so many steps, a check that no state has fallen to its absolute tolerance.
_TOLERANCE_CHECK_STEPS = 64
# A step whose past spans more than this many earlier steps may have passed over a pulse. It has, if
# the delayed value there goes beyond its values at both ends by this share.
_SPANNED_STEPS = 8
_PULSE_SHARE = 0.01

# A failure shows in the solver's status. The warning only repeats it.
warnings.filterwarnings("ignore", message="lsoda: ", category=UserWarning)

_Function = Callable[..., list[float]]


def integrate_with_delays(
    history: History, times: Array, tolerance: float | None = None
) -> Iterator[tuple[Array, Array]]:
    """Like ode.integrate_in_chunks, from time 0. It fills `history`, which must be empty."""
    solver = DelaySolver(history, tolerance or DELAY_TOLERANCE)
    yield times[:1], solver.y[:, None]
    done = 1

    def samples() -> Iterator[tuple[Array, Array]]:
        nonlocal done
        new = times[done : int(np.searchsorted(times, solver.time, side="right"))]
        if len(new):
            done += len(new)
            yield new, solver.checked(new, history.values_at(new))

    try:
        for number, _ in enumerate(solver.steps(float(times[-1])), 1):
            if number % _CHUNK_STEPS == 0:
                yield from samples()
    except ComputationError:
        yield from samples()
        raise
    yield from samples()


class DelaySolver:
    """A run of the scenario of `history`, which has reached `y` at `time`.

    y holds the states, followed by cumulative infections.
    """

    def __init__(self, history: History, tolerance: float = DELAY_TOLERANCE) -> None:
        self.history = history
        self.time = 0.0
        self.y = np.append(history.scenario.start, 0.0)
        self._scenario: Scenario = history.scenario
        self._tolerance = tolerance
        self._inner = inner_delays(self._scenario.model)
        self._lags = self._total_lags()
        self._peaks = self.y[:-1].copy()
        self._restarts: list[float] = []
        self._needs_loose_tolerance = False
        # The delayed formulas in the present segment, and in that of each step.
        self._formulas: list[_Function] = []
        self._formulas_by_step: list[list[_Function]] = []
        # The number of steps before the last restart, and the time and y of the present trial.
        self._first_step = 0
        self._trial = self.time, self.y

    def steps(self, end: float) -> Iterator[None]:
        """Advance to `end`, and yield after each step. A later call may go on from any yield."""
        model = self._scenario.model
        for segment in self._scenario.segments(self.time, end):
            self.y = after_drug_rounds(self._scenario, self.y, segment.start)
            rates = scalar_function(model.explicit, segment)
            self._formulas = [
                scalar_function(model.explicit, segment, (delay.formula,)) for delay in model.delays
            ]
            for piece in pieces_of(model, segment, draft=self._tolerance >= DRAFT_TOLERANCE):
                for time in (piece.start, *piece.stops.tolist()):
                    for lag in self._lags:
                        insort(self._restarts, time + lag)
                try:
                    while self.time < piece.end:
                        yield from self._smooth_steps(rates, segment, self._next_stop(piece.end))
                except UndefinedRateError as error:
                    raise ComputationError(undefined_rate_message(model, segment, error)) from None

    def checked(self, times: Array, values: Array) -> Array:
        """`values`, (states + 1, samples), without noise below zero. More than that is an error."""
        self._peaks = np.maximum(self._peaks, values[:-1].max(axis=1))
        scales = np.maximum(self._peaks, self._tolerance * self._peaks.max())
        errors = _STAGE_ERROR * self._tolerance * scales
        check_not_negative(self._scenario.model, times, values[:-1], errors)
        return np.where(values < NEGLIGIBLE, 0.0, values)

    def _total_lags(self) -> set[float]:
        """0, and each time after which a jump comes back, also through a delay of a delay."""
        by_delay: list[set[float]] = []
        for length, inner in zip(self.history.lengths, self._inner, strict=True):
            by_delay.append({length, *(length + lag for k in inner for lag in by_delay[k])})
        return {0.0}.union(*by_delay)

    def _next_stop(self, end: float) -> float:
        del self._restarts[: bisect_right(self._restarts, self.time * (1 + _SAME_TIME))]
        is_sooner = self._restarts and self._restarts[0] < end * (1 - _SAME_TIME)
        return self._restarts[0] if is_sooner else end

    def _smooth_steps(self, rates: _Function, segment: Segment, stop: float) -> Iterator[None]:
        """Take steps towards `stop`, before which nothing jumps, until a restart is needed."""
        history = self.history
        if stop - self.time <= _SAME_TIME * stop:
            self.time = stop
            return
        self._first_step = len(history.ends)
        derivative = self._derivative(rates, self.time, stop)
        gains = FILLING_TIME * np.maximum(derivative(self.time, self.y), 0.0)
        is_loose = self._needs_loose_tolerance
        atol = retry_tolerance(self.y, gains) if is_loose else absolute_tolerance(self.y, gains)
        # What is about to fill needs no finer tolerance than its gain, or the first steps crawl.
        filling = self._tolerance * _FILLING_SHARE * gains
        atol = np.where(self.y < filling, np.maximum(atol, filling), atol)
        solver = LSODA(
            derivative,
            self.time,
            self.y.copy(),
            stop,
            max_step=segment.max_step,
            rtol=self._tolerance,
            atol=atol,
        )
        while solver.status == "running":
            solver.step()
            has_failed = solver.status == "failed" or not math.isfinite(sum(solver.y.tolist()))
            if has_failed or solver.t <= self.time or len(history.ends) >= _MAX_STEPS:
                if is_loose:
                    raise too_fast_error(self.time)
                self._needs_loose_tolerance = True
                return
            if pulse := self._missed_pulse(solver.t):
                insort(self._restarts, pulse)
                return
            history.append(solver)
            self._formulas_by_step.append(self._formulas)
            self.time, self.y = solver.t, solver.y
            yield
            if (len(history.ends) - self._first_step) % _TOLERANCE_CHECK_STEPS == 0:
                states = self.y[:-1]
                is_coarse = (states > NEGLIGIBLE) & (self._tolerance * states < atol[:-1])
                if is_coarse.any() and not is_loose:
                    return
        # LSODA may end a rounding error short of its bound.
        self.time = stop

    def _derivative(
        self, rates: _Function, start: float, stop: float
    ) -> Callable[[float, Array], list[float]]:
        """f(t, y) between two jumps, which at its ends still has the rates from between them."""
        first, last = start + _TIME_ROUNDING * start, stop - _TIME_ROUNDING * stop
        indices = range(len(self._inner))
        shortest = min(self.history.lengths)
        known_time, known = math.nan, [0.0]

        def derivative(time: float, y: Array) -> list[float]:
            nonlocal known_time, known
            time = first if time < first else last if time > last else time
            # The solver tries several y at each time, and a past that is over stays the same.
            if time != known_time or time - shortest >= self.time:
                self._trial = time, y
                known_time, known = time, [self._delayed(index, time) for index in indices]
            return rates(y, time, known)

        return derivative

    def _delayed(self, index: int, time: float) -> float:
        """The value of one delay at `time`."""
        history = self.history
        then = time - history.lengths[index]
        if then < 0:
            return history.before[index]
        if then < self.time:
            step = min(bisect_left(history.ends, then), len(history.ends) - 1)
            y, formulas = history.value_in(step, then), self._formulas_by_step[step]
        else:
            y, formulas = self._within_step(then), self._formulas
        inner = [0.0] * len(self._inner)
        for each in self._inner[index]:
            inner[each] = self._delayed(each, then)
        return formulas[index](y, then, inner)[0]

    def _within_step(self, then: float) -> Array:
        """y at a time within the step that is being tried."""
        now, trial = self._trial
        if then >= now:
            return trial
        earlier = later = self.y
        if len(self.history.ends) > self._first_step:
            earlier, later = self.history.value_in(-1, then), self.history.value_in(-1, now)
        return earlier + (then - self.time) / (now - self.time) * (trial - later)

    def _missed_pulse(self, end: float) -> float | None:
        """The time of a delayed pulse that the step to `end` has passed over, if there is one."""
        ends = self.history.ends
        for index, length in enumerate(self.history.lengths):
            first, last = bisect_right(ends, self.time - length), bisect_left(ends, end - length)
            if last - first <= _SPANNED_STEPS:
                continue
            # The outermost may be at a jump, where rounding decides the side.
            times = np.array(ends[first + 1 : last - 1]) + length
            values = np.array([self._delayed(index, time) for time in times.tolist()])
            low, high = sorted(values[[0, -1]])
            excess = np.maximum(values - high, low - values)
            pulse = float(times[excess.argmax()])
            is_inside = self.time * (1 + 2 * _SAME_TIME) < pulse < end * (1 - 2 * _SAME_TIME)
            if is_inside and excess.max() > max(_PULSE_SHARE * np.abs(values).max(), NEGLIGIBLE):
                return pulse
        return None
