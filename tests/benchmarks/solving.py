"""The numerics alone."""

import importlib.util
import time
from dataclasses import replace
from functools import partial

import numpy as np

from malaria_desktop.model.printing import Printer
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis, parameter_columns
from malaria_desktop.numerics.integrate.batch import solve_batch
from malaria_desktop.numerics.integrate.ode import solve
from malaria_desktop.numerics.progress import ignore_progress
from malaria_desktop.numerics.run import simulate
from malaria_desktop.numerics.sampling import drawing_times
from malaria_desktop.numerics.studies.bifurcation import bifurcation
from malaria_desktop.numerics.sweep import parameter_map
from tests.benchmarks import plain
from tests.support import scenario


def seconds(*works, repeats=9):
    """The median time of each. They take turns, so that a busy moment slows them all alike."""
    times = [[] for _ in works]
    for _ in range(repeats + 1):
        for work, own in zip(works, times, strict=True):
            began = time.perf_counter()
            work()
            own.append(time.perf_counter() - began)
    return [float(np.median(own[1:])) for own in times]


def error(states, exact):
    return float((np.abs(states - exact).max(axis=-1) / exact.max(axis=-1)).max())


def measure():
    case, exact = scenario("seir-sei"), plain.solve(method="DOP853", rtol=1e-13, atol=1e-20)
    ours, theirs = seconds(lambda: solve(case, plain.TIMES), plain.solve, repeats=40)
    figures = {
        "solve_speedup": theirs / ours,
        "solve_ms": 1e3 * ours,
        "solve_plain_ms": 1e3 * theirs,
    }
    figures |= {
        "solve_error": error(solve(case, plain.TIMES)[:-1], exact),
        "solve_plain_error": error(plain.solve(), exact),
    }
    return figures | _roadrunner(case) | _batch(case) | _lengths() | _studies()


def _batch(case):
    betas, times = np.linspace(0.01, 0.1, 1000), np.arange(366.0)
    cases = [case.with_values({"beta": beta}) for beta in betas.tolist()]
    parameters, _ = parameter_columns(case, {"beta": betas})
    together, looped = seconds(
        lambda: solve_batch(case, parameters, times),
        lambda: [solve(each, times) for each in cases],
        repeats=3,
    )
    some = slice(None, None, 111)
    exact = np.stack(
        [
            plain.solve_ivp(
                plain.rates,
                (0, 365),
                plain.START,
                "DOP853",
                times,
                args=(b,),
                rtol=1e-13,
                atol=1e-20,
            ).y
            for b in betas[some]
        ],
        axis=1,
    )
    singles = np.stack([solve(each, times)[:-1] for each in cases[some]], axis=1)
    errors = {
        "batch_error": error(solve_batch(case, parameters, times)[:, some], exact),
        "batch_single_error": error(singles, exact),
    }
    return {"batch_speedup": looped / together, "batch_s": together, **errors}


def _lengths():
    short = replace(scenario("seir-sei", "seasonal"), until=1825)
    runs = [
        lambda case=case: simulate(case, drawing_times(case))
        for case in (short, replace(short, until=18250))
    ]
    once, tenfold = seconds(*runs)
    return {"long_run_time_ratio": tenfold / once}


def _studies():
    figures = {}
    for suffix, case, names in (
        ("", scenario("seir-sei"), ("beta", "mu_V")),
        ("_chitnis", scenario("chitnis", "backward"), ("sigma_v", "gamma_h")),
    ):
        across, up = (ParameterAxis.around(case, name) for name in names)
        works = (
            partial(bifurcation, ignore_progress, case, across),
            partial(parameter_map, ignore_progress, case, across, up, ""),
        )
        figures[f"bifurcation{suffix}_s"], figures[f"map{suffix}_s"] = seconds(*works, repeats=3)
    return figures


def _roadrunner(case):
    if importlib.util.find_spec("roadrunner") is None:
        return {}
    import roadrunner

    model, runner = case.model, roadrunner.RoadRunner()
    # Built with its editing calls. Names are prefixed, since "lambda" is one of its keywords.
    write = Printer({name: f"x_{name}" for name in (*model.quantities, *model.definitions)}).write
    for name, value in (case.values | dict.fromkeys(model.definitions, 0.0)).items():
        runner.addParameter(f"x_{name}", value, False)
    for name, formula in model.definitions.items():
        runner.addAssignmentRule(f"x_{name}", write(formula), False)
    for state, formula in zip(model.states, model.derivatives, strict=True):
        runner.addRateRule(f"x_{state.name}", write(formula), state is model.states[-1])
    runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = 1e-8, 1e-10
    return {
        "solve_roadrunner_ms": 1e3
        * seconds(lambda: (runner.resetAll(), runner.simulate(0, 365, 2000)))[0]
    }
