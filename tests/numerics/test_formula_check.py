"""What the Equations view shows must be what is solved."""

import numpy as np
import pytest

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.files.model_file import parse_model
from malaria_desktop.model.expression import evaluate
from malaria_desktop.numerics.equilibria.search import steady_states
from malaria_desktop.numerics.formula_check import verified_formulas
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
        assert verified_formulas(model) == model.formulas
        for key, formula in model.formulas.items():
            index = model.state_index.get(key[:-1])
            if key.endswith("'"):
                got, wanted = (
                    evaluate(formula, anywhere),
                    evaluate(model.derivatives[index], anywhere),
                )
            elif key.endswith("*"):
                got, wanted = evaluate(formula, healthy), steady.endemic[0].state[index]
            else:
                got, wanted = evaluate(formula, healthy), healthy[key.removesuffix("°")]
            assert got == pytest.approx(wanted, rel=1e-8), key


def test_a_formula_that_an_edit_has_made_false_is_not_shown():
    text = built_in("vector").text
    assert not verified_formulas(
        parse_model(text.replace('"gamma * i"', '"2 * gamma * i"'), "copy")
    )
    assert list(verified_formulas(parse_model(text.replace("(1 - v)", "(1 - 2 * v)"), "copy"))) == [
        "R0"
    ]
