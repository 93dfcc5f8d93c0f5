"""Writing a formula out again, with no more brackets than it needs."""

import math
from collections.abc import Mapping

from malaria_desktop.model.expression import FUNCTIONS, MAX_DEPTH, Apply, Expression, Name, Number
from malaria_desktop.model.model import Model

# Levels of precedence, from the loosest binding to the tightest.
_SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(5)
_PRECEDENCE = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "neg": _SIGN, "^": _POWER}
# Significant figures of a typeset number.
_LATEX_DIGITS = 10


class Printer:
    """A writer of expressions as plain infix text.

    `names` gives the text for each variable, and `power` that for the power operator. A subclass
    gives another notation by overriding the parts that differ.
    """

    def __init__(self, names: Mapping[str, str], power: str = "^") -> None:
        self._names = names
        self._power = power

    def write(self, formula: Expression, min_precedence: int = _SUM) -> str:
        """The text of `formula`, in brackets if it binds more loosely than `min_precedence`."""
        if isinstance(formula, Name):
            return self._names[formula.name]
        if isinstance(formula, Number):
            text = self.number(formula.value)
            precedence = _SUM if formula.value < 0 else _ATOM
        else:
            text, precedence = self.apply(formula.function, *formula.arguments)
        return self.bracket(text) if precedence < min_precedence else text

    def apply(self, function: str, *arguments: Expression) -> tuple[str, int]:
        """The text of an operator or a function with its arguments, and that text's precedence."""
        precedence = _PRECEDENCE.get(function, _ATOM)
        first, last = arguments[0], arguments[-1]
        if function == "neg":
            return "-" + self.write(first, _ATOM), _SUM
        if function == "^":
            return self.write(first, _ATOM) + self._power + self.write(last, _ATOM), precedence
        if precedence == _ATOM:
            return function + self.bracket(", ".join(map(self.write, arguments))), precedence
        # These operators associate to the left, so a - (b - c) must keep its brackets.
        left = self.write(first, precedence)
        right = self.write(last, precedence + 1)
        return f"{left} {function} {right}", precedence

    def number(self, value: float) -> str:
        """The text of a constant, at full precision."""
        return repr(value).removesuffix(".0")

    def bracket(self, text: str) -> str:
        return f"({text})"


class LatexPrinter(Printer):
    """A writer of expressions as LaTeX."""

    def apply(self, function: str, *arguments: Expression) -> tuple[str, int]:
        first, last = arguments[0], arguments[-1]
        match function:
            case "*":
                return self._product(first, last)
            case "/":
                return rf"\frac{{{self.write(first)}}}{{{self.write(last)}}}", _POWER
            case "^":
                return f"{self.write(first, _ATOM)}^{{{self.write(last)}}}", _POWER
            case "exp":
                return f"e^{{{self.write(first)}}}", _POWER
            case "sqrt":
                return rf"\sqrt{{{self.write(first)}}}", _POWER
            case "abs":
                return rf"\left|{self.write(first)}\right|", _ATOM
        text, precedence = super().apply(function, *arguments)
        if function in FUNCTIONS:
            text = "\\" + text
        return text, precedence

    def number(self, value: float) -> str:
        """The text of a constant, rounded, with any exponent as a power of ten."""
        if value == math.pi:
            return r"\pi"
        digits, _, exponent = f"{value:.{_LATEX_DIGITS}g}".partition("e")
        return rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits

    def bracket(self, text: str) -> str:
        return rf"\left({text}\right)" if r"\frac" in text else f"({text})"

    def _product(self, first: Expression, last: Expression) -> tuple[str, int]:
        # A leading minus gets no brackets of its own, so the whole product binds like a sum.
        leading_minus = isinstance(first, Apply) and first.function == "neg"
        precedence = _SUM if leading_minus else _PRODUCT
        right = self.write(last, _PRODUCT)
        left = self.write(first, precedence)
        separator = r" \cdot " if right[0].isdigit() else r" \, "
        return left + separator + right, precedence


def net_inflow(model: Model, name: str) -> Expression:
    """A state's derivative as an equation is written: its gains, then its losses one by one.

    With too many flows to chain in that way, or none, it is the entry of `model.derivatives`.
    """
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
