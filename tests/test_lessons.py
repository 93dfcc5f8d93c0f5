"""The numbers and claims in the shipped lessons and notes, against each one's own scenario.

R0 and the endemic states come from the closed forms in oracles.py.
"""

import re
from dataclasses import replace
from math import exp

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from malaria_desktop.files.catalogue import built_in_lessons
from malaria_desktop.files.lesson_reader import open_lesson
from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.numerics.run import simulate
from malaria_desktop.numerics.studies.intervention_impact import with_permanent_interventions
from malaria_desktop.numerics.studies.sensitivity import r0_elasticities
from tests import oracles, seasonal_vector
from tests.support import custom, scenario


class Facts:
    def __init__(self, step):
        self.scene, self.case = step.scene, step.scene.scenario
        self.__dict__.update(self.case.values)
        self.r0 = oracles.solved(self.case)[0]

    def endemic(self, name, **changes):
        return oracles.solved(self.case.with_values(changes))[1][-1][name]

    def run(self, **changes):
        case = self.case.with_values(changes)
        return simulate(case, np.linspace(0, case.until, 20_001))

    def at(self, time, **changes):
        case = replace(self.case.with_values(changes), until=time)
        series = simulate(case, np.array([0.0, time])).series
        return {name: values[-1] for name, values in series.items()}

    def cut_in(self, name):
        controlled = with_permanent_interventions(self.case, 300)
        return 100 * (1 - controlled.values[name] / self.case.values[name])

    def peak(self, name, **changes):
        return self.run(**changes).series[name].max()

    def peak_day(self, name):
        run = self.run()
        return run.times[np.argmax(run.series[name])]

    def weeks_behind_biting(self, name):
        year = seasonal_vector.last_year(self.case)
        return (year["day"][year[name].argmax()] - self.case.seasons[0].peak) / 7

    def yearly_fall(self, name):
        values = seasonal_vector.last_year(self.case)[name]
        return values.max() / values.min()

    def critical(self, name, low, high):
        return brentq(lambda x: oracles.solved(self.case.with_values({name: x}))[0] - 1, low, high)

    def fold(self, name, low, high):
        return brentq(
            lambda x: bool(oracles.expected(self.case.with_values({name: x}))[1]) - 0.5,
            low,
            high,
            xtol=1e-6,
        )

    def settled_prevalence(self):
        return simulate(replace(self.case, until=1e6), np.array([0, 1e6])).series["prevalence"][-1]

    def r1(self, **changes):
        return self.run(**changes).series["paper_R1"][0]

    def has_interventions(self):
        return oracles.solved(with_permanent_interventions(self.case, 300))[0]

    def coverage(self, index=0):
        return 100 * self.case.measures[index].coverage

    def averted(self):
        return 100 * (
            1
            - self.run().values[-1, -1]
            / simulate(self.case.without_interventions(), np.array([0, self.case.until])).values[
                -1, -1
            ]
        )

    def one_chain_dies(self):
        """The smaller fixed point of the two-type branching process."""
        to_vector, to_human = (
            self.p_b * self.p_V * self.N_V / self.N_I,
            self.p_b * self.p_I * self.Lambda * self.N_I / self.N_V,
        )
        return self.gamma * (self.mu + to_human) / (to_human * (self.gamma + to_vector))


