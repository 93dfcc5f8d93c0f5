"""Writing a formula out again, with no more brackets than it needs."""

import math
import re
from collections.abc import Mapping

from malaria_desktop.model.expression import (
    COMPARISONS,
    MAX_DEPTH,
    TIME,
    Apply,
    Expression,
    Name,
    Number,
)
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model
from malaria_desktop.model.number_format import join_list, with_decimal_mark

# Levels of precedence, from the loosest binding to the tightest.
OR, AND, NOT, COMPARISON, SUM, PRODUCT, POWER, ATOM = range(8)
_PRECEDENCE = {
    "or": OR, "and": AND, "not": NOT, **dict.fromkeys(COMPARISONS, COMPARISON),
    "+": SUM, "-": SUM, "neg": SUM, "*": PRODUCT, "/": PRODUCT, "^": POWER,
}  # fmt: skip
CONDITIONS = frozenset({*COMPARISONS, "and", "or", "not"})
"""The operators whose value is 1 or 0."""

# Significant figures of a typeset number.
_LATEX_DIGITS = 10
_LATEX_RELATIONS = {"<": "<", "<=": r"\leq", ">": ">", ">=": r"\geq", "==": "=", "!=": r"\neq"}
_LATEX_FUNCTIONS = {
    "log": r"\ln",
    "log10": r"\log_{10}",
    **{name: "\\" + name for name in ("sin", "cos", "tanh", "min", "max")},
}
# LaTeX that is taller than a line, and so needs brackets that grow.
_TALL_LATEX = (r"\frac", r"\begin")
_ENDS_WITH_WORD = re.compile(r"\\mathrm\{[^{}]*\}$")


class Printer:
    """A writer of expressions as plain infix text, which parses back to the same tree.

    `names` gives the text for each variable, and `power` that for the power operator. A subclass
    gives another notation by overriding the parts that differ.
    """

    def __init__(self, names: Mapping[str, str], power: str = "^") -> None:
        self._names = names
        self._power = power

    def write(self, formula: Expression, min_precedence: int = OR) -> str:
        """The text of `formula`, in brackets if it binds more loosely than `min_precedence`."""
        if isinstance(formula, Name):
            return self._names[formula.name]
        if isinstance(formula, Number):
            text = self.number(formula.value)
            precedence = self.number_precedence(formula.value)
        else:
            text, precedence = self.apply(formula.function, *formula.arguments)
        return self.bracket(text) if precedence < min_precedence else text

    def apply(self, function: str, *arguments: Expression) -> tuple[str, int]:
        """The text of an operator or a function with its arguments, and that text's precedence."""
        precedence = _PRECEDENCE.get(function, ATOM)
        first, last = arguments[0], arguments[-1]
        if function == "neg":
            return "-" + self.write(first, ATOM), precedence
        if function == "not":
            return "not " + self.write(first, precedence), precedence
        if function == "^":
            return self.write(first, ATOM) + self._power + self.write(last, ATOM), precedence
        if precedence == ATOM:
            return self.call(function, *arguments), precedence
        # These operators associate to the left, so a - (b - c) must keep its brackets.
        right = self.write(last, precedence + 1)
        if precedence == PRODUCT and _without_leading_minus(first):
            # A leading minus gets no brackets of its own, so the whole product binds like a sum.
            precedence = SUM
        left = self.write(first, SUM if precedence == COMPARISON else precedence)
        return f"{left} {function} {right}", precedence

    def call(self, name: str, *arguments: Expression) -> str:
        """The text of a function's name, followed by its arguments in brackets."""
        return name + self.bracket(", ".join(map(self.write, arguments)))

    def number(self, value: float) -> str:
        """The text of a constant, at full precision."""
        return "pi" if value == math.pi else repr(value).removesuffix(".0")

    def number_precedence(self, value: float) -> int:
        return SUM if value < 0 else ATOM

    def bracket(self, text: str) -> str:
        return f"({text})"


