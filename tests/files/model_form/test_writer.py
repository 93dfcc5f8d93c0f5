import re
import tomllib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.files.model_file import parse_model
from malaria_desktop.files.model_form.form import Form, declared_names, form_of, written_values
from malaria_desktop.files.model_form.writer import draft_of
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.equilibria.search import steady_states
from tests.support import ALL_MODELS

SIR = "dS/dt = -beta*S*I/N\ndI/dt = beta*S*I/N - gamma*I\ndR/dt = gamma*I\n"


def new(lines, infected="I", **fields):
    return draft_of(Form("Mine", lines, frozenset(infected.split()), **fields), None, "mine")


def edited(model, *changes, **fields):
    form = form_of(model)
    lines = form.lines
    for old, replacement in zip(changes[::2], changes[1::2], strict=True):
        assert old in lines
        lines = lines.replace(old, replacement)
    return draft_of(replace(form, lines=lines, **fields), model, "copy")


def rates(model, state, time=0.0):
    scope = model.scope(Scenario.of(model).parameters, tuple(state), time)
    return [evaluate(formula, scope) for formula in model.derivatives]


def r0(model):
    return steady_states(Scenario.of(model)).r0


def said(draft):
    return " ".join(map(str, (*draft.warnings, *draft.assumptions)))


def test_three_lines_make_an_sir_model_and_the_assumption_is_stated():
    draft = new(SIR)
    assert Scenario.of(draft.model).values == {"beta": 0.5, "gamma": 0.1, "S": 990, "I": 10, "R": 0}
    assert rates(draft.model, (600, 100, 300)) == pytest.approx([-30, 20, 10])
    assert r0(draft.model) == pytest.approx(5)
    assert "N is taken to be S + I + R" in said(draft)


@pytest.mark.parametrize(
    "lines",
    [
        "S' = -β*S*I/N\nI′ = beta·S·I/N − γ×I\nR’ = gamma*I",
        "dS(t)/dt = -beta*S(t)*I(t)/N\nd/dt I = [beta*S/N - gamma]*I\nR'(t) = gamma*I",
        "lambda(t) = beta*I/N;\ndS / dt=-λ*S, dI/dt = λ*S - gamma*I,\nd/dt(R) = gamma*I²/I",
        SIR + "N = 1 000; beta = 0,5  # per day\ngamma = 1/10\nS(0) = N - 10\nI = 10",
    ],
)
def test_other_notations_give_the_same_model(lines):
    model = new(lines).model
    assert rates(model, (600, 100, 300)) == pytest.approx([-30, 20, 10])
    assert Scenario.of(model).start == (990, 10, 0)
    assert {"beta", "gamma"} <= set(model.parameter_index) <= {"beta", "gamma", "N"}


@pytest.mark.parametrize(
    ("lines", "infected"),
    [
        (SIR.replace("/N", ""), "I"),
        (SIR.replace("/N", "") + "S(0) = 50000", "I"),
        (SIR.replace("/N", "") + "S0 = 990; S(0) = S0", "I"),
        (SIR + "N = 1e6", "I"),
        (SIR + "S(0) = N - 1\nI(0) = 1", "I"),
        (SIR + "dC/dt = beta*S*I/N", "I"),
        ("I' = beta*I*(N - I)/N - gamma*I", "I"),
        ("x' = m*a*b*y*(1 - x) - r*x\ny' = a*c*x*(1 - y) - g*y", "x y"),
        ("X' = -k*X*Y\nY' = k*X*Y - l*Y\nZ' = l*Y", "Y"),
        ("S' = -R0/D*S*I/N\nI' = R0/D*S*I/N - I/D\nR' = I/D", "I"),
        (
            "S' = Lambda - beta*S*I/N - mu*S\nE' = beta*S*I/N - (sigma + mu)*E\n"
            "I' = sigma*E - (gamma + mu)*I\nR' = gamma*I - mu*R",
            "E I",
        ),
        (
            "Sh' = r*Ih - a*b*Iv*Sh/Nh\nIh' = a*b*Iv*Sh/Nh - r*Ih\n"
            "Sv' = g*Nv - a*c*Sv*Ih/Nh - g*Sv\nIv' = a*c*Sv*Ih/Nh - g*Iv",
            "Ih Iv",
        ),
    ],
)
def test_the_guessed_values_give_an_outbreak(lines, infected):
    model = new(lines, infected).model
    times = np.linspace(0, model.until, 101)
    start = Scenario.of(model).start
    run = solve_ivp(lambda t, y: rates(model, y, t), (0, model.until), start, t_eval=times)
    cases = run.y[model.infected].sum(axis=0)
    assert cases.max() > 5 * cases[0] > 0
    assert cases[3] < cases.max() / 2


