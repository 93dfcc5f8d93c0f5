"""The error tolerances of a single run, for y: the states, followed by cumulative infections."""

import numpy as np

from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.forcing import Segment
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.parameters import segment_parameters
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.switching.schedule import Piece, inside

RELATIVE_TOLERANCE = 1e-9
# Errors add up over a long climb from almost nothing, as from a tiny start or after a dry season.
_CLIMBING_RELATIVE_TOLERANCE = RELATIVE_TOLERANCE / 10
# A starting value below this share of the largest has such a climb ahead of it.
_TINY_START = 1e-6

DRAFT_TOLERANCE = 1e-5
"""The relative tolerance of a run that is only drawn. Its error is about 3e-5 of a curve's peak."""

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

NEGLIGIBLE = 1e-250
"""Smaller values become zero, well before they would reach the absolute tolerance."""
FILLING_TIME = 1.0
"""For how long, in units of time, an empty state may keep its absolute tolerance as it fills."""


def relative_tolerance(scenario: Scenario) -> float:
    """The relative error that is allowed in each step."""
    least = min((value for value in scenario.start if value), default=1.0)
    tiny_start = least < _TINY_START * max(1.0, *scenario.start)
    if tiny_start or scenario.forcings or scenario.has_interventions or scenario.model.uses_time:
        return _CLIMBING_RELATIVE_TOLERANCE
    return RELATIVE_TOLERANCE


def absolute_tolerance(y: Array, gains: Array | None = None) -> Array:
    """The absolute tolerance from `y` on. Just after a switch, give the `possible_gains`."""
    positive = y[:-1][y[:-1] > 0]
    smallest = positive.min() if len(positive) else 1.0
    empty_tolerance = max(_EMPTY_STATE_TOLERANCE * smallest, _TOLERANCE_FLOOR)
    atol = np.where(y > 0, _ABSOLUTE_TOLERANCE, empty_tolerance)
    atol[-1] = max(_CUMULATIVE_TOLERANCE * smallest, _TOLERANCE_FLOOR)
    if gains is None:
        return atol
    return np.where(y < _TINY_START * gains, np.maximum(atol, _RETRY_TOLERANCE * gains), atol)


def retry_tolerance(y: Array, gains: Array) -> Array:
    """The looser absolute tolerance for a second attempt, given the `possible_gains`."""
    largest = y[:-1].max() if y[:-1].max() > 0 else 1.0
    return np.asarray(_RETRY_TOLERANCE * np.maximum(largest, gains))


def has_tiny_state(y: Array) -> bool:
    """Whether any state is so small that a switch could multiply it at once."""
    return bool(y[:-1].min() < _TINY_START * max(1.0, y[:-1].max()))


def possible_gains(model: Model, segment: Segment, piece: Piece, y: Array, times: Array) -> Array:
    """Roughly the most that each state can gain at once between the first and last of `times`.

    A state that is tiny beside this is as good as empty, and needs an absolute tolerance.
    """
    stops = piece.stops[(piece.stops > times[0]) & (piece.stops < times[-1])]
    probes = np.clip([times[0], *stops, times[-1]], *inside(piece.start, piece.end))
    states = np.repeat(y[:-1, None], len(probes), axis=1)
    parameters = segment_parameters(model, segment, probes)
    rates = system_of(model).derivatives(probes, states, parameters)
    highest = np.nan_to_num(rates, posinf=0.0).max(axis=1, initial=0.0)
    return np.append(highest, highest.max()) * min(times[-1] - times[0], FILLING_TIME)


def check_not_negative(model: Model, times: Array, states: Array, atol: Array) -> None:
    """Raise ComputationError if a state is further below zero than the solver's error explains."""
    noise = np.maximum(_NOISE_FACTOR * atol, NEGLIGIBLE)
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
