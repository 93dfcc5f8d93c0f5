import math
import re
from dataclasses import replace

import pytest

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.interventions import DRUG_ROUND, Measure
from malaria_desktop.model.messages import join_sentences
from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.numerics.integrate.derived import prevalence_at
from malaria_desktop.numerics.run import simulate
from malaria_desktop.numerics.sampling import table_times
from tests.support import MODELS, SHORT_FILE, blackboard, custom

HUMANS = "Sh = r*Ih - a*Iv*Sh/H; Ih = a*Iv*Sh/H - r*Ih"
MOSQUITOES = "Sv = g*Iv - a*Sv*Ih/H; Iv = a*Sv*Ih/H - g*Iv"
ROSS = {"a": 0.15, "r": 0.05, "g": 0.1, "H": 1000, "Sh": 990, "Ih": 10, "Sv": 2000}
SIS = {"b": 0.3, "g": 0.1}


def endemic_prevalence(scenario):
    return prevalence_at(scenario, analyse(scenario).endemic[0].state)


@pytest.mark.parametrize("equations", [f"{HUMANS}; {MOSQUITOES}", f"{MOSQUITOES}; {HUMANS}"])
@pytest.mark.parametrize("infected", ["Ih Iv", "Ih"])
def test_a_plain_ross_model_has_the_full_r0_and_counts_only_people(equations, infected):
    scenario = custom(blackboard(equations, infected, **ROSS))
    assert analyse(scenario).r0 == pytest.approx(9)
    assert endemic_prevalence(scenario) == pytest.approx(8 / 10.5)
    said = join_sentences(scenario.model.inferred)
    assert "people: Sh, Ih." in said
    assert "mosquitoes: Sv, Iv." in said
    assert "2 infections" in said


def test_a_files_own_keys_win():
    text = blackboard(f"{HUMANS}; {MOSQUITOES}", "Ih Iv", "generations = 1", **ROSS)
    text = re.sub(r"(\wh = \{)", r'\1 population = "A",', text)
    text = re.sub(r"(\wv = \{)", r'\1 population = "B",', text)
    scenario = custom(text + "\n[populations]\nB = { host = true }")
    assert analyse(scenario).r0 == pytest.approx(3)
    assert endemic_prevalence(scenario) == pytest.approx(8 / 15)


def test_in_format_1_the_first_population_is_still_the_host():
    text = blackboard(f"{MOSQUITOES}; {HUMANS}", "Ih Iv", **ROSS)
    text = re.sub(r"(\w([hv]) = \{)", r'\1 population = "\2",', text)
    assert [host.name for host in custom(text).model.hosts] == ["h"]
    assert [host.name for host in custom("format = 1" + text).model.hosts] == ["v"]


@pytest.mark.parametrize("name", MODELS)
def test_the_built_in_models_are_inferred_as_their_files_state_them(name):
    stated = built_in(name)
    bare = re.sub(r"^(infection|generations|population|role) = .*\n", "", stated.text, flags=re.M)
    bare = re.sub(r"\[populations\]\n(.+\n)+", "", bare).replace("format = 1\n", "")
    model = custom(bare).model
    assert not stated.inferred
    assert [flow.infection for flow in model.flows] == [flow.infection for flow in stated.flows]
    assert model.generations == stated.generations
    assert model.cure_targets.items() <= stated.cure_targets.items()
    # The sexes of gonorrhea are x and y, which nothing tells from people and mosquitoes.
    assert len(model.populations) == len(stated.populations)
    for inferred, population in zip(model.populations, stated.populations, strict=True):
        assert [each.name for each in inferred.states] == [each.name for each in population.states]
        assert inferred.in_shares == population.in_shares
        size = evaluate(population.size, stated.default_scope)
        assert evaluate(inferred.size, model.default_scope) == pytest.approx(size)


@pytest.mark.parametrize(
    ("equations", "values", "prevalence"),
    [
        ("I = b*I*(1 - I) - g*I", {"I": 0.25}, 0.25),
        ("I = b*I*(1 - I/N) - g*I", {"I": 20, "N": 80}, 0.25),
        ("I = b*I*S/N - g*I; R = g*I", {"I": 20, "R": 7, "N": 80, "S": "N - I - R"}, 0.25),
        ("I = b*I*(N - I)/N - g*I; N = 5 - g*N", {"I": 20, "N": 80}, 0.25),
        ("S = -b*S*I/N; I = b*S*I/N - g*I", {"S": 59, "I": 20, "N": 80}, 0.25),
        ("S = g*I - b*S*I; I = b*S*I - g*I; C = b*S*I", {"S": 60, "I": 20, "C": 500}, 0.25),
        ("S = -b*S*I/(S+I); I = b*S*I/(S+I) - g*I; D = g*I", {"S": 60, "I": 20, "D": 20}, 0.25),
        ("S = 1 - b*S*I - g*S; I = b*S*I - g*I - I/9; D = I/9", {"S": 60, "I": 20, "D": 20}, 0.25),
        ("S = -b*S*I; I = b*S*I - g*I; R = g*I", {"S": 60, "I": 20, "R": 20}, 0.2),
        ("S = -b*S*W; I = b*S*W - g*I; R = g*I; W = 5*I - W", {"S": 80, "I": 20, "W": 9}, 0.2),
        (
            "S = -b*S*V; I = b*S*V - g*I; R = g*I; U = 9 - b*U*I - g*U; V = b*U*I - g*V",
            {"S": 60, "I": 20, "R": 20, "U": 90},
            0.2,
        ),
    ],
)
def test_prevalence_is_a_share_of_the_living_people(equations, values, prevalence):
    scenario = custom(blackboard(equations, **SIS, **values))
    assert prevalence_at(scenario, scenario.start) == pytest.approx(prevalence)


