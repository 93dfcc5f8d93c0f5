"""Starting values that are formulas, such as S = N - I."""

from collections.abc import Callable, Collection, MutableMapping
from typing import Any

from malaria_desktop.model.expression import TIME, Expression, evaluate
from malaria_desktop.model.model import Model


def apply_start_formulas(
    model: Model,
    values: MutableMapping[str, Any],
    fixed: Collection[str] = (),
    value_of: Callable[[Expression, MutableMapping[str, Any]], Any] = evaluate,
) -> None:
    """In `values`, which holds every parameter and starting value, update those with a formula.

    The states in `fixed` keep their values. `value_of` may evaluate formulas on arrays instead.
    """
    scope = {**values, TIME: 0.0}
    for name, formula in model.start_formulas.items():
        if name not in fixed:
            scope[name] = value_of(formula, scope)
            if name in values:
                values[name] = scope[name]
