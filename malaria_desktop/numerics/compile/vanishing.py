"""What a formula becomes when some of its names are zero, such as the infected states."""

from collections.abc import Collection, Mapping

from malaria_desktop.model.expression import Apply, Expression, Name, Number, evaluate

ZERO = Number(0.0)
ONE = Number(1.0)


class ZeroSubstitution:
    """A simplifier of formulas in which every name in `zeros` is zero.

    It judges by a formula's form, so its answers hold for any values of the other names. A zero
    numerator makes a quotient zero, even if the denominator is zero too.
    """

    def __init__(self, definitions: Mapping[str, Expression], zeros: Collection[str]) -> None:
        self._known: dict[str, Expression] = dict.fromkeys(zeros, ZERO)
        for name, formula in definitions.items():
            simplified = self.simplify(formula)
            if not isinstance(simplified, Apply):
                self._known[name] = simplified

    def vanishes(self, expression: Expression) -> bool:
        """Whether `expression` is zero."""
        return self.simplify(expression) == ZERO

    def simplify(self, expression: Expression) -> Expression:
        """`expression` with the zeros put in, and whatever follows from them worked out."""
        if isinstance(expression, Name):
            return self._known.get(expression.name, expression)
        if isinstance(expression, Number):
            return expression
        return _folded(Apply(expression.function, tuple(map(self.simplify, expression.arguments))))


def _folded(node: Apply) -> Expression:
    """`node`, or something simpler if its arguments, already simplified, allow it."""
    first, last = node.arguments[0], node.arguments[-1]
    match node.function:
        case "*" | "min" | "and" if ZERO in node.arguments:
            return ZERO
        case "^" if last == ZERO or first == ONE:
            return ONE
        case "/" | "^" if first == ZERO:
            return ZERO
        case "+" if first == ZERO:
            return last
        case "+" | "-" if last == ZERO:
            return first
        case "-" if first == last:
            return ZERO
        case "/" if first == last:
            return ONE
        case "if" if isinstance(first, Number):
            return node.arguments[1] if first.value else last
        case "if" if node.arguments[1] == last:
            return last
    if all(isinstance(argument, Number) for argument in node.arguments):
        return Number(evaluate(node, {}))
    return node
