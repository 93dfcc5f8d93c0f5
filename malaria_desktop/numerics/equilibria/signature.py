"""A quick summary of parameter values that is the same wherever the model's structure is.

Finding a structure takes milliseconds, and a map has ten thousand sets of values. So it is found
once for each signature, which records:

- whether each coefficient is negative, zero, one, positive or undefined, and which are equal. A
  coefficient is a part of a rate that only parameters decide, such as max(0, T - 10).
- for each group of states, whether its total is constant, with infection and without. That catches
  a balance of several coefficients, such as births that equal deaths plus emigration.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from malaria_desktop.model.expression import TIME, Apply, Expression, Number, names_in
from malaria_desktop.model.model import Model
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.codegen import ArrayFunction, array_function
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.equilibria.conservation import (
    BALANCE_TOLERANCE,
    share_and_count_states,
)


def signatures(model: Model, parameters: Array) -> Array:
    """A row of bytes for each column of `parameters` (parameters, count)."""
    count = parameters.shape[1]
    coefficient_function, samples, crossings = _probes(model)
    # Scalars are quicker than arrays of one element.
    own = parameters[:, 0] if count == 1 else parameters
    states = np.broadcast_to(samples[:, :, None], (*samples.shape, count))
    coefficients = coefficient_function(0.0, states[:, 0], own)
    classes = (coefficients > 0, coefficients < 0, np.isfinite(coefficients))
    # The first coefficient is 1, so this also tells which others are.
    equal = (coefficients[:, None] == coefficients).reshape(-1, count)

    rates = system_of(model).rates(0.0, states, own).reshape(len(model.flows), -1)
    with np.errstate(all="ignore"):
        errors = BALANCE_TOLERANCE * np.abs(crossings) @ np.abs(rates)
        constant = (np.abs(crossings @ rates) <= errors).reshape(-1, count)
    return np.packbits(np.concatenate([*classes, equal, constant]).T, axis=1)


@lru_cache(maxsize=64)
def _probes(model: Model) -> tuple[ArrayFunction, Array, Array]:
    """A function for the coefficients, the sample states, and each flow's effect on each group."""
    varying = {TIME, *model.state_index}
    formulas = [flow.rate for flow in model.flows]
    for name, formula in model.definitions.items():
        if names_in(formula) & varying:
            varying.add(name)
            formulas.append(formula)
    found = (each for formula in formulas for each in _coefficients(formula, varying))
    function = array_function(model, list(dict.fromkeys([Number(1.0), *found])))

    shares_and_counts = share_and_count_states(len(model.states))
    uninfected = np.array([not state.infected for state in model.states])
    samples = np.hstack([shares_and_counts, shares_and_counts * uninfected[:, None]])
    return function, samples, _groups(model) @ system_of(model).stoichiometry


def _coefficients(expression: Expression, varying: set[str]) -> Iterator[Expression]:
    """The largest parts of `expression` that use none of the names in `varying`."""
    if not names_in(expression) & varying:
        yield expression
    elif isinstance(expression, Apply):
        for argument in expression.arguments:
            yield from _coefficients(argument, varying)


def _groups(model: Model) -> Array:
    """Masks (groups, states) of each state, each population, and each set that flows join."""
    joined = {name: {name} for name in model.state_index}
    for flow in model.flows:
        if flow.source and flow.target:
            merged = joined[flow.source] | joined[flow.target]
            joined |= dict.fromkeys(merged, merged)
    groups = [
        *({name} for name in model.state_index),
        *({state.name for state in population.states} for population in model.populations),
        *joined.values(),
    ]
    masks = np.array([[name in group for name in model.state_index] for group in groups], float)
    masks[:, model.counters] = 0
    return np.unique(masks, axis=0)
