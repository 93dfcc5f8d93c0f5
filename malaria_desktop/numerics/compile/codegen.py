"""Turning parsed formulas into fast Python functions.

The source that is compiled holds nothing from the model file: every name and number becomes a numbered slot, and
only the parser's own operators and functions appear.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from malaria_desktop.model.expression import FUNCTIONS, TIME, Expression, Name, Number, names_in
from malaria_desktop.model.model import Model
from malaria_desktop.numerics.arrays import Array

ArrayFunction = Callable[[Any, Array, Array], Array]
RightHandSide = Callable[[Array, float], list[float]]

# min, max and abs choose by the real part, so that a complex step passes through them as a derivative.
_ARRAY_FUNCTIONS = {
    **{name: getattr(np, name) for name in ("exp", "log", "sqrt", "sin", "cos")},
    "pow": np.power,
    "abs": lambda a: np.where(a.real < 0, -a, a),
    "min": lambda a, b: np.where(a.real > b.real, b, a),
    "max": lambda a, b: np.where(a.real < b.real, b, a),
}


def array_function(
    model: Model,
    expressions: Sequence[Expression],
    definitions: Mapping[str, Expression] | None = None,
) -> ArrayFunction:
    """f(t, x, p), with x of shape (states, ...) and p of shape (parameters, ...), giving (expressions, ...).

    x decides the shape and type of the result. What is undefined comes out as NaN or infinity.
    """
    writer = _Writer(model, model.definitions if definitions is None else definitions, np.float64)
    lines = [
        "def function(t, x, p):",
        f"    [{writer.parameters}] = p",
        f"    [{writer.states}] = x",
        f"    out = empty(({len(expressions)}, *x.shape[1:]), x.dtype)",
        "    with errstate(all='ignore'):",
        "        t = asarray(t)",
        *(f"        {line}" for line in writer.definitions_for(expressions)),
        *(
            f"        out[{row}] = {writer.write(formula)}"
            for row, formula in enumerate(expressions)
        ),
        "    return out",
    ]
    return writer.build(
        lines,
        _ARRAY_FUNCTIONS | {"empty": np.empty, "errstate": np.errstate, "asarray": np.asarray},
    )


def right_hand_side(model: Model, seasonal: Sequence[str]) -> Callable[..., RightHandSide]:
    """make(parameters, seasons) gives odeint's function for the states, followed by cumulative infections.

    `seasons` holds (mean, amplitude, angular frequency, peak) for each name in `seasonal`. The function works on
    plain floats, which for a system this small is several times faster than NumPy.
    """
    writer = _Writer(model, model.definitions, float)
    expressions = (*model.derivatives, model.incidence)
    waves = ", ".join(f"(m{k}, a{k}, w{k}, d{k})" for k in range(len(seasonal)))
    lines = [
        "def function(parameters, seasons):",
        f"    [{writer.parameters}] = parameters",
        f"    [{waves}] = seasons",
        "    def rates(y, t):",
        f"        [{writer.states}, _] = y.tolist()",
        *(
            f"        {writer.write(Name(name))} = m{k} * (1 + a{k} * cos(w{k} * (t - d{k})))"
            for k, name in enumerate(seasonal)
        ),
        *(f"        {line}" for line in writer.definitions_for(expressions)),
        # Each rate leaves one state and enters another, but is worked out once.
        *(f"        {writer.share(flow.rate)}" for flow in model.flows),
        f"        return [{', '.join(map(writer.write, expressions))}]",
        "    return rates",
    ]
    return writer.build(lines, FUNCTIONS | {"pow": math.pow})


class _Writer:
    def __init__(
        self, model: Model, definitions: Mapping[str, Expression], number: Callable[[float], Any]
    ) -> None:
        self._definitions = definitions
        self._slots = {
            name: f"v{slot}" for slot, name in enumerate((*model.quantities, *definitions))
        } | {TIME: "t"}
        self._number = number
        self._shared: dict[int, str] = {}
        self._constants: dict[str, Any] = {}
        self.parameters = ", ".join(self._slots[parameter.name] for parameter in model.parameters)
        self.states = ", ".join(self._slots[state.name] for state in model.states)

    def definitions_for(self, expressions: Sequence[Expression]) -> list[str]:
        needed = set[str]().union(*map(names_in, expressions))
        lines = []
        for name, formula in reversed(list(self._definitions.items())):
            if name in needed:
                needed |= names_in(formula)
                lines.append(f"{self._slots[name]} = {self.write(formula)}")
        return lines[::-1]

    def share(self, expression: Expression) -> str:
        """A line that gives `expression` a slot, which `write` then uses in its place."""
        line = f"s{len(self._shared)} = {self.write(expression)}"
        self._shared[id(expression)] = f"s{len(self._shared)}"
        return line

    def write(self, expression: Expression) -> str:
        if id(expression) in self._shared:
            return self._shared[id(expression)]
        if isinstance(expression, Name):
            return self._slots[expression.name]
        if isinstance(expression, Number):
            slot = f"c{len(self._constants)}"
            self._constants[slot] = self._number(expression.value)
            return slot
        arguments = [self.write(argument) for argument in expression.arguments]
        if expression.function == "neg":
            return f"(-{arguments[0]})"
        if expression.function in ("+", "-", "*", "/"):
            return f"({arguments[0]} {expression.function} {arguments[1]})"
        return f"{'pow' if expression.function == '^' else expression.function}({', '.join(arguments)})"

    def build(self, lines: list[str], functions: Mapping[str, Any]) -> Any:
        # NumPy's C code looks for __import__ among the built-ins of whichever frame calls it, so they stay.
        namespace = {**functions, **self._constants}
        exec("\n".join(lines), namespace)
        return namespace["function"]
