from dataclasses import replace

import pytest

from malaria_desktop.model.interventions import Scaling
from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.numerics.run import simulate
from malaria_desktop.numerics.sampling import drawing_times
from malaria_desktop.numerics.studies.intervention_impact import intervention_impact
from malaria_desktop.wording.headline_details import explanation, impact_details, r0_details
from tests.numerics.support import from_equations
from tests.support import SIR_FILE, blackboard, custom


def impact_of(scaling, unit="day"):
    """SIS, from its equilibrium at 900 of 1000."""
    case = from_equations(
        {"S": "g*I - b*S*I/1000", "I": "b*S*I/1000 - g*I"},
        {"b": 1, "g": 0.1, "S": 100, "I": 900},
        header=f'time_unit = "{unit}"\nuntil = 100',
    )
    runs = (
        simulate(each, drawing_times(each)) for each in (replace(case, scalings=(scaling,)), case)
    )
    impact = intervention_impact(*runs)
    return impact, [detail.text for detail in impact_details(case.model, impact, 1000)]


@pytest.mark.parametrize(("unit", "days"), [("day", "9880"), ("week", "69200")])
def test_treatment_gives_more_infections_but_fewer_days_of_infection(unit, days):
    impact, texts = impact_of(Scaling("g", 2, 0), unit)
    # The logistic curve from 900 to 800 has the integral 800 t + 1000 ln(900 / 800).
    assert impact.infected_time_averted == pytest.approx(10000 - 117.783, rel=1e-5)
    assert texts[1].endswith(", as more can be reinfected")
    assert f"{days} days of infection averted (11%)" in texts


def test_more_transmission_is_not_blamed_on_reinfection():
    _, texts = impact_of(Scaling("b", 2, 0))
    assert "reinfected" not in texts[1]
    assert "more days of infection" in texts[2]


def test_a_model_without_a_vector_is_not_described_as_having_one():
    case = custom(SIR_FILE)
    text = explanation(analyse(case), None) + str(r0_details(analyse(case)))
    assert not any(words in text for words in ("mosquito", "square root", "cycle"))


def test_a_growing_population_shows_the_threshold_of_the_infected_share():
    equations = "S = b*N - h*S + g*I - m*S; I = h*S - (g + m)*I"
    case = custom(blackboard(equations, N="S+I", h="0.3*I/N", b=0.05, g=0.1, m=0, S=99, I=1))
    assert any(
        each.text.startswith("2 for the infected share") for each in r0_details(analyse(case))
    )