@pytest.mark.parametrize(
    ("lines", "doubt"),
    [
        (SIR.replace("- gamma", "- gama"), "gamma and gama are two different names"),
        (SIR.replace("= gamma*I", "= gamma*i"), "i and I are two different names"),
        (SIR + "I0 = 5", "write I(0)"),
        (SIR.replace("= -beta", "= π - beta"), "pi is the number"),
        (SIR.replace("- gamma", "- r*R - gamma_1").replace("= gamma", "= gamma_2"), ""),
    ],
)
def test_a_likely_slip_that_still_makes_a_model_is_pointed_out(lines, doubt):
    warnings = new(lines).warnings
    assert [doubt in str(each) for each in warnings] == ([True] if doubt else [])


def test_a_tally_is_no_part_of_the_assumed_population():
    assert [each.text for each in new(SIR + "C' = beta*S*I/N").assumed] == ["S + I + R"]


@pytest.mark.parametrize(
    ("lines", "line", "advice"),
    [
        (SIR.replace("= beta*S*I", "= beta S I"), 2, "write beta*S"),
        (SIR.replace("= beta*S*I", "= βSI"), 2, "write beta*S*I"),
        (SIR.replace("= gamma*I", "= 2I"), 3, "write 2*I"),
        (SIR.replace("= gamma*I", "= gamma(I + 1)"), 3, "write gamma*("),
        (SIR.replace("= gamma*I", "= gamma*"), 3, "what comes after the *"),
        (SIR.replace("= gamma*I", "= (gamma*I"), 3, "close it"),
        (SIR.replace("= gamma*I", "= e^(-t)"), 3, "exp(x)"),
        (SIR.replace("= gamma*I", "= sqr(I)"), 3, "did you mean 'sqrt'"),
        (SIR + "dV/d", 4, "no = sign"),
        (SIR + "dV/dt =", 4, "not finished"),
        (SIR + "  - mu*R", 4, "join it"),
        ("dS/dt = -beta*S*I/N", 1, "add a line dI/dt"),
        ("dS = -beta*S", 1, "write dS/dt"),
        (SIR + "V(0) = 3", 4, "add a line dV/dt"),
        (SIR + "I' = 0", 4, "line 2 already gives I"),
        (SIR + "t = 3", 4, "t is the time"),
        (SIR + "N = S + I + R\nS(0) = N - 10", 5, "write N = 1000"),
        (SIR + "I(0) = -1", 4, "at least 0"),
        (SIR + "beta = 1/0", 4, "finite"),
        (SIR + "beta = 1,000", 4, "could mean"),
        (SIR + "beta = 2*beta", 4, "itself"),
    ],
)
def test_a_mistake_names_its_line_and_the_remedy(lines, line, advice):
    with pytest.raises(InputError) as caught:
        new(lines)
    assert caught.value.line == line
    assert advice in str(caught.value)


@settings(max_examples=150)
@given(
    st.integers(0, len(SIR)), st.integers(0, 6), st.text("SINβ d/t'=(0)*-.,;#\"\\1e²\n", max_size=5)
)
def test_any_slip_gives_a_model_that_reads_back_or_an_input_error(position, cut, typed):
    try:
        model = new(SIR[:position] + typed + SIR[position + cut :]).model
    except InputError:
        return
    assert draft_of(form_of(model), model, "again").model is model


def test_comments_come_back_from_the_file():
    lines = (
        '# People\ndS/dt = -beta*S*I  # "mass" action\n# Cases\ndI/dt = beta*S*I\n\n'
        "beta = 0.5  # per day\n\n# The start\nS(0) = 0.9\nI(0) = 0.1\n\n# The end\n"
    )
    model = new(lines).model
    assert form_of(model).lines == lines
    changed = edited(model, "# Cases\n", "", "per day", "per week", "beta*S*I\n", "beta*S*I - I\n")
    expected = lines.replace("# Cases\n", "").replace("day", "week").replace("*I\n", "*I - I\n")
    assert form_of(changed.model).lines == expected


