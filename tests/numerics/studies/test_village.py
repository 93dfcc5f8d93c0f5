"""The icons of the village, against closed forms and against the curves that they picture."""

from dataclasses import replace

import numpy as np
import pytest

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.model.forcing import Season
from malaria_desktop.model.interventions import DRUG_ROUND, Measure
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.progress import ignore_progress
from malaria_desktop.numerics.run import simulate
from malaria_desktop.numerics.sampling import drawing_times
from malaria_desktop.numerics.studies.village import history, moves
from malaria_desktop.numerics.studies.village.activity import relative_transmission
from malaria_desktop.numerics.studies.village.counts import icon_groups
from tests.support import ALL_MODELS, SIR_FILE, custom, scenario


def village(case):
    run = simulate(case, drawing_times(case))
    histories = history.village_history(ignore_progress, case).groups
    return list(zip(icon_groups(run), histories, strict=True))


def counts(group, icons, time):
    compartments = icons.compartments_after(icons.moves_until(time))
    return np.bincount(compartments, minlength=group.vacant + 1)


def moves_by_name(group, icons):
    names = [state.name if state else "rest" for state in group.states] + ["vacant"]
    made = np.bincount(icons.kinds)
    return {
        (names[each.source], names[each.target]): n
        for each, n in zip(icons.transitions, made, strict=True)
    }


def largest_error(case):
    """In icons, against a run of its own at times that are not the history's samples."""
    times = np.append(0, np.sort(np.random.default_rng(0).uniform(0, case.until, 300)))
    series = simulate(case, times).series
    return max(
        abs(counts(group, icons, time)[index] - value / group.scale)
        for group, icons in village(case)
        for index, state in enumerate(group.states)
        if state
        for time, value in zip(times, series[state.name], strict=True)
    )


@pytest.mark.parametrize("name", ALL_MODELS)
@pytest.mark.parametrize("preset", [None, "seasonal"])
def test_every_count_is_within_one_figure_of_its_curve(name, preset):
    assert largest_error(Scenario.of(built_in(name), preset)) < 1


@pytest.mark.parametrize("seed", range(25))
def test_so_it_is_in_any_network_of_flows_with_births_and_deaths(seed):
    random = np.random.default_rng(seed)
    names = [f"x{index}" for index in range(random.integers(2, 9))]
    flows = [f'{{ to = "x0", rate = "{random.uniform(0, 5)}" }}'] * (seed % 2)
    for source in names:
        for target in [*names, None]:
            if source != target and random.random() < 0.35 and (target or seed % 3):
                to = f'to = "{target}", ' if target else ""
                rate = f"{10 ** random.uniform(-3, -0.5)} * {source}"
                flows.append(f'{{ from = "{source}", {to}rate = "{rate}" }}')
    flows.append('{ from = "x0", to = "x1", rate = "0.01 * x0" }')
    states = ", ".join(f"{name} = {random.uniform(0, 300) ** (seed % 4 / 3)}" for name in names)
    assert largest_error(custom(f"states = {{ {states} }}\nflows = [{', '.join(flows)}]")) < 1


def test_a_decay_loses_its_figures_when_the_exponential_does():
    case = custom('states = { x = 100 }\nflows = [{ from = "x", rate = "0.02 * x" }]')
    [(group, icons)] = village(case)
    assert (group.scale, group.icon_count) == (1, 100)
    assert 100 * np.exp(-0.02 * icons.times) == pytest.approx(np.arange(99.5, 0, -1), abs=0.01)


def test_at_equilibrium_people_keep_falling_ill_and_recovering_as_the_flows_dictate():
    case = scenario("vector-counts", I=1000 / 3, V=5000 / 3)
    people, mosquitoes = (moves_by_name(*each) for each in village(case))
    recoveries, deaths = 0.05 * 200 / 3 * 365, 0.1 * 100 / 3 * 365
    assert people == pytest.approx({("rest", "I"): recoveries, ("I", "rest"): recoveries}, abs=1.5)
    assert mosquitoes == pytest.approx({("rest", "V"): deaths, ("V", "rest"): deaths}, abs=1.5)


def test_in_an_epidemic_each_figure_goes_forward_once_and_the_final_size_holds():
    [(group, icons)] = village(custom(SIR_FILE))
    assert set(moves_by_name(group, icons)) == {("S", "I"), ("I", "R")}
    assert np.bincount(icons.icons).max() == 2
    escaped = counts(group, icons, 365)[0] / 200
    assert np.log(escaped / 0.99) == pytest.approx(-2 * (1 - escaped), abs=0.01)
    assert {each.carriers for each in icons.transitions} == {frozenset("I"), None}


def test_every_move_starts_from_where_its_figure_is():
    for _, icons in village(Scenario.of(built_in("chitnis"), "low")):
        compartments = icons.start.copy()
        for icon, kind in zip(icons.icons, icons.kinds, strict=True):
            assert compartments[icon] == icons.transitions[kind].source
            compartments[icon] = icons.transitions[kind].target
        assert (compartments == icons.compartments_after(len(icons.icons))).all()


def test_a_drug_round_makes_the_infected_susceptible_at_once():
    case = replace(custom(SIR_FILE), measures=(Measure(DRUG_ROUND, 0.8, 17),))
    [(group, icons)] = village(case)
    before, after = (counts(group, icons, time) for time in (17, 17.001))
    assert before[1] > 25
    assert after[1] == pytest.approx(0.2 * before[1], abs=1.2)
    assert after[2] == before[2]


def test_thinning_the_moves_of_a_long_run_keeps_its_counts(monkeypatch):
    monkeypatch.setattr(moves, "MAX_DUE_MOVES", 300)
    assert largest_error(Scenario.of(built_in("seir-sei"), "seasonal")) < 1


def test_a_run_too_long_to_follow_still_has_its_counts(monkeypatch):
    monkeypatch.setattr(history, "_MAX_BOUND_CHANGES", 10)
    group, icons = village(scenario("vector"))[0]
    assert icons is None
    assert np.bincount(group.ranked_compartments(365)).tolist() == [133, 67]


def test_one_case_in_a_thousand_is_drawn_at_the_start():
    group, icons = village(scenario("vector-counts", I=1))[0]
    assert (group.scale, counts(group, icons, 0).tolist()) == (5, [199, 1, 0])


def test_transmission_follows_the_season_and_the_nets():
    case = replace(
        scenario("vector"),
        seasons=(Season("p_b", 0.6, 365, 180),),
        measures=(Measure("nets", 0.8, 300),),
    )
    levels = [relative_transmission(case, time) for time in (180, 180 - 365 / 4, 362.5)]
    assert levels == pytest.approx([1.6, 1, 0.4 * 0.6])
