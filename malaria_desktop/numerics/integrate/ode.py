"""Integration with SciPy's LSODA, piece by piece, so that a run can be drawn and cancelled as it goes."""

import math
import warnings
from collections.abc import Callable, Iterator
from functools import lru_cache, partial

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Flow, Model
from malaria_desktop.model.scenario import Regime, Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.codegen import RightHandSide, right_hand_side
from malaria_desktop.numerics.compile.system import parameters_at
from malaria_desktop.numerics.integrate.derived import validity_warnings

RELATIVE_TOLERANCE = 1e-9
# Infections can fall to 1e-30 in a dry season and return, so the error is held relative to each state all the way down.
_ABSOLUTE_TOLERANCE = 1e-280
_NEGLIGIBLE = 1e-250
_PIECE_SAMPLES = 2500
_PIECE_PERIODS = 8
_MAX_STEPS = 50_000

Piece = tuple[Array, Array]


def integrate_in_chunks(
    scenario: Scenario, times: Array, start: Array | None = None
) -> Iterator[Piece]:
    """Yield (times, values) until all of `times` are covered; values are (states + 1, samples).

    The extra last row is cumulative infections. `start` gives those rows at times[0], if that is not the beginning.
    """
    now, state = float(times[0]), np.array((*scenario.start, 0.0)) if start is None else start
    yield times[:1], state[:, None]
    done = 1
    # From a flat stretch the solver would step clean over a short campaign, so it restarts at every switch.
    for end in [
        *(time for time in scenario.breakpoints if now < time < times[-1]),
        float(times[-1]),
    ]:
        regime = scenario.regime_at(now)
        longest = _PIECE_PERIODS * min(
            (season.period for season in regime.active_seasons), default=math.inf
        )
        state, fresh = after_drug_rounds(scenario, state, now), True
        while now < end:
            stop = min(end, now + longest, times[min(done + _PIECE_SAMPLES, len(times) - 1)])
            if fresh and not state[:-1].all():
                # A state at zero needs an absolute tolerance; it gets one only for the moment that it takes to fill.
                stop = min(stop, times[done], now + 1.0)
            reached = int(np.searchsorted(times, stop, side="right"))
            outputs = np.concatenate(([now], times[done:reached], [stop]))
            values = _advance(scenario.model, regime, state, outputs, _relative_tolerance(scenario))
            if (count := min(reached - done, values.shape[1] - 1)) > 0:
                yield times[done : done + count], values[:, 1 : 1 + count]
            if values.shape[1] < len(outputs):
                message = Message(
                    "the run cannot be followed past t = {time}: the values change too fast. Use milder rates.",
                    time=outputs[values.shape[1] - 1],
                )
                raise ComputationError(message)
            now, state, done, fresh = stop, values[:, -1], reached, False


def after_drug_rounds(scenario: Scenario, state: Array, time: float) -> Array:
    """A sample at the very time of a round still shows the state before it."""
    for drug_round in scenario.drug_rounds:
        if drug_round.start == time:
            state = apply_cure(scenario.model, state, partial(np.multiply, drug_round.coverage))
    return state


def apply_cure(model: Model, states: Array, reached: Callable[[Array], Array]) -> Array:
    """The states once the number that `reached` gives for each infected group is susceptible again."""
    states, index = states.copy(), model.state_index
    for infected, susceptible in model.cure_targets.items():
        number = reached(states[index[infected]])
        states[index[infected]] -= number
        if susceptible:
            states[index[susceptible]] += number
    return states


def solve(scenario: Scenario, times: Array, start: Array | None = None) -> Array:
    return np.hstack([values for _, values in integrate_in_chunks(scenario, times, start)])


def _relative_tolerance(scenario: Scenario) -> float:
    """Errors add up over a long climb from almost nothing, as from a tiny start or after a dry season."""
    least = min((value for value in scenario.start if value), default=1.0)
    climbs = (
        least < 1e-6 * max(1.0, *scenario.start)
        or scenario.regime.active_seasons
        or scenario.controlled
    )
    return RELATIVE_TOLERANCE / 10 if climbs else RELATIVE_TOLERANCE


def _advance(model: Model, regime: Regime, state: Array, times: Array, relative: float) -> Array:
    """The values at as many of `times` as the solver can reach."""
    rates = _rates(model, regime)
    present = state[:-1][state[:-1] > 0]
    smallest, largest = (present.min(), present.max()) if len(present) else (1.0, 1.0)
    strict = np.where(state > 0, _ABSOLUTE_TOLERANCE, max(1e-16 * smallest, 1e-100))
    strict[-1] = max(1e-13 * smallest, 1e-100)
    # A rate that is the difference of two large numbers is too noisy for a purely relative tolerance.
    lenient = np.full(len(state), 1e-15 * largest)
    values, tolerance = _odeint(model, regime, rates, state, times, relative, strict), strict
    if values.shape[1] < len(times):
        retried = _odeint(model, regime, rates, state, times, relative, lenient)
        whole = retried.shape[1] == len(times)
        if whole and not validity_warnings(
            model, times, retried[:-1], parameters_at(model, regime, times)
        ):
            values, tolerance = retried, lenient
    return _never_negative(model, times, values, np.maximum(1e3 * tolerance, _NEGLIGIBLE))


