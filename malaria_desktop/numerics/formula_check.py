"""A numerical check of the formulas written in a model file against the model's flows.

The formulas are only for display, so an edit to the flows can leave some of them untrue.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.expression import Expression, evaluate
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.equilibria.search import steady_states

# A formula holds if it is within this share of the computed value.
_RELATIVE_TOLERANCE = 1e-6
# A formula that should hold everywhere is tested at random states in this range, at this time.
_STATE_RANGE = (0.1, 0.9)
_TEST_TIME = 0.7
# Equal parameters could hide a mistake, so each is multiplied by a random factor in this range.
_PERTURBATION_RANGE = (0.97, 1.0)
# The most presets in which to look for an endemic state.
_MAX_PRESETS = 20


def verified_formulas(model: Model) -> dict[str, Expression]:
    """The entries of `model.formulas` that agree with the flows at one set of test values."""
    if not model.formulas:
        return {}
    scenario = _test_scenario(model)
    steady = steady_states(scenario)
    random_state = np.random.default_rng(0).uniform(*_STATE_RANGE, len(model.states))
    free_state = (
        tuple(steady.free.states[:, 0].tolist()) if steady.free.states.size else scenario.start
    )
    r0 = {"R0": steady.r0}
    at_random = r0 | model.scope(scenario.parameters, tuple(random_state.tolist()), _TEST_TIME)
    at_disease_free = r0 | model.scope(scenario.parameters, free_state)

    def holds(left_side: str, formula: Expression) -> bool:
        index = model.state_index.get(left_side[:-1], 0)
        if model.delayed and (left_side in model.definitions or left_side.endswith("'")):
            return False  # The model's own flows are without its delays.
        if left_side in model.definitions:
            scope = at_random
            accepted = [at_random[left_side]]
        elif left_side.endswith("'"):  # A derivative.
            scope = at_random
            accepted = [evaluate(model.derivatives[index], at_random)]
        elif left_side.endswith("*"):  # A state's value at any of the endemic equilibria.
            scope = at_disease_free
            accepted = [point.state[index] for point in steady.endemic]
        else:  # R0, or a state's disease-free value.
            scope = at_disease_free
            accepted = [at_disease_free[left_side.removesuffix("°")]]
        return any(
            math.isclose(evaluate(formula, scope), value, rel_tol=_RELATIVE_TOLERANCE)
            for value in accepted
        )

    return {left: formula for left, formula in model.formulas.items() if holds(left, formula)}


def _test_scenario(model: Model) -> Scenario:
    """The first perturbed default or preset with an endemic state, or else the default."""
    names = [None, *(preset.name for preset in model.presets[:_MAX_PRESETS])]
    scenarios = [_perturbed(Scenario.of(model, name)) for name in names]
    endemic = (scenario for scenario in scenarios if steady_states(scenario).endemic)
    return next(endemic, scenarios[0])


def _perturbed(scenario: Scenario) -> Scenario:
    """`scenario` with its parameters slightly changed, unless that makes it invalid."""
    factors = np.random.default_rng(1).uniform(*_PERTURBATION_RANGE, len(scenario.parameters))
    with suppress(InputError):
        return replace(scenario, parameters=tuple((scenario.parameters * factors).tolist()))
    return scenario
