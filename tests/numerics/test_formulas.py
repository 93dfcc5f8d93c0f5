"""What the Equations view shows must be what is solved."""

import numpy as np
import pytest

from malaria_desktop.model.expression import evaluate
from malaria_desktop.numerics.equilibria import steady_states
from tests.oracles import random_scenario
from tests.support import MODELS, scenario


@pytest.mark.parametrize("name", MODELS)
def test_every_shown_formula_agrees_with_the_flows(name):
    random = np.random.default_rng(1)
    for _ in range(5):
        case = random_scenario(scenario(name, "endemic"), random, spread=1.2)
        model, steady = case.model, steady_states(case)
        anywhere = model.scope(case.parameters, tuple(random.uniform(0.1, 0.9, len(model.states))))
        healthy = model.scope(case.parameters, steady.equilibria[0].state) | {"R0": steady.r0}
        assert "R0" in model.formulas
        for key, formula in model.formulas.items():
            index = model.state_index.get(key[:-1])
            if key.endswith("'"):
                got, wanted = evaluate(formula, anywhere), evaluate(model.derivatives[index], anywhere)
            elif key.endswith("*"):
                got, wanted = evaluate(formula, healthy), steady.endemic[0].state[index]
            else:
                got, wanted = evaluate(formula, healthy), healthy[key.removesuffix("°")]
            assert got == pytest.approx(wanted, rel=1e-8), key
