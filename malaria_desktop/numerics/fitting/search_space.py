"""The coordinates in which a fit searches, chosen so that a step of 1 is always a large change."""

from collections.abc import Mapping

import numpy as np

from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Span
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.fitting.unknowns import AMPLITUDE, LAG, PEAK, extra_names

# A linear coordinate spans this many units between its bounds, or in one period of the season.
_UNITS_PER_RANGE = 4
_UNITS_PER_PERIOD = 2
# Bounds that span this share of a period span all of it: a dialog rounds them to four figures.
_WHOLE_PERIOD = 0.999
# A season with a smaller amplitude has in effect vanished.
_VANISHED_AMPLITUDE = 0.01


class SearchSpace:
    """A map between the values of a fit's unknowns and its search coordinates, x.

    An unknown with a positive lower bound has its logarithm as its coordinate. Any other is divided
    by a fixed unit. Every array has the shape (unknowns,), in the order of `names`. `low` and
    `high` are the bounds of x.
    """

    def __init__(self, scenario: Scenario, bounds: Mapping[str, Span]) -> None:
        self.names = list(bounds)
        low, high = np.array(list(bounds.values())).T
        self.logarithmic = low > 0
        self._unit = np.where(self.logarithmic, 1.0, (high - low) / _UNITS_PER_RANGE)
        extras = extra_names(scenario)
        self._amplitude = extras.get(AMPLITUDE, "")
        self.is_lag = np.array([name == extras.get(LAG) for name in self.names])
        """Whether each unknown is the lag, which may have a minimum at every peak of its column."""
        peak = extras.get(PEAK, "")
        if peak in bounds:
            k = self.names.index(peak)
            period = scenario.first_season.period
            if high[k] - low[k] >= _WHOLE_PERIOD * period:
                # The peak's time is periodic, so bounds of a whole period would only be obstacles.
                low[k], high[k] = -np.inf, np.inf
                self.logarithmic[k] = False
                self._unit[k] = period / _UNITS_PER_PERIOD
        self._value_bounds = low, high
        self.low, self.high = self._transform(low), self._transform(high)

    def coordinates(self, values: Array) -> Array:
        """The x of the values within the bounds that are nearest to `values`."""
        return self._transform(np.clip(values, *self._value_bounds))

    def values(self, x: Array) -> Array:
        """The values of the unknowns at `x`."""
        # The inner `where` keeps exp from overflowing on a linear coordinate.
        exponentials = np.exp(np.where(self.logarithmic, x, 0.0))
        return np.where(self.logarithmic, exponentials, x * self._unit)

    def clip(self, x: Array) -> Array:
        """A copy of `x`, or of a stack of such rows, brought within the bounds."""
        return np.clip(x, self.low, self.high)

    def distances(self, x: Array, other: Array) -> Array:
        """How far apart two points are in each coordinate; for the peak, the shorter way round."""
        apart = np.abs(x - other)
        turned = apart % _UNITS_PER_PERIOD
        return np.where(np.isinf(self.low), np.minimum(turned, _UNITS_PER_PERIOD - turned), apart)

    def with_opposite_season(self, x: Array) -> Array | None:
        """`x` with the peak half a period on, if that is free and the season has vanished at `x`.

        A season that peaks at the wrong time of year fits best with no amplitude. The peak then has
        no effect, so a descent cannot move it.
        """
        periodic = np.isinf(self.low)
        if not periodic.any() or self._amplitude not in self.names:
            return None
        k = self.names.index(self._amplitude)
        values = self.values(x)
        if values[k] >= _VANISHED_AMPLITUDE:
            return None
        values[k] = _VANISHED_AMPLITUDE
        return self.coordinates(values) + periodic * _UNITS_PER_PERIOD / 2

    def _transform(self, values: Array) -> Array:
        logarithms = np.log(np.where(self.logarithmic, values, 1.0))
        return np.where(self.logarithmic, logarithms, values / self._unit)
