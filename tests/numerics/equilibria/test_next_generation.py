"""R0 where the usual recipe is not enough, and the effective reproduction number."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from malaria_desktop.model.forcing import Season
from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.numerics.compile.imported_infection import has_imports
from malaria_desktop.numerics.equilibria.next_generation import effective_r
from malaria_desktop.numerics.equilibria.search import steady_states
from malaria_desktop.numerics.studies.sensitivity import r0_elasticities
from malaria_desktop.numerics.sweep import sweep
from tests.numerics import written_models as models
from tests.numerics.written_models import HOSTS_AND_VECTORS, PEOPLE, sis, written
from tests.support import MODELS, blackboard, custom, scenario


@pytest.mark.parametrize(
    ("infection", "force"),
    [
        ("(beta*I/N + delta)*S", lambda x: 0.05 * x + 0.001),
        ("beta*S*I/N + delta*S", lambda x: 0.05 * x + 0.001),
        ("h*(N - I)", lambda x: 0.05 * x + 0.001),
        ("(1 - exp(-h))*S", lambda x: 1 - math.exp(-0.05 * x - 0.001)),
        ("beta*S*(I + 1000*delta)/N", lambda x: 0.05 * (x + 0.001)),
        ("beta*S*I/N + delta*N", lambda x: 0.05 * x + 0.001 / (1 - x)),
    ],
)
def test_r0_leaves_imports_out_and_they_keep_the_infection_going(infection, force):
    case = sis(infection, definitions={"h": "beta*I/N + delta"}, beta=0.05, gamma=0.1, delta=0.001)
    found = steady_states(case)
    share = brentq(lambda x: force(x) * (1 - x) - 0.1 * x, 0, 0.5, xtol=1e-15)
    assert has_imports(case)
    assert found.r0 == pytest.approx(0.5)
    assert [(each.kind, each.state[1]) for each in found.equilibria] == [
        ("endemic", pytest.approx(1000 * share))
    ]
    assert not has_imports(case.with_values({"delta": 0}))
    table = sweep(case, {"delta": np.array([0, 0.001])})
    assert table["prevalence"] == pytest.approx([0, share])


def test_r0_is_as_if_all_who_arrive_were_uninfected():
    equations = {"S": "(1 - p)*A - beta*S*I - mu*S", "I": "p*A + beta*S*I - mu*I"}
    case = written({"beta": 2e-5, "mu": 0.01, "A": 10, "p": 0.1}, PEOPLE, equations)
    assert steady_states(case).r0 == pytest.approx(2)


def test_an_import_that_depends_on_time_leaves_r0_defined():
    case = sis("beta*S*I/N + max(0, 1 - abs(t - 100))", beta=0.3, gamma=0.1)
    found = steady_states(case)
    assert has_imports(case)
    assert (found.r0, found.equilibria) == (pytest.approx(3), ())


def test_an_unmarked_stage_that_passes_infection_on_is_no_import():
    equations = {"S": "gamma*I - beta*S*W", "I": "beta*S*W - gamma*I", "W": "2*I - 4*W"}
    case = written({"beta": 6e-4, "gamma": 0.1}, PEOPLE | {"W": 0}, equations)
    assert not has_imports(case)
    assert steady_states(case).r0 == pytest.approx(3)


@pytest.mark.parametrize(
    ("case", "r0"),
    [(models.imported, 0.5), (models.with_births, 0.3 / 0.11), (models.counting_cases, 3)],
)
def test_the_seasonal_r0_of_one_infected_state_is_that_at_the_means(case, r0):
    seasonal = case().with_season(Season("beta", amplitude=0.5))
    assert analyse(seasonal).r0_seasonal == pytest.approx(r0)


@pytest.mark.parametrize("births", [0.02, 0.005, 0])
def test_a_population_that_grows_or_shrinks_has_an_r0_but_no_equilibrium(births):
    found = steady_states(models.with_births(b=births))
    growth = found.free.growth
    assert (found.r0, found.equilibria) == (pytest.approx(0.3 / 0.11), ())
    assert growth.rates == pytest.approx([births - 0.01])
    assert growth.share_r0 == pytest.approx(0.3 / (0.1 + births))
    assert not growth.depends_on_size


def test_r0_is_taken_at_the_composition_that_a_growing_population_tends_to():
    equations = {
        "S": "0.02*N - 0.3*S*I/N - 0.01*S - 0.06*S",
        "I": "0.3*S*I/N - 0.1*I - 0.01*I",
        "R": "0.1*I + 0.06*S - 0.01*R",
    }
    case = written({}, PEOPLE | {"R": 0}, equations, {"N": "S + I + R"})
    assert steady_states(case).r0 == pytest.approx(0.3 / 0.11 * 0.02 / (0.02 + 0.06))


def test_a_disease_that_stops_a_population_growing_has_an_equilibrium():
    found = steady_states(models.with_births("beta*S*I", beta=3e-4, alpha=0.1))
    assert found.r0 == pytest.approx(0.3 / 0.21)
    assert found.free.growth.depends_on_size
    assert [point.state for point in found.equilibria] == [pytest.approx((700, 700 / 9))]


def test_r0_is_smooth_where_the_births_of_mosquitoes_just_balance_their_deaths():
    equations = {
        "Sh": "r*Ih - a*Iv*Sh/1000",
        "Ih": "a*Iv*Sh/1000 - r*Ih",
        "Sv": "b*(Sv + Iv) - a*Sv*Ih/1000 - g*Sv",
        "Iv": "a*Sv*Ih/1000 - g*Iv",
    }
    case = written({"a": 0.3, "r": 0.05, "b": 0.1, "g": 0.1}, HOSTS_AND_VECTORS, equations)
    deaths = np.array([0.09, 0.1, 0.11])
    assert sweep(case, {"g": deaths})["r0"] == pytest.approx(0.09 * 2 / (0.05 * deaths))
    assert r0_elasticities(case) == pytest.approx({"a": 2, "r": -1, "b": 0, "g": -1}, abs=1e-8)


@pytest.mark.parametrize(
    ("p", "r0", "stability"),
    [
        (0.5, math.inf, "unstable"),
        (0.999, math.inf, "unstable"),
        (1, 3, "unstable"),
        (1.001, 0, "stable"),
        (2, 0, "stable"),
        (2.5, 0, "stable"),
    ],
)
def test_a_power_makes_r0_infinite_or_zero(p, r0, stability):
    case = models.power(p)
    found = steady_states(case)
    assert found.r0 == pytest.approx(r0, rel=1e-9, abs=0)
    assert found.equilibria[0].stability == stability
    susceptible, infected = found.endemic[-1].state
    assert 3e-4 * susceptible * infected**p == pytest.approx(0.1 * infected)
    at_no_infection = effective_r(case.model, np.array([[1000.0], [0]]), np.array(case.parameters))
    assert at_no_infection == pytest.approx([r0], rel=1e-9, abs=0)


def test_a_higher_power_adds_nothing_to_r0():
    case = sis("beta*S*(I + I^1.05)/N", beta=0.3, gamma=0.1)
    assert steady_states(case).r0 == pytest.approx(3)


@pytest.mark.parametrize("cases", ["max(0, I)", "max(I, 0)", "if(I > 0, I, 0)", "abs(I)"])
def test_a_guard_against_negative_cases_does_not_change_r0(cases):
    case = sis(f"beta*S*{cases}/N", beta=0.3, gamma=0.1)
    assert steady_states(case).r0 == pytest.approx(3)


@pytest.mark.parametrize("name", MODELS)
def test_the_effective_r_is_r0_without_infection_and_one_at_an_endemic_state(name):
    case = scenario(name)
    found = steady_states(case)
    states = np.array([point.state for point in (found.equilibria[0], *found.endemic)]).T
    wanted = [found.r0, *[1] * len(found.endemic)]
    assert effective_r(case.model, states, np.array(case.parameters)) == pytest.approx(wanted)


@pytest.mark.parametrize("infection", ["beta*S*I/N", "beta*(N - I)*I/N", "(beta*I/N + 0.01)*S"])
def test_the_effective_r_is_r0_times_the_susceptible_share(infection):
    case = sis(infection, beta=0.3, gamma=0.1)
    states = np.array([[1000, 600, 100], [0, 400, 900.0]])
    values = effective_r(case.model, states, np.array(case.parameters))
    assert values == pytest.approx([3, 1.8, 0.3])


@pytest.mark.parametrize(("size", "imports"), [("1", "d - d*X"), ("N", "d*N - X*d")])
def test_r0_leaves_out_imports_that_are_multiplied_out(size, imports):
    equation = f"X = b*X*({size} - X)/{size} - r*X + {imports}"
    case = custom(blackboard(equation, "X", b=0.3, r=0.1, d=0.05, N=500, X=0.1))
    assert analyse(case).r0 == pytest.approx(3)


def test_r0_is_undefined_where_it_is_an_infinite_rate_times_a_zero_one():
    equations = "x = a*sqrt(z)*(1 - x) - r*x; z = a*x^2*(1 - z) - g*z"
    case = custom(blackboard(equations, "x z", a=0.3, r=0.01, g=0.1, x=0.01))
    assert math.isnan(analyse(case).r0)
