"""Modes: the values of the conditions on states, which a solver holds fixed between switches."""

from dataclasses import replace
from functools import lru_cache

from malaria_desktop.model.expression import Apply, Expression, Name
from malaria_desktop.model.model import Model, Quantity
from malaria_desktop.numerics.switching.features import JUMPS


@lru_cache(maxsize=64)
def with_fixed_modes(model: Model, switches: tuple[Apply, ...]) -> Model:
    """The model with one more parameter for each of `switches`, to hold its selector's value.

    Its rates do not jump, so a solver can step across a switch and then look back for it.
    """
    # No model file can declare such a name.
    modes = {switch: Name(f"#{number}") for number, switch in enumerate(switches)}

    def fixed(expression: Expression) -> Expression:
        if not isinstance(expression, Apply):
            return expression
        arguments = tuple(map(fixed, expression.arguments))
        if expression.function not in JUMPS or expression not in modes:
            return Apply(expression.function, arguments)
        if expression.function == "mod":
            dividend, divisor = arguments
            return Apply("-", (dividend, Apply("*", (divisor, modes[expression]))))
        return modes[expression]

    added = (Quantity(name=mode.name, default=0.0) for mode in modes.values())
    return replace(
        model,
        parameters=(*model.parameters, *added),
        definitions={name: fixed(formula) for name, formula in model.definitions.items()},
        flows=tuple(replace(flow, rate=fixed(flow.rate)) for flow in model.flows),
    )
