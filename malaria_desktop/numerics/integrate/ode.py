"""Single runs with SciPy's LSODA, in chunks, so that a run can be drawn and cancelled part-way.

The solver's vector y holds the states, followed by cumulative infections.
"""

import math
import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.forcing import Segment
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.codegen import (
    UndefinedRateError,
)
from malaria_desktop.numerics.compile.parameters import segment_parameters
from malaria_desktop.numerics.integrate.delays import integrate_with_delays
from malaria_desktop.numerics.integrate.derived import validity_warnings
from malaria_desktop.numerics.integrate.drug_rounds import after_drug_rounds
from malaria_desktop.numerics.integrate.events import integrate_with_events
from malaria_desktop.numerics.integrate.history import History
from malaria_desktop.numerics.integrate.rates import (
    allowing_overflow,
    rates_within,
    too_fast_error,
    undefined_rate_message,
)
from malaria_desktop.numerics.integrate.tolerances import (
    DRAFT_TOLERANCE,
    FILLING_TIME,
    NEGLIGIBLE,
    absolute_tolerance,
    check_not_negative,
    has_tiny_state,
    possible_gains,
    relative_tolerance,
    retry_tolerance,
)
from malaria_desktop.numerics.switching.schedule import Piece, pieces_of
from malaria_desktop.numerics.switching.subdivision import MARGIN

# LSODA refuses an output time that is within this relative distance of the start.
_TIME_ROUNDING = 1e-14

# A chunk's limits, which keep it to a few frames' time.
_CHUNK_SAMPLES = 2500
_CHUNK_PERIODS = 8
_CHUNK_STOPS = 100
_MAX_STEPS_PER_SAMPLE = 50_000

# A failure is read from odeint's report and raised with its reason. The warning only repeats it.
warnings.filterwarnings("ignore", category=ODEintWarning)


def solve(
    scenario: Scenario, times: Array, start: Array | None = None, tolerance: float | None = None
) -> Array:
    """Integrate the scenario's equations with LSODA (Petzold, 1983).

    Parameters
    ----------
    scenario : Scenario
        The model, its values, and its seasons and interventions.
    times : ndarray, shape (samples,)
        Increasing output times, in the model's unit. The run begins at the first.
    start : ndarray, shape (states + 1,), optional
        y at times[0]. By default, the scenario's starting values and no infections so far.
        A model with delays can only begin at time 0, from that default.
    tolerance : float, optional
        A looser relative tolerance, for a run that is only drawn or roughly compared.

    Returns
    -------
    ndarray, shape (states + 1, samples)
        The states, then cumulative infections. A sample at the time of a drug round shows the
        state before the round.

    Raises
    ------
    ComputationError
        If a rate is undefined, a state turns negative, or the solver cannot go on.
    """
    return np.hstack(
        [values for _, values in integrate_in_chunks(scenario, times, start, tolerance)]
    )


def integrate_in_chunks(
    scenario: Scenario, times: Array, start: Array | None = None, tolerance: float | None = None
) -> Iterator[tuple[Array, Array]]:
    """Like `solve`, but yield (times, values) for consecutive parts of `times`."""
    if scenario.model.delayed:
        if start is not None or times[0]:
            raise ValueError("a run with delays needs its past, and so must begin at time 0")
        yield from integrate_with_delays(History(scenario), times, tolerance)
        return
    y = np.array((*scenario.start, 0.0)) if start is None else start
    yield times[:1], y[:, None]
    done = 1
    tolerance = tolerance or relative_tolerance(scenario)
    model = scenario.model
    for segment in scenario.segments(float(times[0]), float(times[-1])):
        y = after_drug_rounds(scenario, y, segment.start)
        for piece in pieces_of(model, segment, draft=tolerance >= DRAFT_TOLERANCE):
            now = piece.start
            while now < piece.end:
                stop = _chunk_end(segment, piece, now, y, times[done:])
                reached = int(np.searchsorted(times, stop, side="right"))
                outputs = np.concatenate(([now], times[done:reached], [stop]))
                values = _integrate_chunk(model, segment, piece, y, outputs, tolerance)
                solved = values.shape[1]
                if (count := min(reached - done, solved - 1)) > 0:
                    yield times[done : done + count], values[:, 1 : 1 + count]
                if solved < len(outputs):
                    raise too_fast_error(outputs[solved - 1])
                now, y, done = stop, values[:, -1], reached