def test_slider_values_are_written_and_a_formula_stays_until_it_is_overridden():
    lines = SIR + "N = 1000; beta = 1/4  # daily\nS(0) = N - 10"
    scenario = Scenario.of(new(lines).model).with_values({"N": 2000, "gamma": 0.125})
    values = written_values(scenario)
    form = Form(lines=lines).with_values(values, frozenset())
    assert form.lines == lines.replace("1000", "2000")
    assert Scenario.of(new(form.lines, values=values).model).values == scenario.values
    assert written_values(scenario.with_values({"S": 5}))["S"] == "5"


@pytest.mark.parametrize("name", ALL_MODELS)
def test_a_built_in_model_loses_nothing_to_an_edit(name):
    model = built_in(name)
    assert edited(model).model is model
    first = form_of(model).lines.split("\n")[0]
    draft = edited(model, first, first.replace("= ", "= 1*(") + ")")
    before, after = tomllib.loads(model.text), tomllib.loads(draft.model.text)
    assert "flows" not in after
    assert [each.name for each in draft.model.hosts] == [each.name for each in model.hosts]
    for population in (*before["populations"].values(), *after["populations"].values()):
        population.pop("host", None)
    assert after == {key: before[key] for key in before if key != "flows"} | {
        "format": 2,
        "equations": after["equations"],
    }
    assert not draft.warnings
    state = np.random.default_rng(0).uniform(0.1, 0.9, len(model.states))
    assert rates(draft.model, state) == pytest.approx(rates(model, state))
    assert r0(draft.model) == pytest.approx(r0(model), nan_ok=model.cohort)


def test_flows_stay_while_the_equations_are_only_rearranged():
    model = built_in("ross-macdonald")
    assert edited(model, "m*a*b*Z*(1 - X) - r*X", "-X*r + a*b*m*(1-X)*Z").model is model
    copy = edited(model, "r = 0.005", "r = 1/100  # faster").model
    assert not copy.equations
    assert r0(copy) == pytest.approx(r0(model) / 2)
    assert copy.quantities["r"] == replace(model.quantities["r"], default=0.01)


def test_presets_keep_their_values_when_a_default_changes():
    model = built_in("ross-macdonald")
    copy = edited(model, "a = 0.3", "a = 0.4", "X(0) = 0.1", "X(0) = 0.2", until=50.0).model
    assert (Scenario.of(copy).values["a"], copy.until) == (0.4, 50)
    for preset in model.presets:
        assert replace(Scenario.of(copy, preset.name), model=model) == Scenario.of(
            model, preset.name
        )


def test_what_needs_a_removed_name_is_dropped_and_reported():
    model = built_in("ross-macdonald")
    assert "No equation uses a" in said(edited(model, "*a*", "*", "= a*", "= "))
    draft = edited(model, "*a*", "*", "= a*", "= ", "a = 0.3\n", "")
    assert set(draft.model.interventions) == {"spraying", "larvae", "treatment"}
    assert (draft.model.outputs, draft.model.formulas, draft.model.biting) == ((), {}, None)
    for lost in (
        "Bed nets",
        "Inoculation rate",
        "Vectorial capacity",
        "Dying out",
        "Seasonal",
        "R0",
    ):
        assert lost in said(draft)


@pytest.mark.parametrize("name", ["bailey-logistic", "falciparum"])
def test_any_one_parameter_or_state_can_be_removed(name):
    model = built_in(name)
    form = form_of(model)
    for gone in declared_names(model):
        own = (f"{gone} =", f"{gone}(0) =", f"d{gone}/dt =")
        kept = [line for line in form.lines.split("\n") if not line.startswith(own)]
        lines = re.sub(rf"\b{gone}\b", "0.5", "\n".join(kept))
        draft = draft_of(replace(form, lines=lines), model, "copy")
        assert gone not in declared_names(draft.model)
        assert gone in said(draft) or gone in model.definitions


