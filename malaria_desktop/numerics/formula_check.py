"""Which of a model file's written formulas are true of its flows. In an edited copy, some no longer are."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.expression import Expression, evaluate
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.equilibria.search import steady_states


def verified_formulas(model: Model) -> dict[str, Expression]:
    if not model.formulas:
        return {}
    scenario, random = _test_case(model), np.random.default_rng(0)
    steady = steady_states(scenario)
    anywhere = model.scope(
        scenario.parameters, tuple(random.uniform(0.1, 0.9, len(model.states)).tolist()), 0.7
    )
    healthy = model.scope(
        scenario.parameters, steady.equilibria[0].state if steady.equilibria else scenario.start
    )
    anywhere, healthy = ({"R0": steady.r0} | scope for scope in (anywhere, healthy))

    def holds(key: str, formula: Expression) -> bool:
        index = model.state_index.get(key[:-1], 0)
        if key in model.definitions:
            scope, wanted = anywhere, [anywhere[key]]
        elif key.endswith("'"):
            scope, wanted = anywhere, [evaluate(model.derivatives[index], anywhere)]
        elif key.endswith("*"):
            scope, wanted = healthy, [point.state[index] for point in steady.endemic]
        else:
            scope, wanted = healthy, [healthy[key.removesuffix("°")]]
        return any(math.isclose(evaluate(formula, scope), value, rel_tol=1e-6) for value in wanted)

    return {key: formula for key, formula in model.formulas.items() if holds(key, formula)}


def _test_case(model: Model) -> Scenario:
    """An endemic one if there is any, with no two values alike, since equal ones could hide a mistake."""
    cases = [
        Scenario.of(model, name) for name in (None, *(preset.name for preset in model.presets[:20]))
    ]
    for number, case in enumerate(cases):
        nudges = np.random.default_rng(1).uniform(0.97, 1.0, len(case.parameters))
        with suppress(InputError):
            cases[number] = replace(case, parameters=tuple((case.parameters * nudges).tolist()))
    return next((case for case in cases if steady_states(case).endemic), cases[0])
