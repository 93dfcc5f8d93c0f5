import pytest

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.model.inference.parameter_groups import Topic, parameter_groups
from tests.support import blackboard, custom

ROSS = (
    "Sh = r*Ih - a*b*Iv*Sh/H; Ih = a*b*Iv*Sh/H - r*Ih;"
    "Sv = g*Iv - a*c*Sv*Ih/H; Iv = a*c*Sv*Ih/H - g*Iv"
)
ROSS_VALUES = {"a": 0.3, "b": 0.5, "c": 0.5, "r": 0.05, "g": 0.1, "Sh": 99, "Ih": 1, "Sv": 200}


def listed(model):
    groups = parameter_groups(model).items()
    return [(group, " ".join(each.name for each in members)) for group, members in groups]


def written(equations, infected="Ih Iv", **values):
    return listed(custom(blackboard(equations, infected, **values)).model)


@pytest.mark.parametrize(
    ("name", "transmission", "humans", "mosquitoes"),
    [
        ("vector-counts", "p_b p_I p_V Lambda", "gamma N_I", "mu N_V"),
        ("bailey-logistic", "b2 f1 f2", "g1 k1 m1 P1", "g2 k2 m2 P2"),
        ("ross-macdonald", "a m b c n", "r", "g"),
        (
            "chitnis",
            "sigma_v sigma_h beta_hv beta_vh betat_vh",
            "nu_h gamma_h delta_h rho_h Lambda_h psi_h mu_1h mu_2h",
            "nu_v psi_v mu_1v mu_2v",
        ),
    ],
)
def test_a_built_in_model_is_grouped_as_its_labels_say(name, transmission, humans, mosquitoes):
    groups = dict(listed(built_in(name)))
    assert groups == {Topic.TRANSMISSION: transmission, "Humans": humans, "Mosquitoes": mosquitoes}


def test_a_tally_of_cases_does_not_claim_the_parameters_of_transmission():
    groups = written(f"{ROSS}; C = rho*a*b*Iv*Sh/H", rho=0.1, H="Sh + Ih", **ROSS_VALUES)
    assert groups == [
        (Topic.TRANSMISSION, "a b c"),
        ("People", "r"),
        ("Mosquitoes", "g"),
        (Topic.OTHER, "rho"),
    ]


def test_a_parameter_of_two_populations_is_shared():
    equations = ROSS.replace("r*Ih", "q*r*Ih").replace("g*Iv", "q*g*Iv")
    assert (Topic.SHARED, "q") in written(equations, q=1, H="Sh + Ih", **ROSS_VALUES)


def test_recovery_that_slows_with_the_force_of_infection_does_not_claim_it():
    equations = "S = r*I/exprel(h/r) - h*S; I = h*S - r*I/exprel(h/r)"
    groups = written(equations, "I", beta=0.02, r=0.005, h="beta*I/(S + I)", S=99, I=1)
    assert groups == [(Topic.TRANSMISSION, "beta"), ("", "r")]


def test_the_boosting_of_immunity_claims_only_its_own_factor():
    equations = (
        "S = w*W - beta*S*I; I = beta*S*I - g*I; R = g*I - w*R + k*beta*I*W;"
        "W = w*R - w*W - k*beta*I*W"
    )
    groups = written(equations, "I", beta=0.5, g=0.1, w=0.01, k=2, S=0.99, I=0.01)
    assert groups == [(Topic.TRANSMISSION, "beta"), ("", "g w k")]
