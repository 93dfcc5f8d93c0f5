"""Many runs of one scenario with different parameters, integrated as a single system.

The states of all runs are stacked in one long vector, so that each evaluation of the equations is
a few NumPy operations however many runs there are. The solver is SciPy's DOP853, an explicit
Runge-Kutta method of order 8, which needs no Jacobian of that large system. All runs take the same
steps. Explicit methods crawl on stiff equations, so a batch that takes too many steps is given up,
and its runs are made one by one with LSODA (see ode.py).
"""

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

# The relative error per step that is allowed in each run. DOP853 limits the root mean square of all
# errors, in which one bad run could hide, so it is given this divided by sqrt(runs).
_RELATIVE_TOLERANCE = 1e-9
# In effect none, so that a tiny number of infections is as accurate as a large one.
_ABSOLUTE_TOLERANCE = 1e-100
# In units of time. SciPy's own guess would be tiny for a state at zero with the tolerance above.
_FIRST_STEP = 1e-3
# A batch that needs more steps than this base, plus so many for each output time, counts as stiff.
_BASE_STEPS = 400
_STEPS_PER_SAMPLE = 6
# A state may fall below zero by this share of its largest value, as the solver's error. Beyond
# that, the single-run solver takes over, and reports the cause if the model is at fault.
_NEGATIVE_TOLERANCE = 1e-12


def solve_batch(
    scenario: Scenario,
    parameters: Array,
    times: Array,
    report: ProgressCallback[None] = ignore_progress,
) -> Array:
    """Integrate the scenario once for each column of `parameters`.

    Parameters
    ----------
    scenario : Scenario
        The starting values, seasons and interventions that all runs share. Changes made during
        playback are ignored.
    parameters : ndarray, shape (parameters, runs)
        Each run's values, before seasons and interventions are applied.
    times : ndarray, shape (samples,)
        Increasing output times, in the model's unit, starting at 0.
    report : ProgressCallback, optional
        Receives the fraction done.

    Returns
    -------
    ndarray, shape (states, runs, samples)
        The states. Unlike in `solve`, there is no row of cumulative infections.

    References
    ----------
    Hairer, Nørsett and Wanner (1993), Solving Ordinary Differential Equations I, for DOP853.
    """
    scenario = replace(scenario, earlier=())
    with np.errstate(all="ignore"):
        states = _solve_stacked(scenario, parameters, times, report)
    if states is not None:
        return states
    runs = []
    for column in parameters.T.tolist():
        runs.append(solve(replace(scenario, parameters=tuple(column)), times)[:-1])
        report(len(runs) / parameters.shape[1], None)
    return np.stack(runs, axis=1)


def _solve_stacked(
    scenario: Scenario, parameters: Array, times: Array, report: ProgressCallback[None]
) -> Array | None:
    """The states (states, runs, samples) from DOP853, or None if runs must be made one by one."""
    runs = parameters.shape[1]
    states = np.repeat(np.array(scenario.start)[:, None], runs, axis=1)
    values = np.empty((len(times), states.size))
    values[0] = states.ravel()
    done = 1
    steps_left = _BASE_STEPS + _STEPS_PER_SAMPLE * len(times)
    for segment in scenario.segments(0.0, float(times[-1])):
        solver = DOP853(
            partial(_derivatives, scenario.model, parameters, segment),
            segment.start,
            after_drug_rounds(scenario, states, segment.start).ravel(),
            segment.end,
            max_step=segment.max_step,
            rtol=_RELATIVE_TOLERANCE / np.sqrt(runs),
            atol=_ABSOLUTE_TOLERANCE,
            first_step=min(_FIRST_STEP, segment.end - segment.start),
        )
        while solver.status == "running":
            steps_left -= 1
            if steps_left <= 0:
                return None
            solver.step()
            reached = int(np.searchsorted(times, solver.t, side="right"))
            if reached > done:
                values[done:reached] = solver.dense_output()(times[done:reached]).T
                done = reached
                report(done / len(times), None)
        if solver.status != "finished":
            return None
        states = solver.y.reshape(-1, runs)
    # Written so that NaN fails too.
    if not (values >= -_NEGATIVE_TOLERANCE * values.max(axis=0)).all():
        return None
    return np.maximum(values, 0.0, out=values).T.reshape(-1, runs, len(times))


def _derivatives(
    model: Model, parameters: Array, segment: Segment, time: float, stacked: Array
) -> Array:
    """The right-hand side of all runs. It and `stacked` have the shape (states * runs,)."""
    states = stacked.reshape(len(model.states), -1)
    forced = apply_terms(model, segment, parameters, time)
    return system_of(model).derivatives(time, states, forced).ravel()
