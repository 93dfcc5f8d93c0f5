"""The times at which random runs stop, and their parameters in between."""

from dataclasses import dataclass

import numpy as np

from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.parameters import parameters_along
from malaria_desktop.numerics.switching.schedule import inside, resolving_times, switching_times

# A rate is nearly a straight line in so small a part of the gap between a pulse's stopping times,
# or of the longest step that a season allows.
_PULSE_PARTS = 8
_SEASON_PARTS = 4


@dataclass(frozen=True, eq=False)
class Intervals:
    """The interval of a Timeline that each run is in. The runs are on the last axis."""

    first: Array
    last: Array
    """With `first`, the times that are safely within the interval."""
    coefficients: Array
    """The parameters as a quadratic in the share of it that has passed: (3, parameters, runs)."""
    varying: Array
    """The indices of the parameters that change within an interval."""

    def at(self, time: Array) -> tuple[Array, Array]:
        """The time at which to evaluate the rates, and the parameters (parameters, runs) then."""
        time = np.minimum(np.maximum(time, self.first), self.last)
        parameters = self.coefficients[0]
        if len(self.varying):
            constant, linear, square = self.coefficients[:, self.varying]
            share = np.nan_to_num((time - self.first) / (self.last - self.first))
            parameters = parameters.copy()
            parameters[self.varying] = constant + share * (linear + share * square)
        return time, parameters

    def __getitem__(self, runs: Array) -> "Intervals":
        shared = self.coefficients.shape[-1] == 1
        coefficients = self.coefficients if shared else self.coefficients[..., runs]
        return Intervals(self.first[runs], self.last[runs], coefficients, self.varying)


class Timeline:
    """Intervals in which every rate changes smoothly and slowly with the time.

    Attributes
    ----------
    edges : ndarray, shape (intervals + 1,)
        The output `times`, the switching times, and enough others to resolve pulses and seasons.
    """

    def __init__(self, scenario: Scenario, times: Array) -> None:
        edges = np.union1d(switching_times(scenario), resolving_times(scenario, _PULSE_PARTS))
        edges = np.union1d(times, edges[edges < times[-1]])
        longest = min(segment.max_step for segment in scenario.segments()) / _SEASON_PARTS
        if np.diff(edges).max() > longest:
            edges = np.union1d(edges, np.arange(0, times[-1], longest))
        self.edges = edges
        first, last = inside(edges[:-1], edges[1:])
        # Between two neighbouring floats, the middle could round up into the next segment.
        first, last = (np.where(end < edges[1:], end, edges[:-1]) for end in (first, last))
        start, middle, end = (
            parameters_along(scenario, nodes) for nodes in (first, (first + last) / 2, last)
        )
        square = 2 * (start - 2 * middle + end)
        coefficients = np.array([start, end - start - square, square])
        varying = np.flatnonzero(((start != middle) | (start != end)).any(axis=1))
        if not len(varying) and (start == start[:, :1]).all():
            coefficients = coefficients[..., :1]
        self._intervals = Intervals(first, last, coefficients, varying)

    def intervals(self, numbers: Array) -> Intervals:
        """The intervals that begin at the edges with these `numbers`."""
        return self._intervals[numbers]