FACTS = {
    "1-threshold": {
        2: lambda f: [f.r0, 100 * f.Y1],
        3: lambda f: [f.endemic("Y1")],
        4: lambda f: [f.critical("b2", 0.01, 1), f.r0],
        5: lambda f: [f.b2, f.r0, 100 * f.endemic("Y1")],
        6: lambda f: [f.critical("b2", 0.01, 1)],
        7: lambda f: [f.b2, 1, f.critical("n", 1, 9)],
        8: lambda f: [f.r0, 100 * f.Y1, 100 * f.endemic("Y1")],
        9: lambda f: [f.endemic("y3"), f.P1],
    },
    "2-seasons": {
        1: lambda f: [1 / f.gamma, f.r0, 100 * f.endemic("i"), 100 * f.endemic("v")],
        2: lambda f: [100 * f.case.seasons[0].amplitude],
        3: lambda f: [f.weeks_behind_biting("v"), f.weeks_behind_biting("i")],
        4: lambda f: [f.p_b, f.r0],
        5: lambda f: [f.r0, seasonal_vector.r0(f.case)],
        6: lambda f: [f.yearly_fall("v"), f.yearly_fall("i")],
    },
    "3-incubation-and-immunity": {
        2: lambda f: [
            f.S_H,
            f.r0,
            f.peak("I_H"),
            f.peak_day("I_H"),
            f.at(f.peak_day("I_H"))["S_H"],
        ],
        3: lambda f: [
            1 / f.sigma_V,
            1 / f.scene.pins[0].values["sigma_V"],
            f.peak_day("I_H"),
            f.r0,
        ],
        4: lambda f: [1 / f.mu_H / 365, 100 * f.settled_prevalence(), 100 * f.endemic("R_H") / 101],
    },
    "4-falciparum": {
        1: lambda f: [2, f.case.until],
        2: lambda f: [3, f.S_V, f.gamma_V / f.mu_V],
        3: lambda f: [4, f.scene.family.values[0], f.eta_V, f.scene.family.values[1]],
        4: lambda f: [5, f.peak("E_H", eta_V=2)],
        5: lambda f: [6, f.peak("I_H", eta_V=2)],
        6: lambda f: [7, f.peak("R_H", eta_V=0.02), f.peak("R_H", eta_V=2)],
        7: lambda f: [8],
        8: lambda f: [9, f.peak("E_V", eta_V=2)],
        9: lambda f: [10, f.peak("I_V", eta_V=2), 100 * f.mu_V / (f.mu_V + f.alpha_1V)],
        10: lambda f: [f.eta_V, f.r1(), f.r0],
        11: lambda f: [1, f.critical("eta_V", 0.1, 1), f.r1(eta_V=f.critical("eta_V", 0.1, 1))],
    },
    "5-adults-or-larvae": {
        1: lambda f: [f.r0, 100 * f.endemic("X")],
        2: lambda f: [f.r0, 100 * f.endemic("X")],
        3: lambda f: [f.r0],
        4: lambda f: [100 * exp(-f.g / 2 * f.n), 100 * exp(-f.g * f.n)],
        5: lambda f: [1, -r0_elasticities(f.case)["g"], 1, r0_elasticities(f.case)["m"]],
        6: lambda f: [
            100 * (f.critical("g", 0.1, 1) / f.g - 1),
            100 * (1 - f.critical("m", 0.01, 1) / f.m),
        ],
    },
    "6-below-one": {
        1: lambda f: [f.r0],
        2: lambda f: [f.E_h + f.I_h, 100 * f.at(36500)["prevalence"], 100 * f.settled_prevalence()],
        3: lambda f: [1],
        4: lambda f: [1, 1, f.critical("sigma_v", 0.5, 0.7), f.fold("sigma_v", 0.59, 0.603)],
        5: lambda f: [f.sigma_v],
    },
    "7-interventions": {
        1: lambda f: [f.r0, 100 * f.endemic("I") / f.N_I],
        2: lambda f: [f.coverage()],
        3: lambda f: [f.coverage(), f.cut_in("p_b"), f.has_interventions()],
        4: lambda f: [200 * (1 - f.critical("p_b", 0.1, 1) / f.p_b)],
        5: lambda f: [f.coverage(), f.has_interventions(), f.averted()],
        6: lambda f: [f.case.measures[0].end],
        7: lambda f: [f.coverage(0), f.coverage(1), f.has_interventions()],
    },
    "8-chance": {
        1: lambda f: [f.r0],
        2: lambda f: [100 * f.one_chain_dies()],
        3: lambda f: [f.I, f.one_chain_dies(), f.I, 100 * f.one_chain_dies() ** f.I],
        4: lambda f: [f.N_I],
        5: lambda f: [
            *f.scene.ranges["p_b"],
            *(f.endemic("I", p_b=end) for end in f.scene.ranges["p_b"]),
        ],
    },
}


@pytest.mark.parametrize("path", built_in_lessons(), ids=lambda path: path.stem)
def test_every_number_in_a_lesson_is_right_to_its_last_digit(path):
    for number, step in enumerate(open_lesson(path).steps, 1):
        written = re.findall(
            r"-?[0-9]+(?:\.[0-9]+)?", f"{step.question} {step.caption}".replace("−", "-")
        )
        facts = FACTS[path.stem].get(number, lambda _: [])(Facts(step))
        shown = [
            f"{fact:.{len(text.partition('.')[2])}f}"
            for fact, text in zip(facts, written, strict=True)
        ]
        assert shown == written, f"step {number}"


def facts(lesson, number):
    path = next(path for path in built_in_lessons() if path.stem.endswith(lesson))
    return Facts(open_lesson(path).steps[number - 1])


def test_no_lesson_credits_the_weather_where_only_biting_varies():
    for path in built_in_lessons():
        for step in open_lesson(path).steps:
            assert not re.search(r"\b(wet|dry|rains?)\b", f"{step.question} {step.caption}")


