"""The times at which a run is sampled, for a table or for drawing."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array

MAX_ROWS = 1_000_001


def table_times(until: float, step: float | None = None) -> Array:
    """0, step, ..., until. The default step is 1, or the power of ten that gives from 100 to 100,000 rows."""
    if step is None:
        magnitude = math.log10(until)
        step = 10.0 ** min(math.floor(magnitude - 2), max(0, math.ceil(magnitude - 5)))
    if not 0 < step < math.inf:
        raise InputError(Message("the step must be more than 0."))
    if until / step > MAX_ROWS - 1:
        message = Message(
            "that would be more than a million rows; use a step of at least {step}.",
            step=1.001 * until / (MAX_ROWS - 1),
        )
        raise InputError(message)
    times = np.arange(math.ceil(until / step * (1 - 1e-12))) * step
    # Rounding makes the fourth row of step 0.1 read 0.3, not 0.30000000000000004.
    return np.append(times.round(14 - math.floor(math.log10(until))), until)


def drawing_times(scenario: Scenario) -> Array:
    """Samples close enough for smooth curves: evenly spread, and crowded after each switch, where things move fast."""
    until = scenario.until
    period = min(segment.shortest_period for segment in scenario.segments())
    count = int(min(max(1000, until / 2, 60 * until / period), 200_000))
    even, crowded = _grids(until, count)
    if not scenario.breakpoints:
        return np.union1d(even, crowded)
    switches = np.array(scenario.breakpoints)
    # A drag in play makes a switch at every frame; only one with room after it needs the crowd.
    roomy = switches[np.diff(switches, append=until) > crowded[-1]]
    extra = np.concatenate(
        [crowded, np.add.outer(roomy, crowded).ravel(), switches, switches * (1 - 1e-9)]
    )
    return np.union1d(even, extra[extra < until])


@lru_cache(maxsize=8)
def _grids(until: float, count: int) -> tuple[Array, Array]:
    return np.linspace(0, until, count + 1), until / count * np.geomspace(1e-3, 12, 90)
