"""Fitting a model's unknowns to observations, by least squares or Poisson likelihood.

Both methods minimise a sum of squared residuals. In least squares, a residual is the observed value
less the predicted one. For counts it is the Poisson deviance residual, whose squares add up to
-2 log(likelihood) plus a constant, so that their minimum is the maximum-likelihood estimate.

The minimiser is SciPy's `least_squares`, a trust-region method that keeps within bounds. It only
finds a local minimum, so it also starts from the best of some random points. See unknowns.py for
what can be fitted, search_space.py for the coordinates x, intervals.py for the uncertainty, and
goodness.py for the checks of the residuals.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from malaria_desktop.model.errors import ComputationError, InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.observations import Observations, unit_warnings
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Span
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.fitting.goodness import deviance_residuals, poor_fit_warnings
from malaria_desktop.numerics.fitting.intervals import confidence_intervals
from malaria_desktop.numerics.fitting.prediction import for_model, predicted
from malaria_desktop.numerics.fitting.search_space import SearchSpace
from malaria_desktop.numerics.fitting.unknowns import (
    REPORTING,
    extra_names,
    value_of,
    with_unknowns,
)
from malaria_desktop.numerics.progress import ProgressCallback

# The methods, as the command line names them.
LEAST_SQUARES = "least-squares"
POISSON = "poisson"
MAX_UNKNOWNS = 12

# Random starts lie within this distance of the given values in each coordinate. The seed is fixed,
# so that a fit can be repeated.
_MULTISTARTS_PER_UNKNOWN = 10
_MULTISTART_RADIUS = 1
_MULTISTART_SEED = 0
# The minimiser is slow to leave a bound, so a start keeps this share of the range away from each.
# A range that is wider, or infinite, counts as _MAX_MARGIN_RANGE.
_START_MARGIN = 1e-3
_MAX_MARGIN_RANGE = 10

# SciPy takes its difference steps and its first trust radius in proportion to the point, and x may
# be near zero. So x is shifted until every coordinate of the start has this value.
_SHIFTED_START = 10
# The trust region is measured in this unit of x.
_X_SCALE = 0.1
# The relative step of SciPy's forward differences, which is well above the ODE solver's error.
_DIFFERENCE_STEP = 1e-6
# The search has converged once a step lowers the cost by less than this share, or the gradient is
# smaller than this. SciPy's default tolerance on the length of a step applies too.
_COST_TOLERANCE = 1e-9
_GRADIENT_TOLERANCE = 1e-12
# The limit for each start, which does not count evaluations for the Jacobian.
_MAX_EVALUATIONS = 120

# Every residual where the model cannot be run. It is finite, and turns the minimiser back.
_FAILURE_RESIDUAL = 1e8
# The variance of a deviance residual is about 1 under Poisson's law. Real counts scatter more, and
# the intervals widen with them (quasi-Poisson), but they never narrow.
_MIN_POISSON_VARIANCE = 1.0

# The number of evaluations is not known beforehand. Progress is one half after this many for each
# unknown, and then approaches 1.
_HALFWAY_EVALUATIONS = 40
# The progress that is reported with the prediction, before the fit begins.
_INITIAL_PROGRESS = 0.01
# A provisional fit is reported if its cost is below this share of the lowest so far.
_REPORTED_COST_SHARE = 0.999


@dataclass(frozen=True)
class Estimate:
    """The fitted value of one unknown, with its 95% confidence interval.

    `low` and `high` are None if the data do not determine the value, or the fit is not finished.
    """

    value: float
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True, eq=False)
class Fit:
    """The result of a fit, or the best so far if it is not `finished`.

    `scenario` and `data` hold the fitted values. `predicted` and `residuals` have the shape
    (observations,). The residuals are observed less predicted, or Poisson deviance residuals.
    """

    scenario: Scenario
    data: Observations
    estimates: dict[str, Estimate]
    predicted: Array
    residuals: Array
    finished: bool = False
    warnings: tuple[Message, ...] = ()


@dataclass(frozen=True, eq=False)
class DataComparison:
    """Observations, with a scenario's prediction for them and any fit that starts from it."""

    data: Observations
    predicted: Array
    fit: Fit | None = None


