"""Many runs of one scenario with different parameters, integrated as a single system."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.integrate import DOP853

from malaria_desktop.model.forcing import Segment
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.parameters import apply_terms
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.integrate.drug_rounds import after_drug_rounds
from malaria_desktop.numerics.integrate.ode import solve
from malaria_desktop.numerics.progress import ProgressCallback, ignore_progress

# DOP853 holds the root mean square of the errors, behind which one run could hide: so this is divided by sqrt(runs).
_TOLERANCE = 1e-9
# An explicit method that needs more steps than this, for each time that is asked for, has met stiff rates.
_STEPS_PER_SAMPLE = 6


def solve_batch(
    scenario: Scenario,
    parameters: Array,
    times: Array,
    report: ProgressCallback[None] = ignore_progress,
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
    scenario: Scenario, parameters: Array, times: Array, report: ProgressCallback[None]
) -> Array | None:
    """None if the runs must be made one by one."""
    model, count = scenario.model, parameters.shape[1]
    state = np.repeat(np.array(scenario.start)[:, None], count, axis=1)
    values = np.empty((len(times), state.size))
    values[0], done, budget = state.ravel(), 1, 400 + _STEPS_PER_SAMPLE * len(times)
    for segment in scenario.segments(0.0, float(times[-1])):
        solver = DOP853(
            partial(_derivatives, model, parameters, segment),
            segment.start,
            after_drug_rounds(scenario, state, segment.start).ravel(),
            segment.end,
            max_step=segment.max_step,
            rtol=_TOLERANCE / np.sqrt(count),
            atol=1e-100,
            first_step=min(1e-3, segment.end - segment.start),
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


def _derivatives(
    model: Model, parameters: Array, segment: Segment, time: float, flat: Array
) -> Array:
    states = flat.reshape(len(model.states), -1)
    forced = apply_terms(model, segment, parameters, time)
    return system_of(model).derivatives(time, states, forced).ravel()