def _chunk_end(segment: Segment, piece: Piece, now: float, y: Array, samples: Array) -> float:
    """The end of the chunk that starts at `now`. `samples` are the output times still to come."""
    last_sample = samples[min(_CHUNK_SAMPLES, len(samples) - 1)]
    end = min(piece.end, now + _CHUNK_PERIODS * segment.shortest_period, last_sample)
    if len(piece.stops) > _CHUNK_STOPS:
        last_stop = int(np.searchsorted(piece.stops, now)) + _CHUNK_STOPS
        end = min(end, piece.stops[last_stop]) if last_stop < len(piece.stops) else end
    nearly_empty = piece.may_switch and has_tiny_state(y)
    if now == piece.start and (nearly_empty or not y[:-1].all()):
        # An empty state keeps its absolute tolerance only for as long as it takes to fill.
        end = min(end, samples[0], now + FILLING_TIME)
    return float(end)


def _integrate_chunk(
    model: Model, segment: Segment, piece: Piece, y: Array, times: Array, rtol: float
) -> Array:
    """The values, (states + 1, reached), at as many of `times` as the solver can reach."""
    integrate = integrate_with_events if piece.has_events else _odeint
    after_switch = piece.may_switch and times[0] == piece.start
    gains = possible_gains(model, segment, piece, y, times) if after_switch else None
    atol = absolute_tolerance(y, gains)
    values = integrate(model, segment, piece, y, times, rtol, atol)
    if values.shape[1] < len(times):
        retry_atol = retry_tolerance(y, possible_gains(model, segment, piece, y, times))
        retried = integrate(model, segment, piece, y, times, rtol, retry_atol)
        if retried.shape[1] == len(times):
            parameters = segment_parameters(model, segment, times)
            if not validity_warnings(model, times, retried[:-1], parameters):
                values, atol = retried, retry_atol
    check_not_negative(model, times, values[:-1], atol[:-1])
    return np.where(values < NEGLIGIBLE, 0.0, values)


def _odeint(
    model: Model, segment: Segment, piece: Piece, y: Array, times: Array, rtol: float, atol: Array
) -> Array:
    """odeint's values, up to the first output that it did not reach."""
    times = np.where(times - times[0] < _TIME_ROUNDING * abs(times[0]), times[0], times)
    if times[-1] == times[0]:
        return np.repeat(y[:, None], len(times), axis=1)
    outputs, stops = times, None
    if len(piece.stops) or piece.may_switch:
        first, last = np.searchsorted(piece.stops, times[[0, -1]] * (1 + MARGIN, 1 - MARGIN))
        stops = np.append(piece.stops[first:last], times[-1])
        # odeint honours only the stops that are also outputs.
        outputs = np.union1d(times, stops)
    integrate = partial(
        odeint,
        y0=y,
        t=outputs,
        tcrit=stops,
        rtol=rtol,
        atol=atol,
        # To odeint, 0 means no limit.
        hmax=segment.max_step if math.isfinite(segment.max_step) else 0.0,
        mxstep=_MAX_STEPS_PER_SAMPLE,
        full_output=True,
    )
    rates = rates_within(model, segment, piece)
    try:
        try:
            values, report = integrate(rates)
        except UndefinedRateError:
            values, report = integrate(allowing_overflow(rates, model, segment))
    except UndefinedRateError as error:
        raise ComputationError(undefined_rate_message(model, segment, error)) from None
    good = np.isfinite(values).all(axis=1)
    # After a failure, the rest of both arrays is uninitialised memory. LSODA also reports success
    # when its first step underflows to zero.
    good[1:] &= (report["tcur"] >= outputs[1:] * (1 - MARGIN)) | (outputs[1:] == outputs[0])
    good[-1] &= report["message"] == "Integration successful."
    solved = len(good) if good.all() else good.argmin()
    if stops is None:
        return values[:solved].T
    rows = np.searchsorted(outputs, times)
    return values[rows[rows < solved]].T