@pytest.mark.parametrize("path", built_in_lessons(), ids=lambda path: path.stem)
def test_captions_are_short_enough_for_large_type(path):
    assert [step.caption for step in open_lesson(path).steps if len(step.caption) > 125] == []


def test_the_steady_run_of_the_seasons_lesson_settles_on_screen():
    f = facts("seasons", 1)
    assert not f.case.seasons
    assert round(100 * seasonal_vector.last_year(f.case)["i"][-1]) == round(100 * f.endemic("i"))


def test_biting_peaks_in_the_middle_of_the_year():
    [season] = facts("seasons", 3).case.seasons
    assert season.peak / season.period == pytest.approx(0.5, abs=0.01)


def test_a_season_alone_keeps_malaria_from_dying_out():
    steady, seasonal = facts("seasons", 4).case, facts("seasons", 5).case
    assert steady == replace(seasonal, seasons=())
    assert seasonal_vector.last_year(steady)["i"].max() < 0.01
    assert seasonal_vector.last_year(replace(seasonal, until=36500))["i"].min() > 0.03
    assert analyse(seasonal).r0_seasonal == pytest.approx(seasonal_vector.r0(seasonal), rel=1e-4)


def test_a_longer_incubation_lowers_the_peak():
    f = facts("immunity", 3)
    assert f.peak("I_H") < f.peak("I_H", sigma_V=1 / 7)


def test_the_slowest_eigenvalues_of_the_spiral_are_complex():
    endemic = analyse(facts("immunity", 5).case).equilibria[-1]
    slowest = max(endemic.eigenvalues, key=lambda value: value.real)
    assert slowest.real < 0 < abs(slowest.imag)


def test_the_falciparum_figures_are_as_their_captions_say():
    f = facts("falciparum", 1)
    end = f.at(100)
    assert f.at(14)["S_H"] < 0.01 * f.S_H
    assert end["R_H"] > 0.5 * end["total_humans"]
    assert end["total_mosquitoes"] < 2
    assert f.at(1, eta_V=2)["E_H"] > f.at(1.01, eta_V=2)["E_H"]
    assert [round(f.at(100, eta_V=rate)["R_H"]) for rate in (0.02, 0.12, 2)] == [113, 117, 118]
    late = facts("falciparum", 10)
    assert late.at(late.case.until)["I_H"] == pytest.approx(late.endemic("I_H"), rel=1e-3)


@pytest.mark.parametrize("number", [1, 5])
def test_the_runs_that_are_said_to_fade_below_one_do(number):
    assert facts("below-one", number).settled_prevalence() < 1e-9


def test_malaria_is_nearly_all_back_three_months_after_a_drug_round():
    f = facts("interventions", 2)
    assert f.at(f.case.measures[0].start + 91)["I"] > 0.9 * f.endemic("I")


def test_spraying_alone_leaves_r0_above_one():
    f = facts("interventions", 4)
    assert oracles.solved(f.case.with_values({"mu": 2 * f.mu}))[0] > 1


@pytest.mark.parametrize("end", [500, 1000])
def test_malaria_returns_whenever_the_nets_end(end):
    f = facts("interventions", 6)
    f.case = replace(f.case, measures=(replace(f.case.measures[0], end=end),))
    assert f.at(end + 595)["I"] == pytest.approx(f.endemic("I"), rel=1e-3)


def test_most_chains_that_die_out_do_so_in_the_first_weeks():
    f = facts("chance", 2)
    to_vector = f.p_b * f.p_V * f.N_V / f.N_I
    to_human = f.p_b * f.p_I * f.Lambda * f.N_I / f.N_V

    def backward_equations(_, extinct):
        human, vector = extinct
        return [
            f.gamma * (1 - human) + to_vector * human * (vector - 1),
            f.mu * (1 - vector) + to_human * vector * (human - 1),
        ]

    within_a_month = solve_ivp(backward_equations, (0, 30), [0, 0], rtol=1e-8).y[0, -1]
    assert within_a_month > 0.5 * f.one_chain_dies()


def test_the_notes_say_how_long_people_live_in_the_seir_model():
    case = scenario("seir-sei")
    assert "live only one year" in case.model.notes
    assert 1 / case.values["mu_H"] == pytest.approx(365)
    assert f"70 years, set the human turnover to 1/{70 * 365}" in case.model.notes


def test_the_printed_falciparum_equation_creates_as_many_people_as_the_notes_say():
    text = scenario("falciparum").model.text
    kept = '[[flows]]\nto = "S_H"\nrate = "(1 - 0.12) * beta_H * S_H * I_V"\n'
    people = simulate(custom(f"{text}\n{kept}"), np.array([0, 100.0])).states[:4].sum(axis=0)
    assert people.round(-1).tolist() == [130, 960]
