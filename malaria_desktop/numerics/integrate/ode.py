"""Single runs with SciPy's LSODA, in chunks, so that a run can be drawn and cancelled part-way.

The solver's vector y holds the states, followed by cumulative infections.
"""

import math
import warnings
from collections.abc import Iterator

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.forcing import Segment
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Flow, Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.codegen import (
    RightHandSide,
    UndefinedRateError,
    right_hand_side,
)
from malaria_desktop.numerics.compile.parameters import segment_parameters
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.integrate.derived import validity_warnings
from malaria_desktop.numerics.integrate.drug_rounds import after_drug_rounds
from malaria_desktop.numerics.switching.schedule import Piece, inside, pieces_of, segments_between
from malaria_desktop.numerics.switching.subdivision import MARGIN

RELATIVE_TOLERANCE = 1e-9
# Errors add up over a long climb from almost nothing, as from a tiny start or after a dry season.
_CLIMBING_RELATIVE_TOLERANCE = RELATIVE_TOLERANCE / 10
# A starting value below this share of the largest has such a climb ahead of it.
_TINY_START = 1e-6

# Infections can fall to 1e-30 in a dry season and return, so a positive state has in effect no
# absolute tolerance.
_ABSOLUTE_TOLERANCE = 1e-280
# A state at zero needs one, and so do cumulative infections. These are shares of the smallest
# positive state, with a floor that keeps LSODA's first step above zero.
_EMPTY_STATE_TOLERANCE = 1e-16
_CUMULATIVE_TOLERANCE = 1e-13
_TOLERANCE_FLOOR = 1e-100
# A rate that is the difference of two large numbers is too noisy for a relative tolerance alone.
# After a failure, the absolute tolerance is this share of the largest state.
_RETRY_TOLERANCE = 1e-15
# A state must be this many absolute tolerances below zero before the model is blamed.
_NOISE_FACTOR = 1e3
# Smaller values become zero, well before they would reach the absolute tolerance.
_NEGLIGIBLE = 1e-250
# LSODA refuses an output time that is within this relative distance of the start.
_TIME_ROUNDING = 1e-14

# A chunk's limits, which keep it to a few frames' time.
_CHUNK_SAMPLES = 2500
_CHUNK_PERIODS = 8
_CHUNK_STOPS = 100
# The longest first chunk, in units of time, while a state is still at zero.
_FILLING_TIME = 1.0
_MAX_STEPS_PER_SAMPLE = 50_000

# A failure is read from odeint's report and raised with its reason. The warning only repeats it.
warnings.filterwarnings("ignore", category=ODEintWarning)


