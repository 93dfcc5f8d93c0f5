"""The right-hand side that a single run is given, and the error for a rate with no value."""

import math
from functools import lru_cache

import numpy as np

from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.forcing import Segment
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Flow, Model
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.codegen import (
    ArrayFunction,
    RightHandSide,
    UndefinedRateError,
    array_function,
    right_hand_side,
)
from malaria_desktop.numerics.compile.parameters import segment_parameters
from malaria_desktop.numerics.switching.schedule import Piece, inside


def rates_within(model: Model, segment: Segment, piece: Piece) -> RightHandSide:
    """The right-hand side, which at the ends of `piece` still has the piece's own rates."""
    rates = right_hand_side(model, segment)
    if not piece.may_switch:
        return rates
    first, last = map(float, inside(piece.start, piece.end))
    return lambda y, time: rates(y, first if time < first else last if time > last else time)


def allowing_overflow(rates: RightHandSide, model: Model, segment: Segment) -> RightHandSide:
    """`rates`, with a value where only a part of a formula overflows, as in 1 / (1 + exp(1000))."""

    def tolerant_rates(y: Array, time: float) -> list[float]:
        try:
            return rates(y, time)
        except UndefinedRateError as error:
            if not isinstance(error.__cause__, OverflowError):
                raise
            # Unlike Python, NumPy goes on with infinity.
            parameters = segment_parameters(model, segment, error.time)
            values = _array_rates(model)(error.time, y[:-1], parameters)
            if not np.isfinite(values).all():
                raise
            return list(values)

    return tolerant_rates


@lru_cache(maxsize=64)
def _array_rates(model: Model) -> ArrayFunction:
    return array_function(model, (*model.derivatives, model.incidence))


def undefined_rate_message(model: Model, segment: Segment, error: UndefinedRateError) -> Message:
    """Which flow has no value, and when."""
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


def too_fast_error(time: float) -> ComputationError:
    """The error for a run that the solver cannot follow past `time`."""
    message = Message(
        "the run cannot be followed past t = {time}: the values change too fast. Use milder rates.",
        time=time,
    )
    return ComputationError(message)


def _flow_name(flow: Flow) -> Message:
    source, target = flow.source or "", flow.target or ""
    if source and target:
        return Message("the flow from {source} to {target}", source=source, target=target)
    if target:
        return Message("the flow into {target}", target=target)
    return Message("the flow out of {source}", source=source)
