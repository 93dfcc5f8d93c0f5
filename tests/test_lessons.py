"""The numbers and claims in the shipped lessons and notes, against each one's own scenario.

R0 and the endemic states come from the closed forms in oracles.py.
"""

import re
from dataclasses import replace
from math import exp, log

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, minimize_scalar
from scipy.sparse import dia_array
from scipy.sparse.linalg import expm_multiply

from malaria_desktop.files.catalogue import built_in_lessons
from malaria_desktop.files.lesson_reader import open_lesson
from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.numerics.progress import ignore_progress
from malaria_desktop.numerics.run import simulate
from malaria_desktop.numerics.studies.intervention_impact import with_permanent_interventions
from malaria_desktop.numerics.studies.village.history import village_history
from tests import oracles, seasonal_vector
from tests.support import custom, numbers_in, rounded_like, scenario


class Facts:
    def __init__(self, step):
        self.step, self.scene, self.case = step, step.scene, step.scene.scenario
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

    def peak_and_age(self, name):
        return [100 * self.peak(name), self.peak_day(name) / 365]

    def percent(self, *names):
        return 100 * sum(map(self.endemic, names))

    def episodes(self, **changes):
        first, later = (self.endemic(name, **changes) for name in ("E", "E_r"))
        return 365 * self.nu * (self.p_1 * first + self.p_2 * later)

    def best_temperature(self):
        return minimize_scalar(lambda degrees: -self.r0_with(T=degrees), bounds=(20, 30)).x

    def mean_between_rounds(self, name):
        every = self.case.measures[0].every
        times = np.append(0, np.linspace(40 * every, 41 * every, 1001))
        return simulate(replace(self.case, until=times[-1]), times).series[name][2:].mean()

    def settled_year(self):
        return seasonal_vector.last_year(replace(self.case, until=40 * 365))

    def seasonal_peak_day(self, name):
        year = self.settled_year()
        return year["day"][year[name].argmax()]

    def seasonal_extremes(self, name):
        values = self.settled_year()[name]
        return 100 * values.max(), 100 * values.min()

    def seasonal_fall(self, name):
        peak, trough = self.seasonal_extremes(name)
        return peak / trough

    def r0_with(self, **changes):
        return oracles.solved(self.case.with_values(changes))[0]

    def elasticity(self, name):
        return log(self.r0_with(**{name: 1.000001 * self.case.values[name]}) / self.r0) / 1e-6

    def controlled(self, name):
        return oracles.solved(with_permanent_interventions(self.case, 300))[1][-1][name]

    def nets_needed(self):
        """At full coverage, nets halve the biting rate."""
        return 200 * (1 - self.critical("p_b", 0.01, 1) / self.p_b)

    def extinct_by_the_end(self):
        """The chance that vector-counts has no infection left, from its master equation."""
        shape = round(self.N_I) + 1, round(self.N_V) + 1
        people, vectors = np.indices(shape).reshape(2, -1)
        rates = {
            shape[1]: self.p_b * self.p_I * self.Lambda * vectors / self.N_V * (self.N_I - people),
            -shape[1]: self.gamma * people,
            1: self.p_b * self.p_V * people / self.N_I * (self.N_V - vectors),
            -1: self.mu * vectors,
        }
        diagonals = [-sum(rates.values()), *rates.values()]
        size = len(people)
        generator = dia_array((diagonals, [0, *(-step for step in rates)]), shape=(size, size))
        start = (people == self.I) & (vectors == self.V)
        return expm_multiply(self.case.until * generator.tocsr(), start.astype(float))[0]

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