class LatexPrinter(Printer):
    """A writer of expressions as LaTeX.

    A condition that is used as a number, 1 or 0, is set in square (Iverson) brackets.
    """

    def write(self, formula: Expression, min_precedence: int = OR) -> str:
        if isinstance(formula, Apply) and formula.function == "if" and min_precedence == OR:
            return rf"\begin{{cases}} {self._cases(formula)} \end{{cases}}"
        return super().write(formula, min_precedence)

    def apply(self, function: str, *arguments: Expression) -> tuple[str, int]:
        first, last = arguments[0], arguments[-1]
        whole = Apply(function, arguments)
        if function in CONDITIONS:
            return rf"\left[{self._condition(whole)}\right]", ATOM
        if positive := _without_leading_minus(whole):
            return "-" + self.write(positive, PRODUCT), SUM
        match function:
            case "*":
                return self._product(first, last), PRODUCT
            case "/":
                return rf"\frac{{{self.write(first)}}}{{{self.write(last)}}}", POWER
            case "^":
                base = self.write(first, ATOM)
                if isinstance(first, Name) and "^" in base:
                    base = self.bracket(base)
                return f"{base}^{{{self.write(last)}}}", POWER
            case "delay":
                earlier = f"{TIME} - {self.write(arguments[1], PRODUCT)}"
                return self.write(first, ATOM) + self.bracket(earlier), POWER
            case "exp":
                return f"e^{{{self.write(first)}}}", POWER
            case "sqrt":
                return rf"\sqrt{{{self.write(first)}}}", POWER
            case "abs":
                return rf"\left|{self.write(first)}\right|", ATOM
            case "floor":
                return rf"\left\lfloor {self.write(first)} \right\rfloor", ATOM
            case "if":
                # Inside a longer formula, a closing brace shows where the cases end.
                rows = rf"\begin{{array}}{{ll}} {self._cases(whole)} \end{{array}}"
                return rf"\left\{{{rows}\right\}}", ATOM
        return super().apply(function, *arguments)

    def call(self, name: str, *arguments: Expression) -> str:
        function = _LATEX_FUNCTIONS.get(name, rf"\mathrm{{{name}}}")
        return function + self.bracket(join_list(map(self.write, arguments)))

    def number(self, value: float) -> str:
        """The text of a constant, rounded, with any exponent as a power of ten."""
        if value == math.pi:
            return r"\pi"
        digits, _, exponent = f"{value:.{_LATEX_DIGITS}g}".partition("e")
        # Braces keep LaTeX from adding space after a decimal comma.
        digits = with_decimal_mark(digits).replace(",", "{,}")
        if not exponent:
            return digits
        power = f"10^{{{int(exponent)}}}"
        return power if digits == "1" else rf"{digits} \times {power}"

    def number_precedence(self, value: float) -> int:
        return min(super().number_precedence(value), PRODUCT if "^" in self.number(value) else ATOM)

    def bracket(self, text: str) -> str:
        is_tall = any(command in text for command in _TALL_LATEX)
        return rf"\left({text}\right)" if is_tall else f"({text})"

    def _product(self, first: Expression, last: Expression) -> str:
        left = self.write(first, PRODUCT)
        right = self.write(last, PRODUCT)
        # Without a dot, 2 times a half would read as two and a half.
        is_mixed_number = left[-1].isdigit() and right.startswith(r"\frac")
        # A name of several letters would run into its neighbour.
        has_word = _ENDS_WITH_WORD.search(left) or right.startswith(r"\mathrm")
        needs_dot = right[0].isdigit() or is_mixed_number or has_word
        return left + (r" \cdot " if needs_dot else r" \, ") + right

    def _cases(self, formula: Expression) -> str:
        """A row for each branch of an `if`, and of any `if` that is its last branch."""
        rows = []
        while isinstance(formula, Apply) and formula.function == "if":
            condition, then, formula = formula.arguments
            word = _word(tr("if", "formula"))
            rows.append(rf"{self.write(then, SUM)} & \; {word} {self._condition(condition)}")
        rows.append(rf"{self.write(formula, SUM)} & \; \text{{{tr('otherwise', 'formula')}}}")
        return r" \\ ".join(rows)

    def _condition(self, formula: Expression, min_precedence: int = OR) -> str:
        """`formula` as a statement that is true or false."""
        formula = as_condition(formula)
        function = formula.function
        precedence = _PRECEDENCE[function]
        first, last = formula.arguments[0], formula.arguments[-1]
        if function in COMPARISONS:
            text = f"{self.write(first, SUM)} {_LATEX_RELATIONS[function]} {self.write(last, SUM)}"
        elif function == "not":
            text = f"{_word(tr('not', 'formula'))} {self._condition(first, ATOM)}"
        else:
            # Few readers know that "and" binds more tightly than "or", so a mixture has brackets.
            is_chain = isinstance(first, Apply) and first.function == function
            left = self._condition(first, precedence if is_chain else NOT)
            word = _word(tr("and", "formula") if function == "and" else tr("or", "formula"))
            text = rf"{left} \; {word} {self._condition(last, NOT)}"
        return self.bracket(text) if precedence < min_precedence else text


def as_condition(formula: Expression) -> Apply:
    """`formula` if it is a condition, and otherwise the test that it is not zero."""
    if isinstance(formula, Apply) and formula.function in CONDITIONS:
        return formula
    return Apply("!=", (formula, Number(0.0)))


def _word(text: str) -> str:
    """A word inside a formula, as LaTeX, with a space after it."""
    return rf"\text{{{text}}} \;"


def _without_leading_minus(formula: Expression) -> Expression | None:
    """a * b for -a * b, and likewise for a quotient; None if there is no leading minus."""
    if not isinstance(formula, Apply):
        return None
    if formula.function == "neg":
        return formula.arguments[0]
    if formula.function in ("*", "/") and (first := _without_leading_minus(formula.arguments[0])):
        return Apply(formula.function, (first, formula.arguments[1]))
    return None


def net_inflow(model: Model, name: str) -> Expression:
    """A state's derivative as the file writes it, or else as its gains and then its losses.

    With too many flows to chain in that way, or none, it is the entry of `model.derivatives`.
    """
    model = model.as_written
    if name in model.equations:
        return model.equations[name]
    gains = [flow.rate for flow in model.flows if flow.target == name]
    losses = [flow.rate for flow in model.flows if flow.source == name]
    if len(gains) + len(losses) > MAX_DEPTH or not (gains or losses):
        return model.derivatives[model.state_index[name]]
    result = gains.pop(0) if gains else _negated(losses.pop(0))
    for operator, terms in (("+", gains), ("-", losses)):
        for term in terms:
            result = Apply(operator, (result, term))
    return result


def _negated(formula: Expression) -> Expression:
    """Minus `formula`, with the sign on the first factor of a product."""
    if isinstance(formula, Apply) and formula.function == "*":
        return Apply("*", (_negated(formula.arguments[0]), formula.arguments[1]))
    return Apply("neg", (formula,))
