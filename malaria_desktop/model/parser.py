"""The parser of the formulas in model files and number fields.

Python's own parser will not do: `lambda` is a legal name here, `^` is a power, and nothing may
ever be executed.
"""

import math
import re
from collections.abc import Collection

from malaria_desktop.model.errors import InputError, NameKind, unknown_name_error
from malaria_desktop.model.expression import (
    COMPARISONS,
    DELAY,
    FUNCTIONS,
    MAX_DEPTH,
    NAME,
    RESERVED,
    Apply,
    Expression,
    Name,
    Number,
)
from malaria_desktop.model.messages import Message

MAX_LENGTH = 2000
"""The most characters in a formula."""

# The function in the tree, by the name that a formula calls.
_CALLS = {**{name: name for name in (*FUNCTIONS, DELAY)}, "ln": "log", "pow": "^", "if": "if"}
CALLABLE = frozenset(_CALLS)
"""The names that a formula may call."""
# The number of arguments of each function that takes more than one. Some may have more.
_ARGUMENT_COUNTS = {"min": 2, "max": 2, "mod": 2, "^": 2, "if": 3, DELAY: 2}

NUMBER_PATTERN = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
"""A number in a formula, without a sign."""
_TOKEN = re.compile(rf"(?P<number>{NUMBER_PATTERN})|(?P<name>{NAME.pattern})|\*\*|[<>=!]=|\S")
# Other ways to write an operator, such as those of a formula pasted from a paper.
_OPERATOR_ALIASES = {
    "**": "^", "−": "-", "–": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">=", "≠": "!=",
}  # fmt: skip


def parse(text: str, declared: Collection[str] = ()) -> Expression:
    """Turn a formula into an expression tree, or raise InputError. Variables are not checked.

    A name in `declared` is a variable, even if a function or a keyword is spelt the same.
    """
    if len(text) > MAX_LENGTH:
        raise InputError(
            Message("the formula is longer than {limit} characters; split it up.", limit=MAX_LENGTH)
        )
    return _Parser(text, declared).parse()


class _Parser:
    """A recursive-descent parser for one formula.

    Precedence is as usual: -a^b is -(a^b), and a^b^c is a^(b^c). The grammar is::

        either     = both {"or" both}
        both       = comparison {"and" comparison}
        comparison = "not" comparison | sum [relation sum [relation sum]]
        sum        = product {("+" | "-") product}
        product    = factor {("*" | "/") factor}
        factor     = ("+" | "-") factor | atom ["^" factor]
        atom       = number | name | function "(" either {"," either} ")" | "(" either ")"
    """

    def __init__(self, text: str, declared: Collection[str]) -> None:
        self._tokens = list(_TOKEN.finditer(text))
        self._declared = declared
        self._position = 0
        # Both depths are limited: brackets deepen only the recursion, and a long sum only the tree.
        self._recursion_depth = 0
        self._tree_depth_by_id: dict[int, int] = {}
        self._range_count = 0

    def parse(self) -> Expression:
        """Parse the whole text, leaving no token over."""
        expression = self._either()
        if self._peek():
            raise self._expected(Message("an operator such as *"))
        return expression

    def _either(self) -> Expression:
        left = self._both()
        while self._peek() == "or":
            left = self._apply(self._take(), left, self._both())
        return left

    def _both(self) -> Expression:
        left = self._comparison()
        while self._peek() == "and":
            left = self._apply(self._take(), left, self._comparison())
        return left

    def _comparison(self) -> Expression:
        negations = 0
        while self._peek() == "not" and "not" not in self._declared:
            self._take()
            negations += 1
        result = self._sum()
        if self._peek() in COMPARISONS:
            relation = self._take()
            ranges_before = self._range_count
            middle = self._sum()
            result = self._apply(relation, result, middle)
            # a < b < c is a < b and b < c. If b could hold such a range too, each level of
            # nesting would double the tree.
            if self._peek() in COMPARISONS and self._range_count == ranges_before:
                self._range_count += 1
                result = self._apply("and", result, self._apply(self._take(), middle, self._sum()))
        for _ in range(negations):
            result = self._apply("not", result)
        return result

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
            if self._peek() == "(" or (name in RESERVED and name in FUNCTIONS):
                return self._call(name)
            return Number(math.pi) if name == "pi" else Name(name)
        if self._peek() != "(":
            raise self._expected(Message("a number or a name"))
        self._take()
        inner = self._either()
        self._require(")")
        return inner

    def _number(self, text: str) -> Number:
        if math.isinf(float(text)):
            raise InputError(Message("{number} is too large; use a smaller number.", number=text))
        return Number(float(text))

    def _call(self, name: str) -> Expression:
        if name in self._declared:
            message = Message(
                "{name} is one of this model's names, not a function; put * before the bracket.",
                name=name,
            )
            raise InputError(message)
        if name not in _CALLS:
            raise unknown_name_error(NameKind.FUNCTION, name, _CALLS)
        function = _CALLS[name]
        self._require("(")
        arguments = [self._either()]
        while len(arguments) < _ARGUMENT_COUNTS.get(function, 1):
            self._require(",")
            arguments.append(self._either())
        if function == DELAY and self._peek() == ",":
            self._take()
            arguments.append(self._either())
        result = self._apply(function, *arguments)
        # Further arguments are nested in pairs: min(a, b, c) is min(min(a, b), c).
        while function in ("min", "max") and self._peek() == ",":
            self._take()
            result = self._apply(function, result, self._either())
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
