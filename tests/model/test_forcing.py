"""Every solver, against the closed form of x' = -k(t) x under a season and two scalings."""

import math
from dataclasses import replace

import numpy as np
import pytest

from malaria_desktop.model.forcing import Season, Term
from malaria_desktop.model.interventions import Scaling
from malaria_desktop.model.parser import parse
from malaria_desktop.numerics.compile.parameters import parameters_along, parameters_at
from malaria_desktop.numerics.integrate import solve
from malaria_desktop.numerics.integrate.batch import solve_batch
from malaria_desktop.numerics.integrate.stochastic import stochastic_runs
from tests.support import custom

DECAY = custom("""
until = 100
parameters = { other = 7, k = 0.01 }
states = { x = 200 }
flows = [{ from = "x", rate = "k * x" }]
""")
FORCED = replace(
    DECAY,
    seasons=(Season("k", 0.8, period=40, peak=7),),
    scalings=(Scaling("k", 3, 20, 50), Scaling("k", 0.5, 30)),
)
TIMES = np.arange(101.0)


def expected_rate(t):
    factor = np.where((t >= 20) & (t < 50), 3, 1) * np.where(t >= 30, 0.5, 1)
    return 0.01 * factor * (1 + 0.8 * np.cos(2 * np.pi * (t - 7) / 40))


def expected_decay(t):
    def season_integral(t):
        return t + 0.8 * 40 / (2 * np.pi) * np.sin(2 * np.pi * (t - 7) / 40)

    pieces = ((0, 20, 1), (20, 30, 3), (30, 50, 1.5), (50, 100, 0.5))
    hazard = sum(
        0.01 * factor * (season_integral(np.clip(t, start, end)) - season_integral(start))
        for start, end, factor in pieces
    )
    return 200 * np.exp(-hazard)


def test_a_run_is_split_at_each_breakpoint_between_its_ends():
    def spans(*ends):
        return [(segment.start, segment.end) for segment in FORCED.segments(*ends)]

    assert spans() == [(0, 20), (20, 30), (30, 50), (50, math.inf)]
    assert spans(20, 50) == [(20, 30), (30, 50)]
    assert spans(21, 22) == [(21, 22)]


def test_a_parameter_takes_the_product_of_its_forcings():
    other, k = parameters_along(FORCED, TIMES)
    assert (other == 7).all()
    assert k == pytest.approx(expected_rate(TIMES), rel=1e-12)
    assert parameters_at(FORCED, 30.0) == pytest.approx([7, k[30]])
    assert FORCED.mean_parameters_at(30.0) == pytest.approx((7, 0.015))


def test_a_single_run_follows_the_forcings():
    assert solve(FORCED, TIMES)[0] == pytest.approx(expected_decay(TIMES), rel=1e-8)


def test_a_batch_follows_the_forcings():
    once, twice = solve_batch(FORCED, np.array([[7, 7], [0.01, 0.02]]), TIMES)[0]
    assert once == pytest.approx(expected_decay(TIMES), rel=1e-7)
    assert twice == pytest.approx(expected_decay(TIMES) ** 2 / 200, rel=1e-7)


def test_random_runs_follow_the_forcings():
    runs = stochastic_runs(FORCED, TIMES, 2000, np.random.default_rng(0), lambda _: None)[0]
    assert runs.mean(axis=0) == pytest.approx(expected_decay(TIMES), abs=1.5)


class Pulse:
    """A kind of forcing that the solvers do not know: a narrow bell of area 1 at t = 60."""

    parameter = "k"
    settling_time = 0
    period = math.inf
    max_step = 0.05

    def breakpoints(self, start, end):
        return ()

    def term_at(self, time):
        formula = parse("base + exp(-((t - 60) / width)^2) / (width * sqrt(pi))")
        return Term("k", formula, {"width": 0.05})


def test_the_solver_needs_only_the_interface_and_honours_its_longest_step():
    case = DECAY.with_values({"k": 1e-9})
    vars(case)["effects"] = (Pulse(),)
    assert solve(case, np.array([0, 100.0]))[0, -1] == pytest.approx(
        200 * np.exp(-1 - 1e-7), rel=1e-7
    )
