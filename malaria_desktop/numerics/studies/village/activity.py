"""How intense transmission is at a moment of a run, for a given amount of infection."""

import numpy as np

from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.compile.parameters import parameters_at
from malaria_desktop.numerics.compile.system import system_of

# The rates are compared in a healthy population to which this much infection is added.
_TRIAL_INFECTED = 1e-3
# Rates that are written with t are averaged over this many times. It is a prime, so that the times
# do not all fall in one season.
_MEAN_SAMPLES = 61


def relative_transmission(scenario: Scenario, time: float) -> float:
    """The infection rates at `time`, relative to those with no season and no intervention.

    It is the geometric mean over the infection flows, so a season on the biting rate gives that
    season's own factor. It is 1 if there is nothing to compare.
    """
    model = scenario.model
    starts = zip(model.states, scenario.start, strict=True)
    state = np.array([_TRIAL_INFECTED if each.infected else start or 1.0 for each, start in starts])
    times = np.append(time, np.arange(_MEAN_SAMPLES) * scenario.until / _MEAN_SAMPLES)
    parameters = np.repeat(np.array(scenario.parameters)[:, None], len(times), axis=1)
    parameters[:, 0] = parameters_at(scenario, time)
    states = np.repeat(state[:, None], len(times), axis=1)
    with np.errstate(all="ignore"):
        rates = system_of(model).rates(times, states, parameters)
        rates = rates[[index for index, flow in enumerate(model.flows) if flow.infection]]
        ratios = rates[:, 0] / rates[:, 1:].mean(axis=1)
    ratios = ratios[np.isfinite(ratios) & (ratios >= 0)]
    return float(ratios.prod() ** (1 / len(ratios))) if len(ratios) else 1.0
