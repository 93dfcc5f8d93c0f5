"""Each stated effect of a built-in intervention, measured on the flows that it changes."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.interventions import Measure
from malaria_desktop.numerics.studies.intervention_impact import with_permanent_interventions
from tests import oracles
from tests.support import MODELS, scenario

TRACE = 1e-9
# Parameters that share a flow with the rate being measured, and are therefore set to zero.
MOSQUITO_RECOVERY = {"bailey": ["g2"], "bailey-counts": ["g2"], "bailey-logistic": ["g2"]}
HUMAN_DEATHS = {
    "bailey": ["k1"],
    "bailey-counts": ["k1"],
    "bailey-logistic": ["k1"],
    "seir-sei": ["mu_H"],
    "falciparum": ["mu_H", "delta"],
    "chitnis": ["mu_1h", "mu_2h", "delta_h"],
}


def controlled(case, name, coverage=1.0):
    return with_permanent_interventions(replace(case, measures=(Measure(name, coverage, 0),)), 0)


def infectious(case, population):
    return next(s.name for s in case.model.populations[population].states if s.role == "infectious")


def healthy_state(case):
    """The state without infection once the mosquitoes have settled, with the people held."""
    model = case.model
    start = [0.0 if s.infected else x for s, x in zip(model.states, case.start, strict=True)]
    is_mosquito = [state.population == "Mosquitoes" for state in model.states]

    def rates(_, state):
        scope = model.scope(case.parameters, tuple(state))
        return np.array([evaluate(each, scope) for each in model.derivatives]) * is_mosquito

    end = solve_ivp(rates, (0, 2000), start, "LSODA", rtol=1e-10, atol=1e-12).y[:, -1]
    return dict(zip(model.state_index, end, strict=True))


def flow_per_case(case, name, chosen, without=()):
    """The sum of the `chosen` flows per unit of the state `name`, with a trace of it present."""
    state = healthy_state(case) | {name: TRACE}
    parameters = case.with_values(dict.fromkeys(without, 0.0)).parameters
    scope = case.model.scope(parameters, tuple(state.values()))
    return sum(evaluate(flow.rate, scope) for flow in case.model.flows if chosen(flow)) / TRACE


def exit_rate(case, population, without):
    name = infectious(case, population)
    return flow_per_case(case, name, lambda flow: flow.source == name, without)


def infections_by(case, population):
    return flow_per_case(case, infectious(case, population), lambda flow: flow.infection)


def biting(case):
    return np.array([infections_by(case, 0), infections_by(case, 1)])


def attempted_biting(case):
    """The biting if people bore any number of bites."""
    return biting(case.with_values({"sigma_h": 1e12}))


def death_rate(case):
    return exit_rate(case, 1, MOSQUITO_RECOVERY.get(case.model.id, ()))


def natural_death_rate(case):
    return exit_rate(case, 1, ["delta_V"])


def mosquitoes(case):
    """Their number; or in shares, the infections that a given share causes, which follow it."""
    population = case.model.populations[1]
    if population.in_shares:
        return infections_by(case, 1)
    scope = case.model.scope(case.parameters, tuple(healthy_state(case).values()))
    return evaluate(population.size, scope)


def hatching(case):
    scope = case.model.scope(case.parameters, tuple(healthy_state(case).values()))
    names = {state.name for state in case.model.populations[1].states}
    births = [flow for flow in case.model.flows if not flow.source and flow.target in names]
    return sum(evaluate(flow.rate, scope) for flow in births)


def recovery_rate(case):
    return exit_rate(case, 0, HUMAN_DEATHS.get(case.model.id, ()))


def cure_rates(case):
    return np.array([exit_rate(case, 0, ()), exit_rate(case, 1, ())])


def has_one_group_of_people(case):
    states = case.model.hosts[0].states
    return len(case.model.hosts) == 1 and sum(s.role == "infectious" for s in states) == 1


def recovered_are_infected(case):
    return all(state.infected for state in case.model.states if state.role == "recovered")


def malaria_lowers_the_number(case):
    return oracles.expected(case)[1][-1]["y4"] < mosquitoes(case)


# For each sentence, the factor by which full coverage multiplies each measurement.
FACTORS = {
    "mosquitoes bite half as often": {biting: 0.5},
    "mosquitoes try to bite half as often": {attempted_biting: 0.5},
    "mosquitoes die twice as fast": {death_rate: 2},
    "mosquitoes die of other causes than malaria twice as fast": {natural_death_rate: 2},
    "mosquitoes die twice as fast, once their number has settled at half": {
        death_rate: 2,
        mosquitoes: 0.5,
    },
    "Their number stays the same": {mosquitoes: 1},
    "Their number halves with their lifetime": {mosquitoes: 0.5},
    "Their number settles at half": {mosquitoes: 0.5},
    "As many hatch as before": {hatching: 1},
    "there are 60% fewer mosquitoes": {mosquitoes: 0.4},
    "the land supports 60% fewer mosquitoes": {mosquitoes: 0.4},
    "the number of mosquitoes settles 60% lower": {mosquitoes: 0.4},
    "60% fewer mosquitoes hatch": {hatching: 0.4},
    "They then live as long as before": {death_rate: 1},
    "people recover three times as fast": {recovery_rate: 3},
    "men and women are cured three times as fast": {cure_rates: 3},
}
CONDITIONS = {
    "The effect is averaged over everyone, with a net or without": has_one_group_of_people,
    "The recovered still count as infected": recovered_are_infected,
    "Malaria lowers their number further": malaria_lowers_the_number,
}
INTERVENTIONS = [(model, name) for model in MODELS for name in scenario(model).model.interventions]


@pytest.mark.parametrize(("model", "name"), INTERVENTIONS)
def test_every_sentence_of_a_stated_effect_is_what_is_computed(model, name):
    before = scenario(model)
    after = controlled(before, name)
    effect = before.model.interventions[name].effect
    for sentence in effect.removeprefix("Assumed: at full coverage ").removesuffix(".").split(". "):
        if sentence in CONDITIONS:
            assert CONDITIONS[sentence](after), sentence
            continue
        for measure, factor in FACTORS[sentence].items():
            assert measure(after) == pytest.approx(factor * measure(before), rel=1e-6), sentence


@pytest.mark.parametrize(("model", "name"), INTERVENTIONS)
def test_no_coverage_changes_nothing_and_more_coverage_lowers_r0(model, name):
    case = scenario(model)
    assert controlled(case, name, 0).parameters == case.parameters
    r0 = [oracles.solved(controlled(case, name, share))[0] for share in (0, 0.25, 0.5, 1)]
    assert (np.diff(r0) < 0).all()


@pytest.mark.parametrize("preset", ["high", "low", "backward"])
@pytest.mark.parametrize("coverage", [0.1, 0.5, 1])
def test_spraying_does_more_than_larval_control_where_it_shortens_life(preset, coverage):
    case = scenario("chitnis", preset)
    sprayed = controlled(case, "spraying", coverage)
    assert death_rate(sprayed) == pytest.approx((1 + coverage) * death_rate(case))
    assert oracles.solved(sprayed)[0] < oracles.solved(controlled(case, "larvae", coverage))[0]