# For each step, the numbers in its question, its caption and its notes, in order.
FACTS = {
    "0-village": {
        1: lambda f: [f.N_I, f.N_V],
        4: lambda f: [f.at(365)["I"]],
        5: lambda f: [f.r0],
        6: lambda f: [f.r0, 1],
        7: lambda f: [
            f.coverage(),
            f.case.measures[0].start,
            f.has_interventions(),
            1,
            f.controlled("I"),
        ],
        8: lambda f: [f.coverage(), f.has_interventions(), 1, f.nets_needed()],
        9: lambda f: [1],
    },
    "1-threshold": {
        2: lambda f: [f.r0, 100 * f.Y1],
        3: lambda f: [f.endemic("Y1")],
        4: lambda f: [f.critical("b2", 0.01, 1), f.r0],
        5: lambda f: [f.b2, f.r0, 100 * f.endemic("Y1")],
        6: lambda f: [f.critical("b2", 0.01, 1)],
        7: lambda f: [f.r0, f.n, 1, f.critical("n", 1, 9)],
        8: lambda f: [f.r0, 100 * f.Y1, 100 * f.endemic("Y1")],
        9: lambda f: [f.endemic("y3"), f.P1],
        11: lambda f: [1, 1],
    },
    "2-seasons": {
        1: lambda f: [100 * f.endemic("i"), 100 * f.endemic("v"), 1 / f.gamma, 1 / f.mu],
        2: lambda f: [f.case.seasons[0].peak, f.seasonal_peak_day("v"), f.seasonal_peak_day("i")],
        4: lambda f: [f.p_b, f.r0],
        5: lambda f: [f.r0, seasonal_vector.r0(f.case), 1],
        6: lambda f: [*f.seasonal_extremes("v"), *f.seasonal_extremes("i")],
    },
    "3-incubation-and-immunity": {
        2: lambda f: [f.S_H, f.r0, f.peak("I_H"), f.peak_day("I_H"), f.at(35)["S_H"]],
        3: lambda f: [
            1 / f.sigma_V,
            1 / f.scene.pins[0].values["sigma_V"],
            f.peak("I_H"),
            f.peak_day("I_H"),
            f.r0,
        ],
        4: lambda f: [f.r0, 100 * f.at(730)["X"], 730, f.n],
        5: lambda f: [f.r0, 100 * f.endemic("X"), 730, 100 * f.at(730)["X"]],
        6: lambda f: [f.n],
        7: lambda f: [100 * f.settled_prevalence(), f.endemic("R_H")],
    },
    "4-falciparum": {
        2: lambda f: [2, f.case.until, f.at(100)["R_H"]],
        3: lambda f: [f.S_V, f.case.until, 3, f.at(100)["total_mosquitoes"], f.gamma_V / f.mu_V],
        4: lambda f: [4, *f.scene.family.values, f.eta_V],
        5: lambda f: [5, f.peak("E_H")],
        6: lambda f: [f.eta_V / f.scene.pins[0].values["eta_V"], 6, f.peak("I_H")],
        7: lambda f: [7, f.at(100)["R_H"]],
        8: lambda f: [8],
        9: lambda f: [9, f.peak("E_V")],
        10: lambda f: [10, f.peak("I_V")],
        11: lambda f: [f.eta_V, f.r1(), f.r0, f.case.model.until],
        12: lambda f: [1, f.critical("eta_V", 0.1, 1), f.r1(eta_V=f.critical("eta_V", 0.1, 1))],
    },
    "5-adults-or-larvae": {
        1: lambda f: [f.r0, 100 * f.endemic("X")],
        2: lambda f: [f.r0, 100 * f.endemic("X")],
        3: lambda f: [f.r0],
        4: lambda f: [100 * exp(-f.g / 2 * f.n), 100 * exp(-f.g * f.n)],
        5: lambda f: [1, 1, -f.elasticity("g"), 1, f.elasticity("m")],
        6: lambda f: [
            100 * (f.critical("g", 0.1, 1) / f.g - 1),
            100 * (1 - f.critical("m", 0.01, 1) / f.m),
            100 * (f.critical("g", 0.1, 1) / f.g - 1),
            100 * (1 - f.g / f.critical("g", 0.1, 1)),
        ],
        7: lambda f: [1],
    },
    "6-below-one": {
        1: lambda f: [1, f.r0],
        2: lambda f: [f.E_h + f.I_h, 100 * f.at(36500)["prevalence"]],
        3: lambda f: [1],
        4: lambda f: [
            1,
            f.critical("sigma_v", 0.5, 0.7),
            f.fold("sigma_v", 0.59, 0.603),
            100 * (1 - f.fold("sigma_v", 0.59, 0.603) / f.critical("sigma_v", 0.5, 0.7)),
        ],
        5: lambda f: [f.sigma_v],
    },
    "7-interventions": {
        1: lambda f: [f.r0, f.endemic("I"), f.N_I],
        2: lambda f: [f.coverage(), f.scene.display.callouts[0].at, f.at(290)["I"], 100],
        3: lambda f: [f.coverage(), f.has_interventions(), f.controlled("I"), f.cut_in("p_b")],
        4: lambda f: [1, f.nets_needed()],
        5: lambda f: [f.coverage(), f.has_interventions(), f.averted()],
        6: lambda f: [f.case.measures[0].end, f.endemic("I")],
        7: lambda f: [f.coverage(0), f.coverage(1), f.has_interventions()],
        8: lambda f: [1],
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
        6: lambda f: [1],
    },
    "9-illness": {
        2: lambda f: [100 * f.endemic("I_c"), 100 * f.endemic("I_a")],
        3: lambda f: [100 * f.c_a * f.I_a / (f.I_c + f.c_a * f.I_a + f.c_t * f.I_t)],
        4: lambda f: [100 * f.endemic("I_c"), f.r0],
        5: lambda f: [f.episodes(), f.episodes(tau=0)],
    },
    "10-age": {
        2: lambda f: [*f.peak_and_age("parasite_rate"), 100 * f.at(14600)["parasite_rate"]],
        3: lambda f: f.peak_and_age("parasite_rate"),
        4: lambda f: [100 * f.peak("y1"), 100 * f.at(14600)["y1"]],
        5: lambda f: [f.percent("y1", "y2", "y3")],
        6: lambda f: [f.percent("y1", "y2", "y3"), f.r0, f.critical("C", 0.01, 1)],
    },
    "11-temperature": {
        2: lambda f: [1, f.critical("T", 16, 25), f.critical("T", 25, 33)],
        3: lambda f: [f.r0, f.best_temperature()],
        4: lambda f: [f.T, 100 * f.at(1)["surviving"]],
        6: lambda f: [20, f.T - 20, f.r0, f.percent("X"), 20, f.r0_with(T=20)],
        7: lambda f: [30, f.T - 30, f.r0],
        8: lambda f: [f.T, f.T * f.case.seasons[0].amplitude, analyse(f.case).threshold, f.T, f.r0],
    },
    "12-nets": {
        1: lambda f: [f.r0, f.percent("X"), 100 * f.p_r, 100 * (1 - f.p_r - f.p_s), 100 * f.p_s],
        2: lambda f: [f.r0, f.percent("X")],
        3: lambda f: [1, f.critical("u", 0, 1)],
        4: lambda f: [1 / f.g, f.at(1)["lifetime"]],
        5: lambda f: [100 * f.at(4380)["X"], f.case.measures[0].half_life],
        6: lambda f: [100 * f.mean_between_rounds("X")],
        7: lambda f: [f.r0, f.percent("X"), f.r0_with(p_s=0.03)],
    },
    "13-vivax": {
        2: lambda f: [f.r0, f.percent("I_L", "I_0"), f.percent("I_L", "I_0", "S_L")],
        3: lambda f: [f.r0],
        4: lambda f: [1, 100 * f.at(730)["blood_stage"], 1 / f.r],
        5: lambda f: [f.r0],
        6: lambda f: [f.r0, 6],  # The 6 of G6PD.
        7: lambda f: [1, f.r0, f.percent("I_L", "I_0")],
    },
}

