"""Fitting parameters to observations, by least squares or Poisson likelihood."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import least_squares
from scipy.special import stdtrit, xlogy

from malaria_desktop.model.errors import ComputationError, InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.observations import Observations
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Span
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.fitting.prediction import predicted
from malaria_desktop.numerics.fitting.unknowns import (
    PEAK,
    REPORTING,
    extra_names,
    value_of,
    with_unknowns,
)
from malaria_desktop.numerics.progress import ProgressCallback

LEAST_SQUARES, POISSON = "least-squares", "poisson"
MAX_FREE = 12
# A direction in which the fit changes this many times less than in the firmest is one that the data cannot see.
_BLIND = 1e-4
_MULTISTARTS_PER_UNKNOWN = 10


@dataclass(frozen=True)
class Estimate:
    """`low` and `high` span a 95% interval; they are None if the data do not decide the value."""

    value: float
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True, eq=False)
class Fit:
    """`scenario` and `data` hold the fitted values. Residuals are Poisson deviance ones, or observed less predicted."""

    scenario: Scenario
    data: Observations
    estimates: dict[str, Estimate]
    predicted: Array
    residuals: Array
    finished: bool = False
    warnings: tuple[Message, ...] = ()


@dataclass(frozen=True, eq=False)
class DataComparison:
    """What the scenario as it stands predicts for `data`, and the fit from there if one is wanted."""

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
    plain = DataComparison(data, predicted(scenario, data))
    if not bounds:
        return plain

    def relay(done: float, so_far: Fit | None) -> None:
        report(done, replace(plain, fit=so_far) if so_far else None)

    report(0.01, plain)
    return replace(plain, fit=fit(relay, scenario, data, bounds, method))


def fit(
    report: ProgressCallback[Fit],
    scenario: Scenario,
    data: Observations,
    bounds: Mapping[str, Span],
    method: str,
) -> Fit:
    """`bounds` names what is free: see unknowns.py."""
    if not 0 < len(bounds) <= MAX_FREE:
        raise InputError(Message("choose from 1 to {limit} values to fit.", limit=MAX_FREE))
    if len(data.values) <= len(bounds):
        raise InputError(Message("there must be more observations than values to fit; free fewer."))
    if method == POISSON and min(data.values) < 0:
        raise InputError(
            Message("Poisson needs counts, but a value is negative; use least squares.")
        )
    problem = _Problem(report, replace(scenario, earlier=()), data, bounds, method)
    solutions = [problem.descend(start) for start in problem.starts()]
    best = min(solutions, key=lambda solution: solution.cost)
    return problem.confidence_intervals(best.x, converged=best.status > 0)


class _Problem:
    """Works in coordinates in which a step of 1 is a large change: logarithms, where a value must stay positive."""

    def __init__(
        self,
        report: ProgressCallback[Fit],
        scenario: Scenario,
        data: Observations,
        bounds: Mapping[str, Span],
        method: str,
    ) -> None:
        self._report, self._scenario, self._data, self._method = report, scenario, data, method
        self._names, self._observed = list(bounds), np.array(data.values)
        low, high = np.array(list(bounds.values())).T
        self._log, self._unit = low > 0, np.where(low > 0, 1.0, (high - low) / 4)
        if (peak := extra_names(scenario.model).get(PEAK, "")) in bounds:
            k, period = self._names.index(peak), scenario.first_season.period
            if high[k] - low[k] >= period:
                # The year is a circle, with no end to run into.
                low[k], high[k], self._log[k], self._unit[k] = -np.inf, np.inf, False, period / 2
        self._low, self._high = self._coordinates(low), self._coordinates(high)
        self._given = self._coordinates(
            np.clip([value_of(scenario, data, name) for name in bounds], low, high)
        )
        self._size = 1.0 if method == POISSON else float(np.abs(self._observed).max()) or 1.0
        self._best, self._calls = math.inf, 0

    def starts(self) -> list[Array]:
        """The given values, and the best of a scatter about them: from R0 < 1 or the wrong season nothing slopes."""
        size, random = len(self._names), np.random.default_rng(0)
        multistarts = self._given + random.uniform(-1, 1, (_MULTISTARTS_PER_UNKNOWN * size, size))
        margin = 1e-3 * np.minimum(self._high - self._low, 10)
        points = [
            np.clip(self._rescaled(x), self._low + margin, self._high - margin)
            for x in (self._given, *multistarts)
        ]
        costs = [np.square(self._residuals(point)).sum() for point in points]
        if math.isinf(self._best):
            raise ComputationError(
                Message("the model cannot be run near these values; start from ones that work.")
            )
        return [points[k] for k in dict.fromkeys([int(np.argmin(costs)), 0])]

    def descend(self, start: Array) -> Any:
        # Shifted, because SciPy takes its difference steps and its first radius in proportion to the point.
        shift = 10 - start
        solution = least_squares(
            lambda x: self._residuals(x - shift),
            start + shift,
            bounds=(self._low + shift, self._high + shift),
            x_scale=0.1,
            diff_step=1e-6,
            ftol=1e-9,
            gtol=1e-12,
            max_nfev=120,
        )
        solution.x -= shift
        return solution

    def confidence_intervals(self, x: Array, converged: bool) -> Fit:
        result, jacobian = self._fit_at(x), self._jacobian(x)
        freedom = len(self._observed) - len(x)
        variance = np.square(result.residuals / self._size).sum() / freedom
        # Real counts scatter more than Poisson's law allows, and the intervals must widen with them.
        variance = max(variance, 1.0) if self._method == POISSON else variance
        lengths = np.linalg.norm(jacobian, axis=0)
        insensitive = lengths <= max(1e-7 * lengths.max(), 1e-9)
        lengths[insensitive] = np.inf
        _, sizes, directions = np.linalg.svd(jacobian / lengths, full_matrices=False)
        seen = sizes > _BLIND
        non_identifiable = (np.linalg.norm(directions[~seen], axis=0) > 0.05) & ~insensitive
        covariance = (directions[seen].T / sizes[seen] ** 2) @ directions[seen]
        reach = stdtrit(freedom, 0.975) * np.sqrt(variance * np.diag(covariance)) / lengths
        lows, highs = (
            self._values(np.clip(x + sign * reach, self._low, self._high)) for sign in (-1, 1)
        )
        estimates = dict(result.estimates)
        for k, name in enumerate(self._names):
            if not (insensitive[k] or non_identifiable[k]):
                turn = estimates[name].value - self._values(x)[k]
                estimates[name] = Estimate(
                    estimates[name].value, float(lows[k] + turn), float(highs[k] + turn)
                )
        poorly_determined = ~insensitive & ~non_identifiable & (reach > 2.3)
        bounded = (
            ~insensitive & ~non_identifiable & (np.minimum(x - self._low, self._high - x) < 1e-4)
        )
        warnings = []
        if names := self._listed(non_identifiable):
            warnings.append(
                Message(
                    "These cannot be told apart, since one can make up for another: {names}. Fix one.",
                    names=names,
                )
            )
        if names := self._listed(insensitive):
            warnings.append(Message("These have no effect on the fit: {names}.", names=names))
        if names := self._listed(bounded):
            warnings.append(Message("These have reached a bound: {names}.", names=names))
        if names := self._listed(poorly_determined & ~bounded):
            warnings.append(Message("The data say very little about: {names}.", names=names))
        if not converged:
            warnings.append(Message("The search stopped before it settled; fit again from here."))
        return replace(result, estimates=estimates, finished=True, warnings=tuple(warnings))

    def _listed(self, mask: Array) -> str:
        return ", ".join(np.array(self._names)[mask])

    def _coordinates(self, values: Array) -> Array:
        return np.where(self._log, np.log(np.where(self._log, values, 1.0)), values / self._unit)

    def _values(self, x: Array) -> Array:
        return np.where(self._log, np.exp(np.where(self._log, x, 0.0)), x * self._unit)

    def _rescaled(self, x: Array) -> Array:
        """With the reporting fraction, if it is free, set so that the totals agree."""
        x, key = np.clip(x, self._low, self._high), extra_names(self._scenario.model)[REPORTING]
        if key in self._names and self._log[k := self._names.index(key)]:
            with suppress(InputError, ComputationError), np.errstate(all="ignore"):
                x[k] += np.nan_to_num(
                    np.log(self._observed.sum() / self._fit_at(x).predicted.sum())
                )
        return x

    def _fit_at(self, x: Array) -> Fit:
        values = dict(zip(self._names, self._values(x).tolist(), strict=True))
        scenario, data = with_unknowns(self._scenario, self._data, values)
        expected, observed = predicted(scenario, data), self._observed
        residuals = observed - expected
        if self._method == POISSON:
            mean = np.maximum(expected, 1e-100)
            residuals = np.sign(residuals) * np.sqrt(
                2 * np.abs(xlogy(observed, observed / mean) - (observed - mean))
            )
        estimates = {name: Estimate(value_of(scenario, data, name)) for name in values}
        return Fit(scenario, data, estimates, expected, residuals)

    def _residuals(self, x: Array) -> Array:
        self._calls += 1
        done, result = self._calls / (self._calls + 40 * len(x)), None
        with suppress(InputError, ComputationError):
            result = self._fit_at(x)
        if result is None or not np.isfinite(result.residuals).all():
            self._report(done, None)
            return np.full(len(self._observed), 1e8)
        cost = float(np.square(result.residuals).sum())
        self._report(done, result if cost < 0.999 * self._best else None)
        self._best = min(self._best, cost)
        return result.residuals / self._size

    def _jacobian(self, x: Array) -> Array:
        """By wide central differences, in which the solver's own error is far below what counts as blind."""
        ahead, behind = (
            np.clip(x + step * np.eye(len(x)), self._low, self._high) for step in (1e-3, -1e-3)
        )
        columns = [
            (self._residuals(a) - self._residuals(b)) / (a - b).sum()
            for a, b in zip(ahead, behind, strict=True)
        ]
        return np.array(columns).T
