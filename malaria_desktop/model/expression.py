"""Formulas as trees, and their values. parser.py makes a tree from text."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

MAX_DEPTH = 80
"""The deepest nesting of a formula, which keeps walks of its tree within the recursion limit."""

# Beyond this, exp overflows.
_MAX_EXPONENT = 709.0


def _exp(x: float) -> float:
    """exp(x), which overflows to infinity as in NumPy, so that 1 / (1 + exp(x)) is then 0."""
    try:
        return math.exp(x)
    except OverflowError:
        return math.inf


def exprel(x: float) -> float:
    """(exp(x) - 1) / x, which is 1 at x = 0."""
    if x > _MAX_EXPONENT:
        return math.inf
    return math.expm1(x) / x if x else 1.0


DELAY = "delay"
"""The function delay(formula, time[, before]): the formula's value that long ago."""
FUNCTIONS: dict[str, Callable[..., float]] = {
    "exp": _exp,
    "log": math.log,
    "sqrt": math.sqrt,
    "sin": math.sin,
    "cos": math.cos,
    "abs": abs,
    "min": min,
    "max": max,
    "log10": math.log10,
    "tanh": math.tanh,
    "floor": lambda x: x // 1.0,
    "mod": operator.mod,
    "exprel": exprel,
}
COMPARISONS: dict[str, Callable[..., float]] = {
    "<": lambda a, b: float(a < b),
    "<=": lambda a, b: float(a <= b),
    ">": lambda a, b: float(a > b),
    ">=": lambda a, b: float(a >= b),
    "==": lambda a, b: float(a == b),
    "!=": lambda a, b: float(a != b),
}
"""A comparison is 1 where it holds, and 0 elsewhere."""
LOGIC: dict[str, Callable[..., float]] = {
    "and": lambda a, b: float(bool(a and b)),
    "or": lambda a, b: float(bool(a or b)),
    "not": lambda a: float(not a),
    "if": lambda condition, then, otherwise: then if condition else otherwise,
}
"""Any value other than 0 counts as true."""
OPERATORS: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "neg": operator.neg,
    **COMPARISONS,
    **LOGIC,
}
TIME = "t"
RESERVED = frozenset({TIME, "pi", "exp", "log", "sqrt", "sin", "cos", "abs", "min", "max"})
"""The names that a model may not declare.

It must never grow, since a stored model may use any other name.
"""
NAME = re.compile(r"[^\W\d]\w*")
"""A valid name: letters of any alphabet, digits and underscores, not starting with a digit."""


@dataclass(frozen=True)
class Number:
    """A numeric constant in an expression tree."""

    value: float


@dataclass(frozen=True)
class Name:
    """A variable in an expression tree, such as a parameter, a state or the time."""

    name: str


@dataclass(frozen=True)
class Apply:
    """An operator or a function applied to its arguments in an expression tree.

    `function` is DELAY, or a key of OPERATORS or FUNCTIONS.
    """

    function: str
    arguments: tuple[Expression, ...]


Expression = Number | Name | Apply


def names_in(expression: Expression) -> set[str]:
    """The variables that appear in `expression`."""
    if isinstance(expression, Apply):
        return set().union(*map(names_in, expression.arguments))
    return {expression.name} if isinstance(expression, Name) else set()


def nodes_in(expression: Expression) -> Iterator[Expression]:
    """`expression` and every part of it, with each operation before its arguments."""
    yield expression
    if isinstance(expression, Apply):
        for argument in expression.arguments:
            yield from nodes_in(argument)


def delay_calls(expression: Expression) -> list[Apply]:
    """The calls of DELAY in `expression` itself, each before any that is inside it."""
    nodes = nodes_in(expression)
    return [node for node in nodes if isinstance(node, Apply) and node.function == DELAY]


def has_delay(expression: Expression) -> bool:
    """Whether `expression` itself calls DELAY."""
    return bool(delay_calls(expression))


def substitute(expression: Expression, formulas: Mapping[str, Expression]) -> Expression:
    """`expression` with a formula in place of each variable that has one in `formulas`."""
    if isinstance(expression, Apply):
        arguments = (substitute(argument, formulas) for argument in expression.arguments)
        return Apply(expression.function, tuple(arguments))
    return formulas.get(expression.name, expression) if isinstance(expression, Name) else expression


def total(terms: list[Expression]) -> Expression:
    """The sum of `terms`, as a balanced tree so that many terms do not nest deeply."""
    if len(terms) <= 1:
        return terms[0] if terms else Number(0.0)
    half = (len(terms) + 1) // 2
    return Apply("+", (total(terms[:half]), total(terms[half:])))


def evaluate(expression: Expression, values: Mapping[str, float]) -> float:
    """The value of `expression`, given those of its variables; NaN where it is undefined."""
    if isinstance(expression, Number):
        return expression.value
    if isinstance(expression, Name):
        return values[expression.name]
    if expression.function == DELAY:  # With no past, the formula has always had its present value.
        return evaluate(expression.arguments[0], values)
    function = OPERATORS.get(expression.function) or FUNCTIONS[expression.function]
    try:
        return function(*(evaluate(argument, values) for argument in expression.arguments))
    except (ArithmeticError, ValueError):
        return math.nan