# For each question with answers: a fact about its step, and the answer that the fact calls for.
ANSWERS = {
    ("0-village", 2): (lambda f: f.at(30, p_b=0)["cumulative_infections"] == 0, "Through a"),
    ("0-village", 4): (lambda f: 0.3 < f.at(380)["prevalence"] < 0.35, "About a third"),
    ("0-village", 6): (lambda f: f.r0 < 1, "Malaria dies out"),
    ("0-village", 7): (lambda f: 1 < f.has_interventions() < f.r0, "No, but there is less"),
    ("0-village", 8): (lambda f: f.has_interventions() < 1, "Malaria dies out"),
    ("1-threshold", 2): (lambda f: f.r0 < 1, "It dies out"),
    ("1-threshold", 3): (lambda f: f.endemic("Y1") < 0, "Yes, at negative"),
    ("1-threshold", 5): (lambda f: f.endemic("Y1") > 0, "They pass"),
    ("1-threshold", 7): (lambda f: round(f.critical("n", 1, 9)) == 3, "About 3"),
    ("1-threshold", 8): (lambda f: f.r0 > 1, "No"),
    ("2-seasons", 2): (lambda f: f.seasonal_peak_day("i") > 180 + 61, "Months later"),
    ("2-seasons", 5): (lambda f: seasonal_vector.r0(f.case) > 1, "No"),
    ("2-seasons", 6): (
        lambda f: round(f.seasonal_fall("i")) == 2 and f.seasonal_fall("v") > 10,
        "It all but",
    ),
    ("3-incubation-and-immunity", 3): (
        lambda f: f.peak("I_H") < f.peak("I_H", sigma_V=1 / 7),
        "La",
    ),
    ("3-incubation-and-immunity", 5): (
        lambda f: f.at(20_000)["X"] == pytest.approx(facts("immunity", 4).endemic("X")),
        "Only the pace",
    ),
    ("3-incubation-and-immunity", 7): (lambda f: f.endemic("I_H") > 0, "No"),
    ("4-falciparum", 3): (lambda f: f.at(100)["total_mosquitoes"] < 2, "Almost none"),
    ("4-falciparum", 6): (lambda f: f.peak("I_H") < 1.25 * f.peak("I_H", eta_V=0.02), "A little"),
    ("4-falciparum", 11): (lambda f: f.r0 > 1, "No"),
    ("5-adults-or-larvae", 2): (
        lambda f: 0 < f.endemic("X") < f.endemic("X", m=0.5) / 2,
        "No, but",
    ),
    ("5-adults-or-larvae", 3): (lambda f: f.r0 < f.r0_with(g=0.1) / 4, "Far more"),
    ("5-adults-or-larvae", 5): (
        lambda f: max("mgr", key=lambda name: abs(f.elasticity(name))) == "g",
        "Mosquito death",
    ),
    ("6-below-one", 2): (lambda f: f.settled_prevalence() > 0.25, "No"),
    ("6-below-one", 4): (lambda f: f.sigma_v < f.fold("sigma_v", 0.59, 0.603), "At the fold"),
    ("7-interventions", 2): (lambda f: f.at(600)["I"] > 0.99 * f.endemic("I"), "It comes back"),
    ("7-interventions", 3): (lambda f: 1 < f.has_interventions() < f.r0, "It stays lower"),
    ("7-interventions", 4): (lambda f: f.nets_needed() == pytest.approx(200 / 3), "Two thirds"),
    ("7-interventions", 6): (lambda f: f.at(1095)["I"] > 0.99 * f.endemic("I"), "It comes back"),
    ("7-interventions", 7): (lambda f: f.has_interventions() < 1, "Yes"),
    ("8-chance", 2): (lambda f: 0.45 < f.one_chain_dies() < 0.55, "About half"),
    ("8-chance", 3): (lambda f: f.one_chain_dies() ** f.I < 0.05, "Hardly ever"),
    ("8-chance", 4): (lambda f: f.extinct_by_the_end() > 0.1, "No"),
    ("9-illness", 2): (lambda f: f.endemic("I_c") < 0.01, "Far fewer"),
    ("9-illness", 4): (
        lambda f: round(f.endemic("I_c") / f.endemic("I_c", tau=1 / 3)) == 4,
        "Four times",
    ),
    ("9-illness", 5): (lambda f: f.episodes() > f.episodes(tau=0), "No"),
    ("9-illness", 6): (lambda f: f.episodes(m=10 * f.m) < f.episodes(), "No more"),
    ("10-age", 3): (
        lambda f: f.peak_day("parasite_rate") > facts("10-age", 2).peak_day("parasite_rate"),
        "Lower and later",
    ),
    ("10-age", 4): (lambda f: f.peak_day("y1") < 2 * 365, "A young child"),
    ("10-age", 6): (
        lambda f: (
            round(facts("10-age", 5).percent("y1", "y2", "y3") / f.percent("y1", "y2", "y3")) == 2
        ),
        "It about halves",
    ),
    ("11-temperature", 2): (lambda f: abs(f.best_temperature() - 25) < 1, "25"),
    ("11-temperature", 6): (lambda f: f.r0_with(T=20) < 1 and 45 < f.percent("X") < 55, "Half"),
    ("11-temperature", 7): (lambda f: f.r0 < 1 < f.r0_with(T=30), "It dies out"),
    ("11-temperature", 8): (lambda f: f.at(7300)["X"] > 0.1, "Yes"),
    ("12-nets", 2): (lambda f: 0.45 < f.r0 / f.r0_with(u=0) < 0.55, "By half"),
    ("12-nets", 3): (lambda f: 0.5 < f.critical("u", 0, 1) < 0.6, "Just over half"),
    ("12-nets", 6): (lambda f: f.mean_between_rounds("X") > 0.01, "No"),
    ("12-nets", 7): (lambda f: f.r0 > 1, "No"),
    ("13-vivax", 3): (lambda f: f.r0 < 1, "It dies out"),
    ("13-vivax", 4): (
        lambda f: f.at(3.4 * 365)["blood_stage"] < 0.01 < f.at(2.6 * 365)["blood_stage"],
        "About two years",
    ),
    ("13-vivax", 5): (lambda f: f.r0 > 1, "No"),
    ("13-vivax", 7): (lambda f: f.percent("I_L", "I_0") > 10, "More than"),
}

