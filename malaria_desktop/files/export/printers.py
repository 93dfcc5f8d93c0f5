"""Formulas in the notations of Python and of XPPAUT."""

from collections.abc import Callable, Mapping

from malaria_desktop.model.expression import COMPARISONS, Apply, Expression, Number
from malaria_desktop.model.printing import (
    ATOM,
    CONDITIONS,
    NOT,
    OR,
    SUM,
    Printer,
    as_condition,
)

_XPP_CONNECTIVES = {"and": "&", "or": "|"}


class PythonPrinter(Printer):
    """A writer of expressions as Python. `called` collects the functions that they need.

    A division by a formula that `may_be_zero` is written as a call of `divide`.
    """

    def __init__(
        self,
        names: Mapping[str, str],
        called: set[str],
        may_be_zero: Callable[[Expression], bool] = lambda _: False,
    ) -> None:
        super().__init__(names, "**")
        self._called = called
        self._may_be_zero = may_be_zero

    def apply(self, function: str, *arguments: Expression) -> tuple[str, int]:
        if function in CONDITIONS:
            # NumPy's truth values do not add or subtract as numbers do.
            return f"float({self._condition(Apply(function, arguments))})", ATOM
        if function == "if":
            condition, then, otherwise = arguments
            test = self._condition(condition)
            return f"{self.write(then, SUM)} if {test} else {self.write(otherwise)}", OR
        if function == "/" and self._may_be_zero(arguments[1]):
            return self.call("divide", *arguments), ATOM
        return super().apply(function, *arguments)

    def call(self, name: str, *arguments: Expression) -> str:
        self._called.add(name)
        return super().call(name, *arguments)

    def _condition(self, formula: Expression, min_precedence: int = OR) -> str:
        formula = as_condition(formula)
        function, arguments = formula.function, formula.arguments
        if function in COMPARISONS:
            return super().apply(function, *arguments)[0]
        if function == "not":
            return "not " + self._condition(arguments[0], NOT)
        text = f" {function} ".join(self._condition(each, NOT) for each in arguments)
        return self.bracket(text) if min_precedence > OR else text


class XppPrinter(Printer):
    """A writer of expressions for XPPAUT. `called` collects the functions that they need.

    Its comparisons bind more tightly than arithmetic, so their operands all have brackets.
    """

    def __init__(self, names: Mapping[str, str], called: set[str]) -> None:
        super().__init__(names)
        self._called = called

    def apply(self, function: str, *arguments: Expression) -> tuple[str, int]:
        first, last = arguments[0], arguments[-1]
        if function == "!=":
            return self.apply("not", Apply("==", arguments))
        if function in COMPARISONS:
            return f"{self.write(first, ATOM)} {function} {self.write(last, ATOM)}", OR
        if function in _XPP_CONNECTIVES:
            left, right = (self.write(as_condition(each), ATOM) for each in arguments)
            return f"{left} {_XPP_CONNECTIVES[function]} {right}", OR
        match function, arguments:
            case "not", _:
                return self.call("not", as_condition(first)), OR
            case "if", (condition, then, otherwise):
                test = self.write(as_condition(condition))
                return f"if({test})then({self.write(then)})else({self.write(otherwise)})", OR
            case "floor", _:
                return self.call("flr", first), ATOM
            case "mod", _ if not (isinstance(last, Number) and last.value > 0):
                # XPPAUT's own is wrong for a negative divisor.
                return self.call("modulo", first, last), ATOM
        return super().apply(function, *arguments)

    def call(self, name: str, *arguments: Expression) -> str:
        self._called.add(name)
        return super().call(name, *arguments)