def _odeint(
    model: Model,
    regime: Regime,
    rates: RightHandSide,
    state: Array,
    times: Array,
    relative: float,
    tolerance: Array,
) -> Array:
    # LSODA refuses a first output that lies within rounding of the start.
    times = np.where(times - times[0] < 1e-14 * abs(times[0]), times[0], times)
    if times[-1] == times[0]:
        return np.repeat(state[:, None], len(times), axis=1)
    # Without a longest step, a solver that sees nothing happening in a dry season can skip the wet one.
    longest_step = min((season.period / 8 for season in regime.active_seasons), default=0.0)
    try:
        values, report = odeint(
            rates,
            state,
            times,
            rtol=relative,
            atol=tolerance,
            hmax=longest_step,
            mxstep=_MAX_STEPS,
            full_output=True,
        )
    except (ArithmeticError, ValueError) as error:
        raise _undefined_rate(model, regime, error) from None
    good = np.isfinite(values).all(axis=1)
    if report["message"] != "Integration successful.":
        # From the first output that the solver did not reach, both the values and the report are junk.
        good[1:] &= (report["tcur"] >= times[1:]) | (times[1:] == times[0])
        good[-1] = False
    return values[: len(good) if good.all() else good.argmin()].T


# The failure is read from the report and raised with its reason; the warning would only repeat it.
warnings.filterwarnings("ignore", category=ODEintWarning)


def _never_negative(model: Model, times: Array, values: Array, noise: Array) -> Array:
    """Zero what lies within the solver's own error of zero. Anything further below is the model's doing."""
    states = values[:-1]
    below = states < -np.maximum(noise[:-1], RELATIVE_TOLERANCE * states.max(axis=1))[:, None]
    if below.any():
        sample = below.any(axis=0).argmax()
        message = Message(
            "{name} falls below zero by t = {time}: more flows out of it than it holds. Check those rates.",
            name=model.states[below[:, sample].argmax()].name,
            time=times[sample],
        )
        raise ComputationError(message)
    return np.where(values < _NEGLIGIBLE, 0.0, values)


def _rates(model: Model, regime: Regime) -> RightHandSide:
    seasons = regime.active_seasons
    waves = [
        (
            regime.parameters[model.parameter_index[s.parameter]],
            s.amplitude,
            2 * math.pi / s.period,
            s.peak,
        )
        for s in seasons
    ]
    return _maker(model, tuple(season.parameter for season in seasons))(
        # Plain floats are faster than NumPy's, and raise where those would only warn.
        map(float, regime.parameters),
        [map(float, wave) for wave in waves],
    )


@lru_cache(maxsize=128)
def _maker(model: Model, seasonal: tuple[str, ...]) -> Callable[..., RightHandSide]:
    return right_hand_side(model, seasonal)


def _undefined_rate(model: Model, regime: Regime, error: Exception) -> ComputationError:
    # The point is read from the failed call's frame, because recording it at every call would slow every run.
    trace = error.__traceback__
    while trace and trace.tb_frame.f_code.co_name != "rates":
        trace = trace.tb_next
    if trace is None:
        raise error
    time, state = trace.tb_frame.f_locals["t"], trace.tb_frame.f_locals["y"]
    scope = model.scope(
        tuple(parameters_at(model, regime, time).tolist()), tuple(state[:-1].tolist()), time
    )
    flow = next(
        (flow for flow in model.flows if not math.isfinite(evaluate(flow.rate, scope))),
        model.flows[0],
    )
    name = _flow_name(flow)
    if isinstance(error, ZeroDivisionError):
        return ComputationError(
            Message(
                "{flow} divides by zero at t = {time}; keep every population above zero.",
                flow=name,
                time=time,
            )
        )
    return ComputationError(
        Message(
            "{flow} has no finite value at t = {time}; check its formula and the values in it.",
            flow=name,
            time=time,
        )
    )


def _flow_name(flow: Flow) -> Message:
    if flow.source and flow.target:
        return Message("the flow from {source} to {target}", source=flow.source, target=flow.target)
    if flow.target:
        return Message("the flow into {target}", target=flow.target)
    return Message("the flow out of {source}", source=str(flow.source))
