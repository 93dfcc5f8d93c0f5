"""Mass drug rounds: jumps of the state, in which infected hosts become susceptible."""

from collections.abc import Callable
from functools import partial

import numpy as np

from malaria_desktop.model.interventions import DRUG_ROUND
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array


def after_drug_rounds(scenario: Scenario, states: Array, time: float) -> Array:
    """`states`, of shape (states, ...), after any rounds at exactly `time`."""
    for measure in scenario.measures:
        if measure.name == DRUG_ROUND and measure.latest_round(time) == time:
            states = apply_cure(scenario.model, states, partial(np.multiply, measure.coverage))
    return states


def apply_cure(model: Model, states: Array, treated: Callable[[Array], Array]) -> Array:
    """A copy of `states` in which `treated(size)` of each infected host state are cured."""
    states = states.copy()
    for infected, susceptible in model.cure_targets.items():
        number = treated(states[model.state_index[infected]])
        states[model.state_index[infected]] -= number
        if susceptible:
            states[model.state_index[susceptible]] += number
    return states
