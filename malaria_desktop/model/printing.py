"""Writing a formula out again, with no more brackets than it needs."""

import math
from collections.abc import Mapping

from malaria_desktop.model.expression import FUNCTIONS, MAX_DEPTH, Apply, Expression, Name, Number
from malaria_desktop.model.model import Model

_SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(5)
_RANKS = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "neg": _SIGN, "^": _POWER}


class Printer:
    """Writes plain infix text. A subclass gives another notation by overriding the parts that differ."""

    def __init__(self, names: Mapping[str, str], power: str = "^") -> None:
        self._names, self._power = names, power

    def write(self, formula: Expression, at_least: int = _SUM) -> str:
        """`formula`, in brackets if it binds more loosely than `at_least`."""
        if isinstance(formula, Name):
            return self._names[formula.name]
        if isinstance(formula, Number):
            text, rank = self.number(formula.value), _SUM if formula.value < 0 else _ATOM
        else:
            text, rank = self.apply(formula.function, *formula.arguments)
        return self.bracket(text) if rank < at_least else text

    def apply(self, function: str, *arguments: Expression) -> tuple[str, int]:
        """The text, and how tightly it binds."""
        rank, first, last = _RANKS.get(function, _ATOM), arguments[0], arguments[-1]
        if function == "neg":
            return "-" + self.write(first, _ATOM), _SUM
        if function == "^":
            return self.write(first, _ATOM) + self._power + self.write(last, _ATOM), rank
        if rank == _ATOM:
            return function + self.bracket(", ".join(map(self.write, arguments))), rank
        return f"{self.write(first, rank)} {function} {self.write(last, rank + 1)}", rank

    def number(self, value: float) -> str:
        return repr(value).removesuffix(".0")

    def bracket(self, text: str) -> str:
        return f"({text})"


class LatexPrinter(Printer):
    def apply(self, function: str, *arguments: Expression) -> tuple[str, int]:
        first, last = arguments[0], arguments[-1]
        match function:
            case "*":
                right = self.write(last, _PRODUCT)
                leading_minus = isinstance(first, Apply) and first.function == "neg"
                left = self.write(first, _SUM if leading_minus else _PRODUCT)
                times = r" \cdot " if right[0].isdigit() else r" \, "
                return left + times + right, _SUM if leading_minus else _PRODUCT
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
        text, rank = super().apply(function, *arguments)
        return ("\\" + text if function in FUNCTIONS else text), rank

    def number(self, value: float) -> str:
        digits, _, exponent = f"{value:.10g}".partition("e")
        if value == math.pi:
            return r"\pi"
        return rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits

    def bracket(self, text: str) -> str:
        return rf"\left({text}\right)" if r"\frac" in text else f"({text})"


def net_inflow(model: Model, name: str) -> Expression:
    """A state's gains, then its losses one by one, as an equation is written."""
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
    if isinstance(formula, Apply) and formula.function == "*":
        return Apply("*", (_negated(formula.arguments[0]), formula.arguments[1]))
    return Apply("neg", (formula,))
