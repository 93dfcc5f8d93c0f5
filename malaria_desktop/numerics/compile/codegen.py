"""A compiler from parsed formulas to Python functions.

The compiled source holds no text from the model file: every name and number becomes a numbered
variable, and only the parser's own operators and functions appear.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np

from malaria_desktop.model.expression import (
    COMPARISONS,
    FUNCTIONS,
    TIME,
    Expression,
    Name,
    Number,
    names_in,
)
from malaria_desktop.model.forcing import BASE, Segment
from malaria_desktop.model.model import Model
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.accurate_forms import accurate_form, compound
from malaria_desktop.numerics.compile.array_functions import ARRAY_FUNCTIONS
from malaria_desktop.numerics.compile.limits import may_be_singular, with_limits

ArrayFunction = Callable[[float | Array, Array, Array], Array]
"""f(t, states, parameters); see array_function."""
RightHandSide = Callable[[Array, float], list[float]]
"""f(y, t), as scipy.integrate.odeint calls it."""

# The names in compiled source of the operations that a formula writes otherwise.
_SOURCE_NAMES = {
    "^": "pow", "<": "lt", "<=": "le", ">": "gt", ">=": "ge", "==": "eq", "!=": "ne",
    "and": "and_", "or": "or_", "not": "not_", "if": "if_",
}  # fmt: skip
# On floats these are Python's own forms, which skip the argument that does not count. So a
# condition can guard against a division by zero.
_SCALAR_FORMS = {
    "if": "({1} if {0} else {2})",
    "and": "(1.0 if {0} and {1} else 0.0)",
    "or": "(1.0 if {0} or {1} else 0.0)",
    "not": "(0.0 if {0} else 1.0)",
    **{relation: f"(1.0 if {{0}} {relation} {{1}} else 0.0)" for relation in COMPARISONS},
}

# What decides a Term's code: its parameter, its formula and the names of its constants.
_TermSignature = tuple[str, Expression, tuple[str, ...]]


class UndefinedRateError(Exception):
    """The error that a RightHandSide raises where it has no value, at `time` and `y`.

    The arithmetic error is its __cause__.
    """

    def __init__(self, time: float, y: list[float]) -> None:
        super().__init__(time, y)
        self.time = time
        self.y = y


def array_function(
    model: Model,
    expressions: Sequence[Expression],
    definitions: Mapping[str, Expression] | None = None,
) -> ArrayFunction:
    """Compile `expressions` into one NumPy function f(t, x, p).

    x has shape (states, ...) and p has shape (parameters, ...), which must broadcast to x's. The
    result has shape (expressions, ...) and x's dtype. A value that is 0/0 with no infection is
    replaced by its limit, and any other undefined value is NaN or infinite. `definitions` replaces
    the model's own.
    """
    if definitions is None:
        definitions = model.definitions
    writer = _SourceWriter(model, definitions, np.float64)
    lines = [
        "def function(t, x, p):",
        f"    [{writer.parameters}] = p",
        f"    [{writer.states}] = x",
        f"    out = empty(({len(expressions)}, *x.shape[1:]), x.dtype)",
        "    with errstate(all='ignore'):",
        "        t = asarray(t)",
        *(f"        {line}" for line in writer.definitions_for(expressions)),
        *(f"        out[{row}] = {writer.write(each)}" for row, each in enumerate(expressions)),
        "    return out",
    ]
    helpers = {"empty": np.empty, "errstate": np.errstate, "asarray": np.asarray}
    functions = {_SOURCE_NAMES.get(name, name): each for name, each in ARRAY_FUNCTIONS.items()}
    function: ArrayFunction = writer.build(lines, {**functions, **helpers})
    if may_be_singular(model, expressions, definitions):
        return with_limits(model, function)
    return function


def right_hand_side(model: Model, segment: Segment) -> RightHandSide:
    """The derivatives in `segment` of y, which is the states followed by cumulative infections.

    The function works on Python floats, which for a system this small is several times faster
    than NumPy. Where a rate has neither a value nor a limit (see limits.py), it raises
    UndefinedRateError.
    """
    return scalar_function(model, segment)


def scalar_function(
    model: Model, segment: Segment, expressions: tuple[Expression, ...] | None = None
) -> Callable[..., list[float]]:
    """Like right_hand_side, for other `expressions` if they are given.

    If the model has more parameters than the segment, the function takes the further ones' values
    as a third argument. That is how the explicit form of a model is given its delays.
    """
    terms = segment.terms
    signatures = tuple((term.parameter, term.formula, tuple(term.constants)) for term in terms)
    # NumPy's floats would only warn where Python's raise.
    constants = [map(float, term.constants.values()) for term in terms]
    factory = _scalar_factory(model, signatures, len(segment.parameters), expressions)
    return factory(map(float, segment.parameters), constants)


@lru_cache(maxsize=256)
def _scalar_factory(
    model: Model,
    terms: tuple[_TermSignature, ...],
    given: int,
    formulas: tuple[Expression, ...] | None,
) -> Callable[[Iterable[float], Sequence[Iterable[float]]], Callable[..., list[float]]]:
    """Compile a function that takes `given` parameters and each term's constants, and gives f.

    The numbers are arguments, so that a change of value needs no new compilation.
    """
    writer = _SourceWriter(model, model.definitions, float)
    expressions = formulas or (*model.derivatives, model.incidence)
    # `setup` runs once for each segment, and `body` at every call from the solver.
    variables_of_parameters = writer.parameters.split(", ")
    setup = [f"[{', '.join(variables_of_parameters[:given])}] = parameters"]
    body = [f"[{writer.states}, _] = y.tolist()"]
    if given < len(model.parameters):
        body.append(f"[{', '.join(variables_of_parameters[given:])}] = further")
    varying = set[str]()
    for number, (parameter, formula, constants) in enumerate(terms):
        variables = {name: f"k{number}_{index}" for index, name in enumerate(constants)}
        setup.append(f"[{', '.join(variables.values())}] = constants[{number}]")
        if TIME in names_in(formula):
            varying.add(parameter)
        # A term that is constant in the segment is computed once, and not at every call.
        lines = body if parameter in varying else setup
        lines.append(writer.assign_term(parameter, formula, variables, f"f{number}"))
    body += writer.definitions_for(expressions)
    if not formulas:
        # A rate leaves one state and enters another, but is computed once.
        body += [writer.assign_shared(flow.rate) for flow in model.flows]
    body.append(f"return [{', '.join(map(writer.write, expressions))}]")
    lines = [
        "def function(parameters, constants):",
        *(f"    {line}" for line in setup),
        "    def rates(y, t, further=()):",
        "        try:",
        *(f"            {line}" for line in body),
        "        except (ArithmeticError, ValueError) as error:",
        f"            return limit(t, y, [{writer.current_parameters()}], error)",
        "    return rates",
    ]
    helpers = {"pow": math.pow, "expm1": math.expm1, "log1p": math.log1p, "compound": compound}
    # The bare exp is faster, and `limit` deals with its overflow.
    overrides = {"exp": math.exp, "limit": partial(_limit_of_rates, model, expressions)}
    return writer.build(lines, {**FUNCTIONS, **helpers, **overrides})


def _limit_of_rates(
    model: Model,
    expressions: tuple[Expression, ...],
    time: float,
    y: Array,
    parameters: list[float],
    error: Exception,
) -> list[float]:
    """The result of a RightHandSide that has met `error`, if the rates have a limit there."""
    if function := _singular_function(model, expressions):
        # The solver may try a state that is a rounding error below zero.
        values = function(time, np.maximum(y[:-1], 0.0), np.array(parameters))
        if np.isfinite(values).all():
            return list(values)
    raise UndefinedRateError(time, y.tolist()) from error


@lru_cache(maxsize=64)
def _singular_function(model: Model, expressions: tuple[Expression, ...]) -> ArrayFunction | None:
    """`expressions` on arrays, or None if none can need a limit."""
    if may_be_singular(model, expressions, model.definitions):
        return array_function(model, expressions)
    return None


class _SourceWriter:
    """A writer of the Python source for one function.

    `number_type` converts the numbers in the formulas. `parameters` and `states` are the lists of
    variables to unpack those arrays into, as source text.
    """

    def __init__(
        self,
        model: Model,
        definitions: Mapping[str, Expression],
        number_type: Callable[[float], Any],
    ) -> None:
        self._definitions = definitions
        names = (*model.quantities, *definitions)
        self._variables = {name: f"v{index}" for index, name in enumerate(names)} | {TIME: "t"}
        self._number_type = number_type
        # The variable that holds an expression, by the expression's id().
        self._shared: dict[int, str] = {}
        self._constants: dict[str, Any] = {}
        self._parameter_names = list(model.parameter_index)
        self.parameters = self.current_parameters()
        self.states = ", ".join(self._variables[name] for name in model.state_index)

    def current_parameters(self) -> str:
        """Like `parameters`, but with the variables of any terms that have been assigned."""
        return ", ".join(self._variables[name] for name in self._parameter_names)

    def definitions_for(self, expressions: Sequence[Expression]) -> list[str]:
        """The assignments of the definitions that `expressions` need, in order."""
        needed = set[str]().union(*map(names_in, expressions))
        lines = []
        for name, formula in reversed(list(self._definitions.items())):
            if name in needed:
                needed |= names_in(formula)
                lines.append(f"{self._variables[name]} = {self.write(formula)}")
        return lines[::-1]

    def assign_term(
        self, parameter: str, formula: Expression, constants: Mapping[str, str], variable: str
    ) -> str:
        """An assignment of a Term's formula to `variable`, which then stands for `parameter`."""
        scope = {BASE: self._variables[parameter], TIME: "t", **constants}
        self._variables[parameter] = variable
        return f"{variable} = {self.write(formula, scope)}"

    def assign_shared(self, expression: Expression) -> str:
        """An assignment of `expression` to a variable, which `write` then uses in its place."""
        variable = f"s{len(self._shared)}"
        line = f"{variable} = {self.write(expression)}"
        self._shared[id(expression)] = variable
        return line

    def write(self, expression: Expression, scope: Mapping[str, str] | None = None) -> str:
        """The source of `expression`. `scope` replaces the variables of the model's names."""
        if id(expression) in self._shared:
            return self._shared[id(expression)]
        if isinstance(expression, Name):
            return (scope or self._variables)[expression.name]
        if isinstance(expression, Number):
            variable = f"c{len(self._constants)}"
            self._constants[variable] = self._number_type(expression.value)
            return variable
        if scope is None:
            expression = accurate_form(expression, self._definitions) or expression
        arguments = [self.write(argument, scope) for argument in expression.arguments]
        if expression.function == "neg":
            return f"(-{arguments[0]})"
        if expression.function in ("+", "-", "*", "/"):
            return f"({arguments[0]} {expression.function} {arguments[1]})"
        if self._number_type is float and expression.function in _SCALAR_FORMS:
            return _SCALAR_FORMS[expression.function].format(*arguments)
        function = _SOURCE_NAMES.get(expression.function, expression.function)
        return f"{function}({', '.join(arguments)})"

    def build(self, lines: list[str], functions: Mapping[str, Any]) -> Any:
        """Execute `lines`, and return the `function` that they define."""
        # The built-ins stay, because NumPy's C code looks for __import__ in its caller's.
        namespace = {**functions, **self._constants}
        exec("\n".join(lines), namespace)
        return namespace["function"]