def test_a_new_state_joins_the_population_that_feeds_it():
    model = built_in("falciparum")
    draft = edited(model, "dS_V/dt = ", "dW/dt = nu*S_V\ndS_V/dt = -nu*S_V + ")
    assert draft.model.quantities["W"].population == "Mosquitoes"
    assert "W is counted among “Mosquitoes”" in said(draft)


def test_clearing_a_tick_in_a_file_of_flows_is_reported():
    draft = edited(built_in("falciparum"), infected=frozenset({"I_H", "E_V", "I_V"}))
    assert not draft.model.quantities["E_H"].infected
    assert "The flow into E_H is no longer an infection" in said(draft)


@pytest.mark.parametrize(
    "text",
    [
        'parameters = { b = "0,5", V = "2*b" }\nstates = { I = { initial = 1, infected = true } }\n'
        'flows = [{ from = "I", rate = "b*I*V" }]',
        'parameters.b.value = 0.5\nname = "Dotted"\nparameters.V = "2*b"\nstates.I.initial = 1\n'
        'equations.I = "-b*I*V"',
        '[parameters.b]\nvalue = 0.5 # own\n[states]\nI = 1\n[parameters.V]\nvalue = "2*b"\n'
        '[equations]\nI = """\n-b*I\n*V"""',
    ],
)
def test_any_layout_of_a_file_can_be_edited(text):
    model = parse_model(text, "own")
    assert edited(model).model is model
    draft = edited(model, "2*b", "k*b  # new\nk = 4\ndR/dt = I  # also", "I(0) = 1", "I(0) = k")
    assert Scenario.of(draft.model).values == {"b": 0.5, "k": 4, "I": 4, "R": 0}
    assert rates(draft.model, (3, 0)) == pytest.approx([-3, 3])
    assert all(comment in draft.model.text for comment in ("# new", "# also"))


@pytest.mark.parametrize("name", ["ross-macdonald", "bailey-logistic", "falciparum"])
def test_a_name_that_is_replaced_throughout_keeps_all_that_it_had(name):
    model = built_in(name)
    form = form_of(model)
    old = [model.biting, model.states[model.infected[0]].name, *list(model.definitions)[:1]]
    lines = re.sub(rf"\b(d?)({'|'.join(old)})\b", r"\1\2_new", form.lines)
    draft = draft_of(replace(form, lines=lines), model, "copy")
    copy = draft.model
    assert not draft.warnings
    assert f"{old[0]}_new takes the place of {old[0]}" in said(draft)
    assert (copy.biting, copy.infected, copy.notes) == (
        f"{old[0]}_new",
        model.infected,
        model.notes,
    )
    assert [q.label for q in copy.quantities.values()] == [
        q.label for q in model.quantities.values()
    ]
    assert (len(copy.formulas), len(copy.flows)) == (len(model.formulas), len(model.flows))
    assert copy.interventions.keys() == model.interventions.keys()
    for preset in model.presets:
        assert (
            Scenario.of(copy, preset.name).parameters == Scenario.of(model, preset.name).parameters
        )


def test_a_product_of_single_letters_without_its_signs_is_refused():
    with pytest.raises(InputError, match=r"write b\*S\*I for a product"):
        new("S' = -bSI\nI' = bSI - g*I")
    with pytest.raises(InputError, match=r"write g\*I for a product"):
        new("S' = -b*S*I\nI' = b*S*I - gI")
    assert "gI" in new("S' = -b*S*I\nI' = b*S*I - gI*I").model.parameter_index


COMMENTED = """# head
[parameters]
# above beta
beta = 0.3  # beside beta
gamma = { value = 0.1, label = "Rate #1" }
[states]
S = 0.9
I = { initial = 0.1, infected = true }  # beside I
# above a flow
[[flows]]
from = "S"
to = "I"
rate = "beta*S*I"  # beside a rate
[[flows]]
# inside a flow
from = "I"
to = "S"
rate = "gamma*I"
# end
"""


@pytest.mark.parametrize("change", [("beta*", "b*", "\nbeta", "\nb"), ("gamma*I", "2*gamma*I")])
def test_every_comment_is_kept_once_when_a_name_changes_or_the_flows_go(change):
    text = edited(parse_model(COMMENTED, "commented"), *change).model.text
    assert text != COMMENTED
    assert sorted(re.findall("#.*", text)) == sorted(re.findall("#.*", COMMENTED))
