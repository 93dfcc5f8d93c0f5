"""Every number in a shipped question or caption, in order, against the step's own scenario.

R0 and the endemic states come from the closed forms in oracles.py.
"""

import re
from dataclasses import replace
from math import exp

import numpy as np
import pytest
from scipy.optimize import brentq

from malaria_desktop.files.catalogue import built_in_lessons
from malaria_desktop.files.lesson_reader import open_lesson
from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.numerics.run import simulate
from malaria_desktop.numerics.studies.intervention_impact import with_permanent_interventions
from malaria_desktop.numerics.studies.sensitivity import r0_elasticities
from tests import oracles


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

    def peak(self, name, **changes):
        return self.run(**changes).series[name].max()

    def peak_day(self, name, after=0):
        run = self.run()
        return run.times[np.argmax(run.series[name] * (run.times > after))]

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
        1: lambda f: [f.r0, 100 * f.endemic("i")],
        2: lambda f: [100 * f.case.seasons[0].amplitude],
        3: lambda f: [
            f.case.seasons[0].peak,
            f.peak_day("i", after=730) - 730 - f.case.seasons[0].peak,
        ],
        4: lambda f: [f.p_b, f.r0],
        5: lambda f: [f.r0, analyse(f.case).r0_seasonal],
    },
    "3-incubation-and-immunity": {
        2: lambda f: [f.S_H, f.r0, f.peak("I_H"), f.peak_day("I_H")],
        3: lambda f: [
            1 / f.sigma_V,
            1 / f.scene.pins[0].values["sigma_V"],
            f.peak_day("I_H"),
            f.r0,
        ],
        4: lambda f: [100 * f.settled_prevalence(), 100 * f.endemic("R_H") / 101],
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
        9: lambda f: [10, f.peak("I_V", eta_V=2)],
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
        2: lambda f: [f.E_h + f.I_h, 100 * f.settled_prevalence()],
        3: lambda f: [1],
        4: lambda f: [1, 1, f.critical("sigma_v", 0.5, 0.7), f.fold("sigma_v", 0.59, 0.603)],
        5: lambda f: [f.sigma_v],
    },
    "7-interventions": {
        1: lambda f: [f.r0, 100 * f.endemic("I") / f.N_I],
        2: lambda f: [f.coverage()],
        3: lambda f: [f.coverage(), f.has_interventions()],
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