EACH_LESSON = pytest.mark.parametrize("path", built_in_lessons(), ids=lambda path: path.stem)


@EACH_LESSON
def test_every_number_in_a_lesson_is_right_to_its_last_digit(path):
    for number, step in enumerate(open_lesson(path).steps, 1):
        written = numbers_in(f"{step.question} {step.caption} {step.notes}")
        facts = FACTS[path.stem].get(number, lambda _: [])(Facts(step))
        shown = [rounded_like(text, fact) for fact, text in zip(facts, written, strict=True)]
        assert shown == written, f"step {number}"


@EACH_LESSON
def test_the_answer_that_is_marked_as_right_is_right(path):
    for number, step in enumerate(open_lesson(path).steps, 1):
        if step.choices:
            holds, answer = ANSWERS[path.stem, number]
            assert holds(Facts(step)), f"step {number}"
            assert step.choices[step.right_choice].startswith(answer), f"step {number}"


@EACH_LESSON
def test_a_lesson_states_its_aim_asks_and_ends_with_what_to_remember(path):
    lesson = open_lesson(path)
    assert all((lesson.aim, lesson.minutes, lesson.prerequisites))
    assert lesson.steps[0].caption.startswith("Today: ")
    assert lesson.steps[-1].caption.startswith("Remember: ")
    assert sum(bool(step.question) for step in lesson.steps) >= 3