def test_an_unmarked_incubation_counts_in_r0_unless_the_file_says_otherwise():
    equations = "S = m - b*S*I - m*S; E = b*S*I - (s + m)*E; I = s*E - (g + m)*I"
    text = blackboard(equations, **SIS, m=0.05, s=0.2, S=0.9, I=0.1)
    assert analyse(custom(text)).r0 == pytest.approx(0.3 * 0.2 / 0.25 / 0.15)
    stated = text.replace("E = { initial = 0", "E = { infected = false, initial = 0")
    assert custom(stated).model.infected_names == {"I"}


def test_shedding_is_a_stage_of_an_infection_and_not_a_second_one():
    equations = "S = g*I - S*(b*I + w*W); I = S*(b*I + w*W) - g*I; W = 2*I - 4*W"
    scenario = custom(blackboard(equations, "I W", **SIS, w=0.2, S=0.9, I=0.1))
    assert analyse(scenario).r0 == pytest.approx((0.3 + 0.2 * 2 / 4) / 0.1)


def test_two_sexes_are_both_people():
    equations = "Im = b*If*(1 - Im) - g*Im; If = b*Im*(1 - If) - g*If"
    scenario = custom(blackboard(equations, "Im If", **SIS, Im=0.4))
    assert prevalence_at(scenario, scenario.start) == pytest.approx(0.2)
    assert analyse(scenario).r0 == pytest.approx(9)


@pytest.mark.parametrize(
    "flows",
    [
        '{ to = "S", rate = "g*I - b*S*I" }, { to = "I", rate = "b*S*I - g*I", infection = true }',
        '{ from = "S", to = "I", rate = "b*S*I - g*I", infection = true }',
        '{ from = "S", rate = "b*S*I" }, { to = "I", rate = "b*I*S" }, '
        '{ from = "I", rate = "g*I" }, { to = "S", rate = "g*I" }',
    ],
)
def test_flows_that_are_really_equations_give_the_same_answer(flows):
    scenario = custom(
        "parameters = { b = 0.3, g = 0.1 }\n"
        f"states = {{ S = 0.9, I = {{ initial = 0.1, infected = true }} }}\nflows = [{flows}]"
    )
    assert analyse(scenario).r0 == pytest.approx(3)
    assert endemic_prevalence(scenario) == pytest.approx(2 / 3)


def test_a_flow_that_the_file_calls_no_infection_stays_so():
    text = SHORT_FILE.replace("infection = true", "infection = false", 1)
    model = custom(text.replace("infection = true", "").replace("generations = 2", "")).model
    assert [flow.infection for flow in model.flows] == [False, False, True, False]
    assert model.generations == 1


@pytest.mark.parametrize("ageing", [0, 0.01])
def test_a_drug_round_returns_each_to_their_own_group(ageing):
    equations = (
        "Sc = g*Ic - h*Sc - k*Sc; Ec = h*Sc - (s + k)*Ec; Ic = s*Ec - (g + k)*Ic;"
        "Sa = g*Ia - h*Sa + k*Sc; Ea = h*Sa - s*Ea + k*Ec; Ia = s*Ea - g*Ia + k*Ic"
    )
    values = {"h": "b*(Ic + Ia)/1000", "k": ageing, "s": 0.2, "Sc": 300, "Sa": 600, "Ia": 100}
    scenario = custom(blackboard(equations, "Ec Ic Ea Ia", **SIS, **values))
    treated = replace(scenario, measures=(Measure(DRUG_ROUND, 1.0, 50),))
    run = simulate(treated, table_times(100, 100))
    assert run.states[:3, -1].sum() == pytest.approx(300 * math.exp(-100 * ageing))
    assert run.series["prevalence"][-1] == 0


def test_a_relapse_is_no_new_infection_but_an_import_is_no_relapse():
    equations = "S = r*(1-p)*I + n*L - h*S; I = h*(S + L) + f*L - r*I; L = r*p*I - (h + f + n)*L"
    values = {"b": 0.5, "r": 0.1, "p": 0.1, "n": 0.005, "S": 990, "I": 10}
    scenario = custom(blackboard(equations, h="b*I/1000", f=0.1, **values))
    assert analyse(scenario).r0 == pytest.approx(5 / (1 - 0.1 * 0.1 / 0.105))
    without = equations.replace(" + f*L", "").replace(" + f ", "")
    imported = custom(blackboard(without, h="b*I/1000 + d", d=0.001, **values))
    assert imported.model.infected_names == {"I"}
    assert analyse(imported).r0 == pytest.approx(5)
