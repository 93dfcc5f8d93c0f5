"""Many runs of one scenario with different parameters, integrated as a single system."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.integrate import DOP853

from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Regime, Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.system import parameters_at, system_of
from malaria_desktop.numerics.integrate.ode import after_drug_rounds, solve
from malaria_desktop.numerics.progress import ProgressCallback, ignore_progress

# DOP853 holds the root mean square of the errors, behind which one run could hide: so this is divided by sqrt(runs).
_TOLERANCE = 1e-9
# An explicit method that needs more steps than this, for each time that is asked for, has met stiff rates.
_STEPS_PER_SAMPLE = 6


def solve_batch(
    scenario: Scenario, parameters: Array, times: Array, report: ProgressCallback = ignore_progress
) -> Array:
    """The states (states, runs, samples), for each column of `parameters`. `times` starts at 0."""
    scenario = replace(scenario, earlier=())
    with np.errstate(all="ignore"):
        together = _together(scenario, parameters, times, report)
    if together is not None:
        return together
    runs = []
    for column in parameters.T.tolist():
        runs.append(solve(replace(scenario, parameters=tuple(column)), times)[:-1])
        report(len(runs) / parameters.shape[1], None)
    return np.stack(runs, axis=1)


def _together(
    scenario: Scenario, parameters: Array, times: Array, report: ProgressCallback
) -> Array | None:
    """None if the runs must be made one by one."""
    model, count = scenario.model, parameters.shape[1]
    state = np.repeat(np.array(scenario.start)[:, None], count, axis=1)
    values = np.empty((len(times), state.size))
    values[0], done, budget = state.ravel(), 1, 400 + _STEPS_PER_SAMPLE * len(times)
    longest = min((season.period / 8 for season in scenario.regime.active_seasons), default=np.inf)
    for start, end in pairwise(
        [0.0, *(time for time in scenario.breakpoints if time < times[-1]), times[-1]]
    ):
        solver = DOP853(
            partial(
                _velocity, model, parameters, Regime(scenario.factors_at(start), scenario.seasons)
            ),
            start,
            after_drug_rounds(scenario, state, start).ravel(),
            end,
            max_step=longest,
            rtol=_TOLERANCE / np.sqrt(count),
            atol=1e-100,
            first_step=min(1e-3, end - start),
        )
        while solver.status == "running" and (budget := budget - 1) > 0:
            solver.step()
            if (reached := int(np.searchsorted(times, solver.t, side="right"))) > done:
                values[done:reached], done = solver.dense_output()(times[done:reached]).T, reached
                report(done / len(times), None)
        if solver.status != "finished":
            return None
        state = solver.y.reshape(-1, count)
    if not (values >= -1e-12 * values.max(axis=0)).all():
        return None
    return np.maximum(values, 0.0, out=values).T.reshape(-1, count, len(times))


def _velocity(model: Model, parameters: Array, factors: Regime, time: float, flat: Array) -> Array:
    scaled = parameters * parameters_at(model, factors, time)[:, None]
    return system_of(model).derivatives(time, flat.reshape(len(model.states), -1), scaled).ravel()
