"""The search for the values at which a model is closest to the observations.

A descent (descent.py) only finds a local minimum, so it also starts from the best of some random
points.

A lag may have a minimum at every peak of its column, so its whole range is searched, twice. The
random starts are spread over it, since at a wrong lag the other unknowns fit badly. But those
starts are few, and each has other random values, so the range is scanned again once these are
fitted. Either search alone misses lags that the two together find.

The reporting fraction only multiplies the prediction, so its best value is computed after each run
of the model and is not searched for (variable projection: Golub and Pereyra, 1973). That saves its
share of the runs, and straightens the valley along which it trades off against transmission.
"""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from malaria_desktop.model.errors import ComputationError, InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.observations import Observations
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Span
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.fitting.descent import Descent, Minimum, Precision
from malaria_desktop.numerics.fitting.likelihood import (
    NEGATIVE_BINOMIAL,
    Counts,
    best_size,
    initial_likelihood,
)
from malaria_desktop.numerics.fitting.prediction import predicted
from malaria_desktop.numerics.fitting.search_space import SearchSpace
from malaria_desktop.numerics.fitting.unknowns import (
    REPORTING,
    extra_names,
    value_of,
    with_unknowns,
)
from malaria_desktop.numerics.progress import ProgressCallback

# Random starts lie within this distance of the given values in each coordinate. The seed is fixed,
# so that a fit can be repeated.
_MULTISTARTS_PER_UNKNOWN = 10
_MULTISTART_RADIUS = 1
_MULTISTART_SEED = 0
_LAG_TRIALS = 60
# The minimiser is slow to leave a bound, so a start keeps this share of the range away from each.
# A range that is wider, or infinite, counts as _MAX_MARGIN_RANGE.
_START_MARGIN = 1e-3
_MAX_MARGIN_RANGE = 10

# The descents that look for the lowest minimum use draft runs, and only the last uses exact ones.
# Each step of the differences is well above the ODE solver's error.
_DRAFT_ODE_TOLERANCE = 1e-4
_DRAFT = Precision(difference_step=5e-3, cost_tolerance=1e-4, slow_steps=3)
_EXACT = Precision(difference_step=1e-5, cost_tolerance=1e-9, slow_steps=1)
# A descent that comes this close to a known minimum, in every coordinate, would end there.
_SAME_MINIMUM_DISTANCE = 0.05

# The negative binomial's size and the unknowns are fitted in turn, until the size changes no
# count's variance by more than this share. The two hardly affect each other, so a few rounds do.
_SIZE_TOLERANCE = 1e-3
_MAX_SIZE_ROUNDS = 10

# Every residual where the model cannot be run. It is finite, and turns the minimiser back.
_FAILURE_RESIDUAL = 1e8
# The data are divided by the reporting fraction when drawn, so it may not be zero.
_MIN_REPORTING = 1e-100

# The number of evaluations is not known beforehand. Progress is one half after this many for each
# unknown, and then approaches 1.
_HALFWAY_EVALUATIONS = 20
# A trial is reported if its cost is below this share of the lowest so far.
_REPORTED_COST_SHARE = 0.999


@dataclass(frozen=True, eq=False)
class Trial:
    """One run of the model. `scenario` and `data` hold the values of the unknowns."""

    scenario: Scenario
    data: Observations
    predicted: Array
    residuals: Array


