import numpy as np
import pytest

from malaria_desktop.numerics.equilibria.routh_hurwitz import hurwitz_minors, linearise_at
from malaria_desktop.numerics.equilibria.search import steady_states
from tests import oracles
from tests.support import MODELS, scenario


def test_hurwitz_minors_of_a_cubic():
    assert hurwitz_minors([6, 11, 6]) == (6, 60, 360)
    assert hurwitz_minors([0, 1, 2]) == (0, -2, -4)


@pytest.mark.parametrize("name", MODELS)
def test_routh_hurwitz_agrees_with_the_eigenvalues(name):
    random = np.random.default_rng(2)
    for _ in range(8):
        case = oracles.random_scenario(scenario(name, "threshold"), random, spread=2)
        for point in steady_states(case).equilibria:
            linear = linearise_at(case, point)
            assert (min(linear.minors) > 0) == (point.stability == "stable")
            assert linear.coefficients[0] == pytest.approx(-np.trace(linear.jacobian))