def facts(lesson, number):
    path = next(path for path in built_in_lessons() if path.stem.endswith(lesson))
    return Facts(open_lesson(path).steps[number - 1])


def test_no_lesson_credits_the_weather_where_only_biting_varies():
    for path in built_in_lessons():
        for step in open_lesson(path).steps:
            assert not re.search(r"\b(wet|dry|rains?)\b", f"{step.question} {step.caption}")


@EACH_LESSON
def test_captions_are_short_enough_for_large_type(path):
    assert [step.caption for step in open_lesson(path).steps if len(step.caption) > 125] == []


def test_the_first_two_bites_in_the_village_are_where_the_lesson_pauses():
    steps = facts("village", 2).step, facts("village", 3).step
    people, mosquitoes = village_history(ignore_progress, steps[0].scene.scenario).groups
    infected = [
        [
            history.compartments_after(history.moves_until(time)).nonzero()[0].tolist()
            for history in (people, mosquitoes)
        ]
        for time in (0, steps[0].time, steps[1].time)
    ]
    [traveller], [mosquito], [neighbour] = infected[0][0], infected[1][1], infected[2][0]
    assert infected == [[[traveller], []], [[traveller], [mosquito]], [[neighbour], [mosquito]]]
    assert neighbour != traveller


def test_the_seasons_lesson_starts_its_runs_where_they_would_settle():
    steady = facts("seasons", 1)
    assert steady.case.start == pytest.approx([steady.endemic("i"), steady.endemic("v")], rel=1e-3)
    for f in (facts("seasons", 2), facts("seasons", 6)):
        year = f.settled_year()
        assert f.case.start == pytest.approx([year["i"][0], year["v"][0]], rel=1e-3)


