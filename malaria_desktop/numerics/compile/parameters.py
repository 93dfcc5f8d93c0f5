"""The values of a scenario's parameters at given times, with their forcings applied."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from malaria_desktop.model.expression import OPERATORS, TIME, Expression, Name, Number
from malaria_desktop.model.forcing import BASE, Segment
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.array_functions import ARRAY_FUNCTIONS

_OPERATIONS: dict[str, Callable[..., Any]] = {**OPERATORS, **ARRAY_FUNCTIONS}


def parameters_at(scenario: Scenario, time: float) -> Array:
    """The parameters at one time, of shape (parameters,)."""
    return segment_parameters(scenario.model, scenario.segment_at(time), time)


def parameters_along(scenario: Scenario, times: Array) -> Array:
    """The parameters at sorted `times`, of shape (parameters, samples). It may be read-only.

    A sample at a breakpoint has the value after the jump.
    """
    segments = list(scenario.segments())
    if len(segments) == 1 and not segments[0].terms:
        constants = np.array(segments[0].parameters)[:, None]
        return np.broadcast_to(constants, (len(constants), len(times)))
    cuts = np.searchsorted(times, scenario.breakpoints)
    parts = zip(segments, np.split(times, cuts), strict=True)
    return np.hstack([segment_parameters(scenario.model, *part) for part in parts])


def segment_parameters(model: Model, segment: Segment, times: float | Array) -> Array:
    """The parameters at `times` within `segment`, of shape (parameters, *times.shape)."""
    base = np.multiply.outer(segment.parameters, np.ones_like(times, dtype=float))
    return apply_terms(model, segment, base, times)


def apply_terms(model: Model, segment: Segment, base: Array, times: float | Array) -> Array:
    """A copy of `base`, of shape (parameters, ...), with the terms of `segment` applied.

    `times` must broadcast to the shape of one row.
    """
    values = base.copy()
    for term in segment.terms:
        row = model.parameter_index[term.parameter]
        values[row] = evaluate_on_arrays(
            term.formula, {BASE: values[row], TIME: times, **term.constants}
        )
    return values


def evaluate_on_arrays(expression: Expression, values: Mapping[str, Any]) -> Any:
    """The value of `expression`, where any of `values` may be an array."""
    if isinstance(expression, Number):
        return expression.value
    if isinstance(expression, Name):
        return values[expression.name]
    arguments = [evaluate_on_arrays(argument, values) for argument in expression.arguments]
    return _OPERATIONS[expression.function](*arguments)