def compare_with_data(
    report: ProgressCallback[DataComparison],
    scenario: Scenario,
    data: Observations,
    bounds: Mapping[str, Span],
    method: str,
) -> DataComparison:
    """Predict `data` from the scenario as it stands, then `fit` any unknowns in `bounds`."""
    data = for_model(data, scenario.model)
    unfitted = DataComparison(data, predicted(scenario, data))
    if not bounds:
        return unfitted

    def report_fit(done: float, so_far: Fit | None) -> None:
        report(done, replace(unfitted, fit=so_far) if so_far else None)

    report(_INITIAL_PROGRESS, unfitted)
    return replace(unfitted, fit=fit(report_fit, scenario, data, bounds, method))


def fit(
    report: ProgressCallback[Fit],
    scenario: Scenario,
    data: Observations,
    bounds: Mapping[str, Span],
    method: str,
) -> Fit:
    """Find the values of the unknowns at which the model is closest to the observations.

    Parameters
    ----------
    report : ProgressCallback
        Receives the progress, and a provisional fit after each improvement.
    scenario : Scenario
        The fixed values, and the first guess at the unknowns. Changes made during playback are
        ignored.
    data : Observations
        The observed values, and the first guess at the reporting fraction. The result has them in
        the model's unit of time.
    bounds : mapping
        (low, high) for each unknown, by one of the names in `unknown_names`.
    method : str
        LEAST_SQUARES or POISSON.

    Raises
    ------
    InputError
        If the number of unknowns is out of range, or a count is negative.
    ComputationError
        If the model cannot be run at any of the starting points.
    """
    if not 0 < len(bounds) <= MAX_UNKNOWNS:
        raise InputError(Message("choose from 1 to {limit} values to fit.", limit=MAX_UNKNOWNS))
    if len(data.values) <= len(bounds):
        raise InputError(Message("there must be more observations than values to fit; free fewer."))
    if method == POISSON and min(data.values) < 0:
        raise InputError(
            Message("Poisson needs counts, but a value is negative; use least squares.")
        )
    data = for_model(data, scenario.model)
    problem = _Problem(report, replace(scenario, earlier=()), data, bounds, method)
    solutions = [problem.minimise(start) for start in problem.starting_points()]
    best = min(solutions, key=lambda solution: solution.cost)
    return problem.finished_fit(best.x, converged=best.status > 0)


