"""How often the 95% intervals hold the truth, in counts about a mean that has a closed form."""

import numpy as np
import pytest

from malaria_desktop.model.observations import Observations
from malaria_desktop.numerics.fitting.fit import fit
from malaria_desktop.numerics.fitting.likelihood import LEAST_SQUARES, NEGATIVE_BINOMIAL, POISSON
from malaria_desktop.numerics.progress import ignore_progress
from tests.support import custom

MODEL = """
parameters = { trend = 0.01, swing = 0.6 }
states = { x = 1000 }
flows = [{ to = "x", rate = "(trend + swing * cos(t / 2)) * x" }]
"""
MONTHS = np.arange(48.0)
TRUTH = {"swing": 0.6, "reporting": 0.1}
MEAN = 100 * np.exp(0.01 * MONTHS + 1.2 * np.sin(MONTHS / 2))
SERIES = 100


def poisson(random):
    return random.poisson(MEAN)


def overdispersed(random):
    return random.negative_binomial(5, 5 / (5 + MEAN))


def autocorrelated(random):
    """Poisson counts about a mean that wanders by 30%, with a correlation of 0.6 a month."""
    covariance = 0.3**2 * 0.6 ** np.abs(MONTHS - MONTHS[:, None])
    noise = np.linalg.cholesky(covariance) @ random.normal(size=len(MONTHS))
    return random.poisson(MEAN * np.exp(noise - 0.3**2 / 2))


@pytest.mark.parametrize("method", [LEAST_SQUARES, POISSON, NEGATIVE_BINOMIAL])
@pytest.mark.parametrize("draw", [poisson, overdispersed, autocorrelated])
def test_intervals_hold_the_truth_9_times_in_10_and_are_not_needlessly_wide(method, draw):
    random, case = np.random.default_rng(0), custom(MODEL)
    bounds = dict.fromkeys(TRUTH, (0.01, 2))
    estimates = []
    for _ in range(SERIES):
        data = Observations("", tuple(MONTHS), (1,) * len(MONTHS), tuple(draw(random)), "x")
        found = fit(ignore_progress, case, data, bounds, method).estimates.values()
        estimates.append([(each.low, each.value, each.high) for each in found])
    low, value, high = np.log(estimates).transpose(2, 0, 1)
    truth = np.log(list(TRUTH.values()))
    assert ((low < truth) & (truth < high)).mean(axis=0).min() >= 0.9
    needed = 2 * 1.96 * value.std(axis=0)
    assert (np.median(high - low, axis=0) < 1.5 * needed).all()
