"""Fitting a model's unknowns to observations.

See unknowns.py for what can be fitted, likelihood.py for the methods, search.py for the minimiser,
intervals.py for the uncertainty, and goodness.py for the checks of the residuals.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.observations import Observations, unit_warnings
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Span
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.fitting.goodness import Goodness, goodness_of_fit, poor_fit_warnings
from malaria_desktop.numerics.fitting.intervals import confidence_intervals
from malaria_desktop.numerics.fitting.likelihood import LEAST_SQUARES
from malaria_desktop.numerics.fitting.prediction import for_model, predicted
from malaria_desktop.numerics.fitting.search import Search, Trial
from malaria_desktop.numerics.fitting.unknowns import value_of
from malaria_desktop.numerics.progress import ProgressCallback

MAX_UNKNOWNS = 12

# The progress that is reported with the prediction, before the fit begins.
_INITIAL_PROGRESS = 0.01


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
    """The result of a fit, or the best so far if it has no `goodness` yet.

    `scenario` and `data` hold the fitted values. `predicted` and `residuals` have the shape
    (observations,). The residuals are observed less predicted, or deviance residuals of counts.
    `band` has the shape (2, observations): the limits between which 95% of the data should fall.
    """

    scenario: Scenario
    data: Observations
    estimates: dict[str, Estimate]
    predicted: Array
    residuals: Array
    band: Array | None = None
    goodness: Goodness | None = None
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
        LEAST_SQUARES, POISSON or NEGATIVE_BINOMIAL.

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
        raise InputError(Message("there must be more observations than values to fit; fit fewer."))
    if method != LEAST_SQUARES and min(data.values) < 0:
        raise InputError(
            Message("this method needs counts, but a value is negative; use least squares.")
        )

    def report_trial(done: float, trial: Trial | None) -> None:
        report(done, _provisional_fit(trial, bounds) if trial else None)

    data = for_model(data, scenario.model)
    search = Search(report_trial, replace(scenario, earlier=()), data, bounds, method)
    x, converged = search.run()
    result = _finished_fit(search, x)
    if converged:
        return result
    warning = Message("The search stopped before it settled; fit again from here.")
    return replace(result, warnings=(*result.warnings, warning))


def _provisional_fit(trial: Trial, names: Iterable[str]) -> Fit:
    estimates = {name: Estimate(value_of(trial.scenario, trial.data, name)) for name in names}
    return Fit(trial.scenario, trial.data, estimates, trial.predicted, trial.residuals)


def _finished_fit(search: Search, x: Array) -> Fit:
    """The fit at the minimum `x`, with its confidence intervals, band and warnings."""
    space, likelihood = search.space, search.likelihood
    result = _provisional_fit(search.trial_at(x), space.names)
    data, expected = result.data, result.predicted
    intervals = confidence_intervals(space, x, data, expected, search.predicted_at, likelihood)
    estimates = dict(result.estimates)
    for name, (low, high) in intervals.spans.items():
        value = estimates[name].value
        # The season's peak is wrapped into its first period, and its interval moves with it.
        shift = value - float(space.values(x)[space.names.index(name)])
        estimates[name] = Estimate(value, low + shift, high + shift)
    observed = np.array(data.values)
    return replace(
        result,
        estimates=estimates,
        band=intervals.band,
        goodness=goodness_of_fit(observed, expected, intervals.band, len(x), likelihood),
        warnings=(
            *unit_warnings(data.time_unit, result.scenario.model),
            *poor_fit_warnings(observed, expected, len(x), likelihood),
            *intervals.warnings,
        ),
    )
