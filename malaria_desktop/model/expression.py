"""The expression language of model files and number fields.

Python's own parser will not do: `lambda` is a legal name here, `^` is a power, and nothing may ever be executed.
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
MAX_DEPTH = 80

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
NAME = re.compile(r"[^\W\d]\w*")
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>{NAME.pattern})|\*\*|\S"
)
_SPELLINGS = {"**": "^", "−": "-", "–": "-", "×": "*", "·": "*"}


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Apply:
    """An operator or a function, by its key in OPERATORS or FUNCTIONS."""

    function: str
    arguments: tuple[Expression, ...]


Expression = Number | Name | Apply


def parse(text: str) -> Expression:
    if len(text) > MAX_LENGTH:
        raise InputError(
            Message("the formula is longer than {limit} characters; split it up.", limit=MAX_LENGTH)
        )
    return _Parser(text).whole()


def names_in(expression: Expression) -> set[str]:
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
    """The value in floating point, or NaN where it is undefined."""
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
    """Recursive descent, with the usual precedence: -a^b is -(a^b), and a^b^c is a^(b^c)."""

    def __init__(self, text: str) -> None:
        self._tokens = list(_TOKEN.finditer(text))
        self._position = 0
        self._nesting = 0
        self._depths: dict[int, int] = {}

    def whole(self) -> Expression:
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
        self._nesting += 1
        self._limit(self._nesting)
        if self._peek() in ("+", "-"):
            factor = self._factor() if self._take() == "+" else self._apply("neg", self._factor())
        else:
            factor = self._atom()
            if self._peek() == "^":
                factor = self._apply(self._take(), factor, self._factor())
        self._nesting -= 1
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
        node = Apply(function, arguments)
        self._depths[id(node)] = 1 + max(
            self._depths.get(id(argument), 0) for argument in arguments
        )
        self._limit(self._depths[id(node)])
        return node

    def _limit(self, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise InputError(
                Message(
                    "the formula is more than {limit} steps deep; split it up.", limit=MAX_DEPTH
                )
            )

    def _peek(self) -> str:
        text = self._tokens[self._position].group() if self._position < len(self._tokens) else ""
        return _SPELLINGS.get(text, text)

    def _take(self) -> str:
        text = self._peek()
        self._position += 1
        return text

    def _require(self, symbol: str) -> None:
        if self._peek() != symbol:
            raise self._expected(f"'{symbol}'")
        self._take()

    def _expected(self, wanted: Message | str) -> InputError:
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
