import numpy as np
import pytest
import sympy

from malaria_desktop.numerics.equilibria.routh_hurwitz import (
    characteristic_polynomial,
    hurwitz_minors,
    linearise_at,
)
from malaria_desktop.numerics.equilibria.search import steady_states
from tests import oracles
from tests.numerics.written_models import with_births
from tests.support import LOTKA_VOLTERRA, MODELS, custom, scenario


def test_hurwitz_minors_of_a_cubic():
    assert hurwitz_minors([6, 11, 6]) == (6, 60, 360)
    assert hurwitz_minors([0, 1, 2]) == (0, -2, -4)


def test_hurwitz_minors_of_a_quartic():
    a1, a2, a3, a4 = 2, 3, 5, 7
    third = a1 * a2 * a3 - a3**2 - a1**2 * a4
    assert hurwitz_minors([a1, a2, a3, a4]) == (a1, a1 * a2 - a3, third, a4 * third)


@pytest.mark.parametrize("size", [1, 2, 5, 8])
def test_the_characteristic_polynomial_is_sympys_however_stiff_the_matrix(size):
    random = np.random.default_rng(size)
    matrix = random.normal(size=(size, size)) * 10 ** random.uniform(-6, 6, (size, 1))
    exact = sympy.Matrix(matrix).applyfunc(sympy.Rational).charpoly().all_coeffs()[1:]
    expected = pytest.approx(list(map(float, exact)), rel=1e-15, abs=0)
    assert characteristic_polynomial(matrix) == expected


def test_the_vector_model_has_the_jacobian_and_polynomial_of_its_equations():
    case = scenario(p_V=0.8)
    a, b, gamma, mu = 0.3 * 0.5 * 0.5, 0.3 * 0.8, 0.05, 0.1
    for point in steady_states(case).equilibria:
        i, v = point.state
        jacobian = np.array([[-a * v - gamma, a * (1 - i)], [b * (1 - v), -b * i - mu]])
        linear = linearise_at(case, point)
        assert linear.names == ("i", "v")
        assert linear.jacobian == pytest.approx(jacobian)
        assert linear.coefficients == pytest.approx((-np.trace(jacobian), np.linalg.det(jacobian)))


def test_the_last_determinant_is_zero_at_the_threshold_and_the_first_at_a_centre():
    case = scenario(p_b=0.2 * (1 - 1e-11))
    assert linearise_at(case, steady_states(case).equilibria[0]).minors[-1] == 0
    case = custom(LOTKA_VOLTERRA)
    (centre,) = (point for point in steady_states(case).equilibria if all(point.state))
    assert linearise_at(case, centre).minors == (0, 0)
    assert characteristic_polynomial(np.array([[0.1 + 0.2, 1], [-1, -0.3]]))[0] == 0


@pytest.mark.parametrize("name", MODELS)
def test_routh_hurwitz_agrees_with_the_eigenvalues_and_with_r0(name):
    random = np.random.default_rng(2)
    for _ in range(8):
        case = oracles.random_scenario(scenario(name, "threshold"), random, spread=2)
        points = steady_states(case).equilibria
        for point in points:
            linear = linearise_at(case, point)
            assert (min(linear.minors) > 0) == (point.stability == "stable")
            assert linear.coefficients[0] == pytest.approx(-np.trace(linear.jacobian))
            determinant = np.linalg.det(-linear.jacobian)
            assert linear.coefficients[-1] == pytest.approx(determinant, rel=1e-6, abs=0)
        assert (min(linearise_at(case, points[0]).minors) > 0) == (oracles.expected(case)[0] < 1)


def test_an_entry_in_which_a_gain_cancels_a_loss_is_zero():
    case = with_births("beta*S*I", beta=3e-4, alpha=0.1)
    assert linearise_at(case, steady_states(case).endemic[0]).jacobian[1, 1] == 0