class Search:
    """The least-squares problem of one fit, in the coordinates x of its `space`.

    `report` receives the progress after each run, with the trial if it is the best so far.
    """

    def __init__(
        self,
        report: ProgressCallback[Trial],
        scenario: Scenario,
        data: Observations,
        bounds: Mapping[str, Span],
        method: str,
    ) -> None:
        self._report = report
        self._scenario = scenario
        self._data = data
        self._method = method
        self._observed = np.array(data.values)
        self.likelihood = initial_likelihood(method, self._observed)
        self.space = SearchSpace(scenario, bounds)
        reporting = extra_names(scenario)[REPORTING]
        self._searched = np.array([name != reporting for name in bounds])
        self._reporting_bounds = None
        if reporting in bounds:
            low, high = bounds[reporting]
            self._reporting_bounds = max(low, _MIN_REPORTING), high
        self._lowest_cost = math.inf
        self._evaluations = 0

    def run(self) -> tuple[Array, bool]:
        """The x of the lowest minimum that is found, and whether the search converged to it."""
        best = None
        for start in self._starting_points():
            found = self._descend(start, draft=True, known=best)
            if (opposite := self.space.with_opposite_season(found.x)) is not None:
                found = _lower(found, self._descend(opposite, draft=True, known=best))
            best = _lower(best or found, found)
        assert best is not None
        if self.space.is_lag.any():
            best = _lower(best, self._descend(self._best_lag(best.x), draft=True, known=best))
        if self._method == NEGATIVE_BINOMIAL:
            best = self._with_best_size(best.x)
        else:
            best = self._descend(best.x)
        reporting = self.trial_at(best.x, best_reporting=True).data.reporting
        with_reporting = self.space.coordinates(np.full(len(best.x), reporting))
        return np.where(self._searched, best.x, with_reporting), best.converged

    def trial_at(self, x: Array, best_reporting: bool = False, draft: bool = False) -> Trial:
        """Run the model at `x`, or with the best reporting fraction there if that is free."""
        values = dict(zip(self.space.names, self.space.values(x).tolist(), strict=True))
        scenario, data = with_unknowns(self._scenario, self._data, values)
        tolerance = _DRAFT_ODE_TOLERANCE if draft else None
        in_full = predicted(scenario, replace(data, reporting=1.0), tolerance)
        if not np.isfinite(in_full).all():
            raise _cannot_run_error()
        if best_reporting and self._reporting_bounds:
            factor = self.likelihood.best_factor(self._observed, in_full, self._reporting_bounds)
            data = replace(data, reporting=factor)
        expected = data.reporting * in_full
        return Trial(scenario, data, expected, self.likelihood.residuals(self._observed, expected))

    def predicted_at(self, x: Array) -> Array | None:
        """The prediction at `x`, or None if the model cannot be run there."""
        trial = self._attempt(lambda: self.trial_at(x))
        return trial.predicted if trial else None

    def _starting_points(self) -> list[Array]:
        """The best of some random points about the given values, and then those values.

        The given values alone may lead nowhere: the objective is flat where R0 < 1, or where the
        season is far out of phase. If they are the best point, they are the only one.
        """
        space = self.space
        values = [value_of(self._scenario, self._data, name) for name in space.names]
        given = space.coordinates(np.array(values))
        random = np.random.default_rng(_MULTISTART_SEED)
        count = _MULTISTARTS_PER_UNKNOWN * len(given) if self._searched.any() else 0
        scatter = random.uniform(-_MULTISTART_RADIUS, _MULTISTART_RADIUS, (count, len(given)))
        lag = space.is_lag
        scatter[:, lag] = np.linspace(space.low[lag], space.high[lag], count) - given[lag]
        margin = _START_MARGIN * np.minimum(space.high - space.low, _MAX_MARGIN_RANGE)
        points = np.clip([given, *given + scatter], space.low + margin, space.high - margin)
        best = self._index_of_best(points)
        if math.isinf(self._lowest_cost):
            raise _cannot_run_error()
        return [points[best], points[0]] if best else [points[0]]

    def _best_lag(self, x: Array) -> Array:
        """`x` with the best of _LAG_TRIALS evenly spaced lags."""
        space = self.space
        # The middles of equal parts, which keeps off the bounds.
        shares = (np.arange(_LAG_TRIALS)[:, None] + 0.5) / _LAG_TRIALS
        lag = space.is_lag
        points = np.repeat(x[None], _LAG_TRIALS, axis=0)
        points[:, lag] = space.low[lag] + shares * (space.high - space.low)[lag]
        return np.asarray(points[self._index_of_best(points)])

    def _index_of_best(self, points: Array) -> int:
        """The row of `points` (count, unknowns) at which a draft run fits best."""
        costs = [np.square(self._scaled_residuals(point, draft=True)).sum() for point in points]
        return int(np.argmin(costs))

    def _descend(self, start: Array, draft: bool = False, known: Minimum | None = None) -> Minimum:
        """The local minimum below `start`. The descent stops early if it nears a `known` one."""
        searched = self._searched
        if not searched.any():
            return Minimum(start, 0.0, converged=True)

        def in_full(coordinates: Array) -> Array:
            x = start.copy()
            x[searched] = coordinates
            return x

        def nears_known(coordinates: Array) -> bool:
            if known is None:
                return False
            distances = self.space.distances(in_full(coordinates), known.x)[searched]
            return bool(distances.max() < _SAME_MINIMUM_DISTANCE)

        descent = Descent(
            lambda coordinates: self._scaled_residuals(in_full(coordinates), draft),
            self.space.low[searched],
            self.space.high[searched],
            _DRAFT if draft else _EXACT,
        )
        found = descent.run(start[searched], nears_known)
        return replace(found, x=in_full(found.x))

    def _with_best_size(self, start: Array) -> Minimum:
        """The minimum below `start` at the negative binomial's best size."""
        best = Minimum(start, math.inf, converged=False)
        for rounds in range(_MAX_SIZE_ROUNDS):
            expected = self.trial_at(best.x, best_reporting=True).predicted
            better = Counts(best_size(self._observed, expected))
            change = better.variance(expected) / self.likelihood.variance(expected) - 1
            if rounds and np.abs(change).max() < _SIZE_TOLERANCE:
                return best
            self.likelihood = better
            # Costs at different sizes cannot be compared.
            self._lowest_cost = math.inf
            best = self._descend(best.x)
        return replace(best, converged=False)

    def _scaled_residuals(self, x: Array, draft: bool = False) -> Array:
        """The residuals to minimise, of shape (observations,)."""
        trial = self._attempt(lambda: self.trial_at(x, best_reporting=True, draft=draft))
        if trial is None:
            return np.full(len(self._observed), _FAILURE_RESIDUAL)
        return trial.residuals / self.likelihood.scale

    def _attempt(self, run: Callable[[], Trial]) -> Trial | None:
        """The result of `run`, or None if the model cannot be run. Each call reports progress."""
        self._evaluations += 1
        halfway = _HALFWAY_EVALUATIONS * len(self.space.names)
        done = self._evaluations / (self._evaluations + halfway)
        trial = None
        with suppress(InputError, ComputationError), np.errstate(over="ignore", invalid="ignore"):
            trial = run()
        if trial is None or not np.isfinite(trial.residuals).all():
            self._report(done, None)
            return None
        cost = float(np.square(trial.residuals).sum())
        self._report(done, trial if cost < _REPORTED_COST_SHARE * self._lowest_cost else None)
        self._lowest_cost = min(self._lowest_cost, cost)
        return trial


def _lower(first: Minimum, second: Minimum) -> Minimum:
    return second if second.cost < first.cost else first


def _cannot_run_error() -> ComputationError:
    message = Message("the model cannot be run near these values; start from ones that work.")
    return ComputationError(message)
