import pytest

from malaria_desktop.numerics.studies.sensitivity import endemic_elasticities, r0_elasticities
from tests.support import (
    scenario,
)


def test_elasticities_match_the_published_indices():
    found = r0_elasticities(scenario("chitnis", "high"))
    published = {
        "sigma_v": 0.80,
        "beta_hv": 0.50,
        "psi_v": -0.39,
        "gamma_h": -0.30,
        "mu_2h": 0.20,
        "nu_v": 0.29,
    }
    assert {name: found[name] / 2 for name in published} == pytest.approx(published, abs=0.005)
    assert r0_elasticities(scenario("ross-macdonald", n=12))["g"] == pytest.approx(-2.2)


def test_the_elasticity_of_prevalence_follows_from_its_formula():
    # i* = (R0 - 1) / (R0 + p_b p_V / mu), and R0 is inversely proportional to gamma.
    assert endemic_elasticities(scenario())["gamma"] == pytest.approx(
        -(2.25 / 1.25 - 2.25 / 3.75), rel=1e-6
    )
    assert endemic_elasticities(scenario(p_b=0.1)) == {}
