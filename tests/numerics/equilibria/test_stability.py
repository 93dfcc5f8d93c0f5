"""Stability and type, for systems whose eigenvalues are known."""

import numpy as np
import pytest

from malaria_desktop.numerics.equilibria import steady_states
from malaria_desktop.numerics.sweep import sweep
from tests.support import LOTKA_VOLTERRA, custom


def linear_model(matrix):
    """x' = matrix (x - 1), which has an equilibrium at x = 1 with `matrix` as its Jacobian."""
    states = ", ".join(f"x{k} = 1.2" for k in range(len(matrix)))
    rates = [" + ".join(f"({entry}) * (x{k} - 1)" for k, entry in enumerate(row)) for row in matrix]
    flows = ", ".join(f'{{ to = "x{k}", rate = "{rate}" }}' for k, rate in enumerate(rates))
    return custom(f"states = {{ {states} }}\nflows = [{flows}]")


@pytest.mark.parametrize(
    ("matrix", "eigenvalues", "stability", "kind"),
    [
        ([[-1, 0.5], [0, -3]], [-1, -3], "stable", "node"),
        ([[-3, 1], [-1, -1]], [-2, -2], "stable", "node"),
        ([[-1, 2], [-2, -1]], [-1 + 2j, -1 - 2j], "stable", "spiral"),
        ([[-1, 1e-3], [-1e-3, -1]], [-1 + 1e-3j, -1 - 1e-3j], "stable", "spiral"),
        ([[-1e-8, 0], [0, -10]], [-1e-8, -10], "stable", "node"),
        ([[0.1, 2], [-2, 0.1]], [0.1 + 2j, 0.1 - 2j], "unstable", "spiral"),
        ([[2, 0.5], [0, 1]], [2, 1], "unstable", "node"),
        ([[-1, 2], [2, -1]], [1, -3], "unstable", "saddle"),
    ],
)
def test_an_equilibrium_has_the_type_of_its_eigenvalues(matrix, eigenvalues, stability, kind):
    found = steady_states(linear_model(matrix)).equilibria
    (point,) = (each for each in found if each.state == pytest.approx((1, 1)))
    assert point.eigenvalues == pytest.approx(eigenvalues, rel=1e-7, abs=0)
    assert (point.stability, point.type) == (stability, kind)


def test_predators_and_prey_circle_a_centre():
    found = steady_states(custom(LOTKA_VOLTERRA)).equilibria
    (point,) = (each for each in found if all(each.state))
    assert point.eigenvalues == pytest.approx(np.sqrt(0.7 * 0.3) * np.array([1j, -1j]))
    assert (point.stability, point.type) == ("marginal", "centre")


SIRS_WITH_FIVE_STAGES = """
parameters = { beta = 1.3, w = 0.1 }
states = { S = 0.9, I = { initial = 0.1, infected = true }, R1 = 0, R2 = 0, R3 = 0, R4 = 0, R5 = 0 }
flows = [
  { from = "S", to = "I", rate = "beta * S * I", infection = true },
  { from = "I", to = "R1", rate = "I" },
  { from = "R1", to = "R2", rate = "w * R1" },
  { from = "R2", to = "R3", rate = "w * R2" },
  { from = "R3", to = "R4", rate = "w * R3" },
  { from = "R4", to = "R5", rate = "w * R4" },
  { from = "R5", to = "S", rate = "w * R5" },
]
"""


@pytest.mark.parametrize(("w", "stable"), [(0.01, True), (0.1, False), (1, True)])
def test_a_sweep_and_an_analysis_agree_on_either_side_of_a_hopf_bifurcation(w, stable):
    case = custom(SIRS_WITH_FIVE_STAGES).with_values({"w": w})
    infected = (1 - 1 / 1.3) / (1 + 5 / w)
    # Rows and columns are I and R1 to R5, with S = 1 less their sum.
    jacobian = np.diag([0, *[-w] * 5]) + np.diag([1.0, *[w] * 4], -1)
    jacobian[0] = -1.3 * infected
    assert (np.linalg.eigvals(jacobian).real.max() < 0) == stable
    assert (steady_states(case).endemic[0].stability == "stable") == stable
    settled = sweep(case, {"beta": np.array([1.3])})["I"][0]
    assert settled == pytest.approx(infected if stable else np.nan, nan_ok=True)
