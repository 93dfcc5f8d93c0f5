"""Parameters that vary in time.

Every kind of variation is a Forcing. The solvers see only that interface, through the Segments of
a run.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from malaria_desktop.model.expression import Expression
from malaria_desktop.model.parser import parse

BASE = "base"
"""In a Term's formula, the value that the parameter would have without that term."""

# A solver that sees nothing happen in a dry season could step over the wet one.
_MIN_STEPS_PER_PERIOD = 8

_SEASON = parse(f"{BASE} * (1 + amplitude * cos(2 * pi / period * (t - peak)))")


@dataclass(frozen=True)
class Term:
    """A parameter's value between two breakpoints, as a formula in BASE, t and `constants`.

    The numbers are kept out of the formula, so that a drag does not compile it at every frame.
    """

    parameter: str
    formula: Expression
    constants: Mapping[str, float]


class Forcing(Protocol):
    """A change of one parameter with time. Times are in the model's unit."""

    @property
    def parameter(self) -> str:
        """The name of the parameter that it changes."""

    @property
    def settling_time(self) -> float:
        """The time from which it is constant, or repeats with its `period`."""

    @property
    def period(self) -> float:
        """The time after which it repeats; infinite if it never does."""

    @property
    def max_step(self) -> float:
        """The longest step that cannot miss a change between breakpoints; it may be infinite."""

    def breakpoints(self, start: float, end: float) -> Sequence[float]:
        """The times strictly between two finite ones at which the value jumps, in order."""

    def term_at(self, time: float) -> Term | None:
        """The value from `time` to the next breakpoint, or None while it has no effect."""


@dataclass(frozen=True)
class Season:
    """A Forcing that multiplies a parameter by 1 + amplitude cos(2 pi (t - peak) / period)."""

    parameter: str
    amplitude: float
    period: float = 365.0
    peak: float = 0.0

    @property
    def settling_time(self) -> float:
        return 0.0

    @property
    def max_step(self) -> float:
        return self.period / _MIN_STEPS_PER_PERIOD

    def breakpoints(self, start: float, end: float) -> Sequence[float]:
        return ()

    def term_at(self, time: float) -> Term:
        constants = {"amplitude": self.amplitude, "period": self.period, "peak": self.peak}
        return Term(self.parameter, _SEASON, constants)


@dataclass(frozen=True)
class Segment:
    """A part of a run with no breakpoint inside, so that every parameter is smooth in it.

    `parameters` holds the values before any forcing, in the model's order.
    """

    start: float
    end: float
    parameters: tuple[float, ...]
    forcings: tuple[Forcing, ...]

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        """The terms in force. Each takes the result of those before it as its BASE."""
        terms = (forcing.term_at(self.start) for forcing in self.forcings)
        return tuple(term for term in terms if term)

    @property
    def shortest_period(self) -> float:
        """Infinite if nothing repeats."""
        return min((forcing.period for forcing in self.forcings), default=math.inf)

    @property
    def max_step(self) -> float:
        """Infinite if no forcing limits the step."""
        return min((forcing.max_step for forcing in self.forcings), default=math.inf)
