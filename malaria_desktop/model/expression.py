"""The expression language of model files and number fields.

Python's own parser will not do: `lambda` is a legal name here, `^` is a power, and nothing may
ever be executed.
"""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from malaria_desktop.model.errors import InputError, unknown_name_error
from malaria_desktop.model.messages import Message

MAX_LENGTH = 2000
"""The most characters in a formula."""
MAX_DEPTH = 80
"""The deepest nesting of a formula, which keeps walks of its tree within the recursion limit."""

FUNCTIONS: dict[str, Callable[..., float]] = {
    "exp": math.exp,
    "log": math.log,
    "sqrt": math.sqrt,
    "sin": math.sin,
    "cos": math.cos,
    "abs": abs,
    "min": min,
    "max": max,
}
OPERATORS: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "neg": operator.neg,
}
TIME = "t"
RESERVED = frozenset({TIME, "pi", *FUNCTIONS})
"""The names that a model may not declare."""
NAME = re.compile(r"[^\W\d]\w*")
"""A valid name: letters of any alphabet, digits and underscores, not starting with a digit."""

_NUMBER_PATTERN = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(rf"(?P<number>{_NUMBER_PATTERN})|(?P<name>{NAME.pattern})|\*\*|\S")
# Other ways to write an operator, such as those of a formula pasted from a paper.
_OPERATOR_ALIASES = {"**": "^", "−": "-", "–": "-", "×": "*", "·": "*"}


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

    `function` is a key of OPERATORS or FUNCTIONS.
    """

    function: str
    arguments: tuple[Expression, ...]


Expression = Number | Name | Apply


def parse(text: str) -> Expression:
    """Turn a formula into an expression tree, or raise InputError. Variables are not checked."""
    if len(text) > MAX_LENGTH:
        raise InputError(
            Message("the formula is longer than {limit} characters; split it up.", limit=MAX_LENGTH)
        )
    return _Parser(text).parse()


def names_in(expression: Expression) -> set[str]:
    """The variables that appear in `expression`."""
    if isinstance(expression, Apply):
        return set().union(*map(names_in, expression.arguments))
    return {expression.name} if isinstance(expression, Name) else set()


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
    function = OPERATORS.get(expression.function) or FUNCTIONS[expression.function]
    try:
        return function(*(evaluate(argument, values) for argument in expression.arguments))
    except (ArithmeticError, ValueError):
        return math.nan


class _Parser:
    """A recursive-descent parser for one formula.

    Precedence is as usual: -a^b is -(a^b), and a^b^c is a^(b^c). The grammar is::

        sum     = product {("+" | "-") product}
        product = factor {("*" | "/") factor}
        factor  = ("+" | "-") factor | atom ["^" factor]
        atom    = number | name | function "(" sum {"," sum} ")" | "(" sum ")"
    """

    def __init__(self, text: str) -> None:
        self._tokens = list(_TOKEN.finditer(text))
        self._position = 0
        # Both depths are limited: brackets deepen only the recursion, and a long sum only the tree.
        self._recursion_depth = 0
        self._tree_depth_by_id: dict[int, int] = {}

    def parse(self) -> Expression:
        """Parse the whole text, leaving no token over."""
        expression = self._sum()
        if self._peek():
            raise self._expected(Message("an operator such as *"))
        return expression

    def _sum(self) -> Expression:
        left = self._product()
        while self._peek() in ("+", "-"):
            left = self._apply(self._take(), left, self._product())
        return left

    def _product(self) -> Expression:
        left = self._factor()
        while self._peek() in ("*", "/"):
            left = self._apply(self._take(), left, self._factor())
        return left

    def _factor(self) -> Expression:
        self._recursion_depth += 1
        _check_depth(self._recursion_depth)
        if self._peek() in ("+", "-"):
            sign = self._take()
            factor = self._factor()
            if sign == "-":
                factor = self._apply("neg", factor)
        else:
            factor = self._atom()
            if self._peek() == "^":
                factor = self._apply(self._take(), factor, self._factor())
        self._recursion_depth -= 1
        return factor

    def _atom(self) -> Expression:
        kind = self._tokens[self._position].lastgroup if self._peek() else None
        if kind == "number":
            return self._number(self._take())
        if kind == "name":
            name = self._take()
            if name in FUNCTIONS or self._peek() == "(":
                return self._call(name)
            return Number(math.pi) if name == "pi" else Name(name)
        if self._peek() != "(":
            raise self._expected(Message("a number or a name"))
        self._take()
        inner = self._sum()
        self._require(")")
        return inner

    def _number(self, text: str) -> Number:
        if math.isinf(float(text)):
            raise InputError(Message("{number} is too large; use a smaller number.", number=text))
        return Number(float(text))

    def _call(self, name: str) -> Expression:
        if name not in FUNCTIONS:
            raise unknown_name_error(Message("function"), name, FUNCTIONS)
        self._require("(")
        result = self._sum()
        if name in ("min", "max"):
            # Further arguments are nested in pairs: min(a, b, c) is min(min(a, b), c).
            self._require(",")
            result = self._apply(name, result, self._sum())
            while self._peek() == ",":
                self._take()
                result = self._apply(name, result, self._sum())
        else:
            result = self._apply(name, result)
        self._require(")")
        return result

    def _apply(self, function: str, *arguments: Expression) -> Apply:
        """Build a node, unless it would make the tree too deep."""
        node = Apply(function, arguments)
        depth = 1 + max(self._tree_depth_by_id.get(id(argument), 0) for argument in arguments)
        _check_depth(depth)
        self._tree_depth_by_id[id(node)] = depth
        return node

    def _peek(self) -> str:
        """The next token in its standard spelling, or "" at the end."""
        if self._position >= len(self._tokens):
            return ""
        text = self._tokens[self._position].group()
        return _OPERATOR_ALIASES.get(text, text)

    def _take(self) -> str:
        text = self._peek()
        self._position += 1
        return text

    def _require(self, symbol: str) -> None:
        if self._peek() != symbol:
            raise self._expected(f"'{symbol}'")
        self._take()

    def _expected(self, wanted: Message | str) -> InputError:
        """The error for finding the next token, or the end, in place of `wanted`."""
        if not self._peek():
            return InputError(Message("the formula ends too soon; add {wanted}.", wanted=wanted))
        token = self._tokens[self._position]
        message = Message(
            "found '{found}' at character {column}, where {wanted} belongs.",
            found=token.group(),
            column=token.start() + 1,
            wanted=wanted,
        )
        return InputError(message)


def _check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise InputError(
            Message("the formula is more than {limit} steps deep; split it up.", limit=MAX_DEPTH)
        )