def test_malaria_blinks_out_of_the_hamlet_about_one_time_in_seven():
    assert 1 / facts("chance", 4).extinct_by_the_end() == pytest.approx(7, abs=1)


def test_neither_modest_measure_is_enough_alone_and_nor_is_a_full_drug_round():
    f = facts("interventions", 7)
    for measure in f.case.measures:
        f.case = replace(f.case, measures=(measure,))
        assert f.has_interventions() > 1
    f = facts("interventions", 2)
    f.case = replace(f.case, measures=(replace(f.case.measures[0], coverage=1),))
    assert f.at(600)["I"] == pytest.approx(f.endemic("I"), rel=1e-2)


def test_a_season_alone_keeps_malaria_from_dying_out():
    steady, seasonal = facts("seasons", 4).case, facts("seasons", 5).case
    assert steady == replace(seasonal, seasons=())
    assert seasonal_vector.last_year(steady)["i"].max() < 0.01
    assert seasonal_vector.last_year(replace(seasonal, until=36500))["i"].min() > 0.03
    assert analyse(seasonal).r0_seasonal == pytest.approx(seasonal_vector.r0(seasonal), rel=1e-4)


def test_the_slowest_eigenvalues_of_the_spiral_are_complex():
    endemic = analyse(facts("immunity", 8).case).equilibria[-1]
    slowest = max(endemic.eigenvalues, key=lambda value: value.real)
    assert slowest.real < 0 < abs(slowest.imag)


def test_the_falciparum_figures_are_as_their_captions_say():
    f = facts("falciparum", 2)
    end = f.at(100)
    assert f.at(14)["S_H"] < 0.01 * f.S_H
    assert end["R_H"] > 0.5 * end["total_humans"]
    assert end["total_mosquitoes"] < 2
    assert f.mu_V / (f.mu_V + f.alpha_1V) > 0.5
    assert f.at(1, eta_V=2)["E_H"] > f.at(1.01, eta_V=2)["E_H"]
    assert [round(f.at(100, eta_V=rate)["R_H"]) for rate in (0.02, 0.12, 2)] == [113, 117, 118]
    late = facts("falciparum", 11)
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