class _Problem:
    """The least-squares problem of one fit, in the coordinates x of its SearchSpace."""

    def __init__(
        self,
        report: ProgressCallback[Fit],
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
        self._space = SearchSpace(scenario, bounds)
        # Residuals are divided by this, so that no tolerance depends on the units of the data.
        self._residual_scale = 1.0
        if method != POISSON:
            self._residual_scale = float(np.abs(self._observed).max()) or 1.0
        self._lowest_cost = math.inf
        self._evaluations = 0

    def starting_points(self) -> list[Array]:
        """The best of some random points about the given values, and then those values.

        The given values alone may lead nowhere: the objective is flat where R0 < 1, or where the
        season is far out of phase. If they are the best point, they are the only one.
        """
        space = self._space
        values = [value_of(self._scenario, self._data, name) for name in space.names]
        given = space.coordinates(np.array(values))
        random = np.random.default_rng(_MULTISTART_SEED)
        shape = (_MULTISTARTS_PER_UNKNOWN * len(given), len(given))
        multistarts = given + random.uniform(-_MULTISTART_RADIUS, _MULTISTART_RADIUS, shape)
        margin = _START_MARGIN * np.minimum(space.high - space.low, _MAX_MARGIN_RANGE)
        points = [
            np.clip(self._with_matching_total(x), space.low + margin, space.high - margin)
            for x in (given, *multistarts)
        ]
        costs = [np.square(self._scaled_residuals(point)).sum() for point in points]
        if math.isinf(self._lowest_cost):
            raise ComputationError(
                Message("the model cannot be run near these values; start from ones that work.")
            )
        best = int(np.argmin(costs))
        return [points[best], points[0]] if best else [points[0]]

    def minimise(self, start: Array) -> Any:
        """Search for a local minimum from `start`, and return SciPy's OptimizeResult."""
        shift = _SHIFTED_START - start
        solution = least_squares(
            lambda shifted: self._scaled_residuals(shifted - shift),
            start + shift,
            bounds=(self._space.low + shift, self._space.high + shift),
            x_scale=_X_SCALE,
            diff_step=_DIFFERENCE_STEP,
            ftol=_COST_TOLERANCE,
            gtol=_GRADIENT_TOLERANCE,
            max_nfev=_MAX_EVALUATIONS,
        )
        solution.x -= shift
        return solution

    def finished_fit(self, x: Array, converged: bool) -> Fit:
        """The fit at the minimum `x`, with its confidence intervals and warnings."""
        result = self._fit_at(x)
        poisson = self._method == POISSON
        intervals = confidence_intervals(
            self._space,
            x,
            result.residuals / self._residual_scale,
            self._residuals_if_solved,
            min_variance=_MIN_POISSON_VARIANCE if poisson else 0.0,
        )
        unwrapped = self._values_at(x)
        estimates = dict(result.estimates)
        for name, (low, high) in intervals.spans.items():
            value = estimates[name].value
            # The season's peak is wrapped into its first period, and its interval moves with it.
            shift = value - unwrapped[name]
            estimates[name] = Estimate(value, low + shift, high + shift)
        warnings = unit_warnings(self._data.time_unit, self._scenario.model)
        warnings += poor_fit_warnings(self._observed, result.predicted, len(x), poisson)
        warnings += intervals.warnings
        if not converged:
            warnings += (Message("The search stopped before it settled; fit again from here."),)
        return replace(result, estimates=estimates, finished=True, warnings=warnings)

    def _with_matching_total(self, x: Array) -> Array:
        """`x` within bounds, with a free reporting fraction then set to give the observed total."""
        space = self._space
        x = space.clip(x)
        reporting = extra_names(self._scenario.model)[REPORTING]
        if reporting not in space.names:
            return x
        k = space.names.index(reporting)
        if space.logarithmic[k]:
            with suppress(InputError, ComputationError), np.errstate(all="ignore"):
                ratio = self._observed.sum() / self._fit_at(x).predicted.sum()
                x[k] += np.nan_to_num(np.log(ratio))
        return x

    def _values_at(self, x: Array) -> dict[str, float]:
        return dict(zip(self._space.names, self._space.values(x).tolist(), strict=True))

    def _fit_at(self, x: Array) -> Fit:
        """Run the model at `x`, and compare it with the observations."""
        values = self._values_at(x)
        scenario, data = with_unknowns(self._scenario, self._data, values)
        expected = predicted(scenario, data)
        if self._method == POISSON:
            residuals = deviance_residuals(self._observed, expected)
        else:
            residuals = self._observed - expected
        estimates = {name: Estimate(value_of(scenario, data, name)) for name in values}
        return Fit(scenario, data, estimates, expected, residuals)

    def _scaled_residuals(self, x: Array) -> Array:
        """The residuals to minimise, of shape (observations,)."""
        residuals = self._residuals_if_solved(x)
        return np.full(len(self._observed), _FAILURE_RESIDUAL) if residuals is None else residuals

    def _residuals_if_solved(self, x: Array) -> Array | None:
        """The scaled residuals, or None if the model cannot be run. Each call reports progress."""
        self._evaluations += 1
        done = self._evaluations / (self._evaluations + _HALFWAY_EVALUATIONS * len(x))
        result = None
        with suppress(InputError, ComputationError):
            result = self._fit_at(x)
        if result is None or not np.isfinite(result.residuals).all():
            self._report(done, None)
            return None
        cost = float(np.square(result.residuals).sum())
        improved = cost < _REPORTED_COST_SHARE * self._lowest_cost
        self._report(done, result if improved else None)
        self._lowest_cost = min(self._lowest_cost, cost)
        return result.residuals / self._residual_scale