def solve(scenario: Scenario, times: Array, start: Array | None = None) -> Array:
    """Integrate the scenario's equations with LSODA (Petzold, 1983).

    Parameters
    ----------
    scenario : Scenario
        The model, its values, and its seasons and interventions.
    times : ndarray, shape (samples,)
        Increasing output times, in the model's unit. The run begins at the first.
    start : ndarray, shape (states + 1,), optional
        y at times[0]. By default, the scenario's starting values and no infections so far.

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
    return np.hstack([values for _, values in integrate_in_chunks(scenario, times, start)])


def integrate_in_chunks(
    scenario: Scenario, times: Array, start: Array | None = None
) -> Iterator[tuple[Array, Array]]:
    """Like `solve`, but yield (times, values) for consecutive parts of `times`."""
    y = np.array((*scenario.start, 0.0)) if start is None else start
    yield times[:1], y[:, None]
    done = 1
    tolerance = _relative_tolerance(scenario)
    model = scenario.model
    for segment in segments_between(scenario, float(times[0]), float(times[-1])):
        y = after_drug_rounds(scenario, y, segment.start)
        for piece in pieces_of(model, segment):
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
                    message = Message(
                        "the run cannot be followed past t = {time}: the values change too fast. "
                        "Use milder rates.",
                        time=outputs[solved - 1],
                    )
                    raise ComputationError(message)
                now, y, done = stop, values[:, -1], reached


def _chunk_end(segment: Segment, piece: Piece, now: float, y: Array, samples: Array) -> float:
    """The end of the chunk that starts at `now`. `samples` are the output times still to come."""
    end = min(
        piece.end,
        now + _CHUNK_PERIODS * segment.shortest_period,
        samples[: _CHUNK_SAMPLES + 1][-1],
        *piece.stops[np.searchsorted(piece.stops, now) + _CHUNK_STOPS :][:1],
    )
    nearly_empty = piece.may_switch and y[:-1].min() < _TINY_START * max(1.0, y[:-1].max())
    if now == piece.start and (nearly_empty or not y[:-1].all()):
        # An empty state keeps its absolute tolerance only for as long as it takes to fill.
        end = min(end, samples[0], now + _FILLING_TIME)
    return float(end)


def _relative_tolerance(scenario: Scenario) -> float:
    least = min((value for value in scenario.start if value), default=1.0)
    tiny_start = least < _TINY_START * max(1.0, *scenario.start)
    if tiny_start or scenario.forcings or scenario.has_interventions or scenario.model.uses_time:
        return _CLIMBING_RELATIVE_TOLERANCE
    return RELATIVE_TOLERANCE


def _integrate_chunk(
    model: Model, segment: Segment, piece: Piece, y: Array, times: Array, rtol: float
) -> Array:
    """The values, (states + 1, reached), at as many of `times` as the solver can reach."""
    positive = y[:-1][y[:-1] > 0]
    smallest, largest = (positive.min(), positive.max()) if len(positive) else (1.0, 1.0)
    empty_tolerance = max(_EMPTY_STATE_TOLERANCE * smallest, _TOLERANCE_FLOOR)
    atol = np.where(y > 0, _ABSOLUTE_TOLERANCE, empty_tolerance)
    atol[-1] = max(_CUMULATIVE_TOLERANCE * smallest, _TOLERANCE_FLOOR)
    if piece.may_switch and times[0] == piece.start:
        atol = np.maximum(atol, _RETRY_TOLERANCE * _gains(model, segment, piece, y, times))
    values = _odeint(model, segment, piece, y, times, rtol, atol)
    if values.shape[1] < len(times):
        gains = _gains(model, segment, piece, y, times)
        retry_atol = _RETRY_TOLERANCE * np.maximum(largest, gains)
        retried = _odeint(model, segment, piece, y, times, rtol, retry_atol)
        if retried.shape[1] == len(times):
            parameters = segment_parameters(model, segment, times)
            if not validity_warnings(model, times, retried[:-1], parameters):
                values, atol = retried, retry_atol
    _check_not_negative(model, times, values[:-1], atol[:-1])
    return np.where(values < _NEGLIGIBLE, 0.0, values)


def _gains(model: Model, segment: Segment, piece: Piece, y: Array, times: Array) -> Array:
    """Roughly the most that each state can gain at once between the first and last of `times`.

    A state that is tiny beside this is as good as empty, and needs an absolute tolerance.
    """
    stops = piece.stops[(piece.stops > times[0]) & (piece.stops < times[-1])]
    probes = np.clip([times[0], *stops, times[-1]], *inside(piece.start, piece.end))
    states = np.repeat(y[:-1, None], len(probes), axis=1)
    parameters = segment_parameters(model, segment, probes)
    rates = system_of(model).derivatives(probes, states, parameters)
    highest = np.nan_to_num(rates, posinf=0.0).max(axis=1, initial=0.0)
    return np.append(highest, highest.max()) * min(times[-1] - times[0], _FILLING_TIME)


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
    try:
        values, report = odeint(
            _rates_within(model, segment, piece),
            y,
            outputs,
            tcrit=stops,
            rtol=rtol,
            atol=atol,
            # To odeint, 0 means no limit.
            hmax=segment.max_step if math.isfinite(segment.max_step) else 0.0,
            mxstep=_MAX_STEPS_PER_SAMPLE,
            full_output=True,
        )
    except UndefinedRateError as error:
        raise ComputationError(_undefined_rate_message(model, segment, error)) from None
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


def _rates_within(model: Model, segment: Segment, piece: Piece) -> RightHandSide:
    """The right-hand side, which at the ends of `piece` still has the piece's own rates."""
    rates = right_hand_side(model, segment)
    if not piece.may_switch:
        return rates
    first, last = map(float, inside(piece.start, piece.end))
    return lambda y, time: rates(y, first if time < first else last if time > last else time)


def _check_not_negative(model: Model, times: Array, states: Array, atol: Array) -> None:
    """Raise ComputationError if a state is further below zero than the solver's error explains."""
    noise = np.maximum(_NOISE_FACTOR * atol, _NEGLIGIBLE)
    noise = np.maximum(noise, RELATIVE_TOLERANCE * states.max(axis=1))
    below = states < -noise[:, None]
    if below.any():
        sample = below.any(axis=0).argmax()
        message = Message(
            "{name} falls below zero by t = {time}: more flows out of it than it holds. "
            "Check those rates.",
            name=model.states[below[:, sample].argmax()].name,
            time=times[sample],
        )
        raise ComputationError(message)


def _undefined_rate_message(model: Model, segment: Segment, error: UndefinedRateError) -> Message:
    parameters = segment_parameters(model, segment, error.time)
    scope = model.scope(tuple(parameters.tolist()), tuple(error.y[:-1]), error.time)
    undefined = (flow for flow in model.flows if not math.isfinite(evaluate(flow.rate, scope)))
    flow = _flow_name(next(undefined, model.flows[0]))
    if isinstance(error.__cause__, ZeroDivisionError):
        return Message(
            "{flow} divides by zero at t = {time}; keep every population above zero.",
            flow=flow,
            time=error.time,
        )
    return Message(
        "{flow} has no finite value at t = {time}; check its formula and the values in it.",
        flow=flow,
        time=error.time,
    )


def _flow_name(flow: Flow) -> Message:
    source, target = flow.source or "", flow.target or ""
    if source and target:
        return Message("the flow from {source} to {target}", source=source, target=target)
    if target:
        return Message("the flow into {target}", target=target)
    return Message("the flow out of {source}", source=source)
