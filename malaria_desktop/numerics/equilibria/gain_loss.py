"""Each state's derivative written as gain minus loss, with neither ever negative.

For example, di/dt = b (1 - i) v - r i has the gain b v and the loss b i v + r i.

At an equilibrium log(gain / loss) = 0, which is the state's balance equation. In the logarithms of
the states it is close to linear, so Newton's method converges from far away, treats 1e-9 and 1e9
alike, and cannot step to a negative state.
"""

from functools import lru_cache

from malaria_desktop.model.expression import (
    COMPARISONS,
    TIME,
    Apply,
    Expression,
    Name,
    Number,
    names_in,
)
from malaria_desktop.model.model import Model
from malaria_desktop.numerics.compile.accurate_forms import accurate_form
from malaria_desktop.numerics.compile.codegen import ArrayFunction, array_function

# An expression that is never negative. None stands for zero.
_Part = Expression | None
# The parts (plus, minus) of an expression that equals plus - minus.
_Split = tuple[_Part, _Part]
_ZERO = Number(0.0)
_NEVER_NEGATIVE = frozenset({"exp", "sqrt", "abs", "exprel", "and", "or", "not", *COMPARISONS})


@lru_cache(maxsize=64)
def gains_and_losses(model: Model) -> ArrayFunction:
    """A function f(t, x, p) of shape (2 * states, ...): every state's gain, then every loss.

    A counter has neither, since it need not come to rest for the other states to.
    """
    splitter = _Splitter(model)
    derivatives = [
        _ZERO if index in model.counters else derivative
        for index, derivative in enumerate(model.derivatives)
    ]
    gains, losses = zip(*map(splitter.split, derivatives), strict=True)
    return array_function(model, [part or _ZERO for part in gains + losses], splitter.definitions)


class _Splitter:
    """A rewriter of a model's expressions as differences of two parts that are never negative.

    `definitions` holds the model's own, followed by those that the parts refer to.
    """

    def __init__(self, model: Model) -> None:
        self.definitions = dict(model.definitions)
        self._splits_by_name: dict[str, _Split] = {TIME: (Name(TIME), None)}
        self._varying = {TIME, *model.state_index}
        for name, quantity in model.quantities.items():
            if quantity.minimum < 0:
                self._splits_by_name[name] = self._split_by_sign(Name(name))
            else:
                self._splits_by_name[name] = Name(name), None
        for name, formula in model.definitions.items():
            if names_in(formula) & self._varying:
                self._varying.add(name)
            plus, minus = self.split(formula)
            if minus is None:
                self._splits_by_name[name] = Name(name), None
            else:
                self._splits_by_name[name] = self._share(plus), self._share(minus)

    def split(self, expression: Expression) -> _Split:
        """The parts (plus, minus) of `expression`.

        A formula in the parameters alone, such as T - 10, goes whole to the side that its value
        decides. So does one such as exp(x) - 1, whose parts would cancel.
        """
        if isinstance(expression, Apply) and accurate_form(expression, self.definitions):
            return self._split_by_sign(expression)
        plus, minus = self._multiplied_out(expression)
        if plus and minus and isinstance(expression, Apply) and self._is_constant(expression):
            return self._split_by_sign(expression)
        return plus, minus

    def _is_constant(self, expression: Expression) -> bool:
        return names_in(expression).isdisjoint(self._varying)

    def _multiplied_out(self, expression: Expression) -> _Split:
        """The parts of `expression`, found by multiplying out its differences."""
        if isinstance(expression, Name):
            return self._splits_by_name[expression.name]
        if isinstance(expression, Number):
            size = Number(abs(expression.value)) if expression.value else None
            return (size, None) if expression.value > 0 else (None, size)
        arguments = [self.split(argument) for argument in expression.arguments]
        # The first argument is a - b, and the last is c - d.
        a, b = arguments[0]
        c, d = arguments[-1]
        match expression.function:
            case "neg":
                return b, a
            case "+":
                return _add(a, c), _add(b, d)
            case "-":
                return _add(a, d), _add(b, c)
            case "*":
                # (a - b)(c - d) = (ac + bd) - (ad + bc)
                if c and d:
                    a, b = self._share(a), self._share(b)
                if a and b:
                    c, d = self._share(c), self._share(d)
                plus = _add(_multiply(a, c), _multiply(b, d))
                minus = _add(_multiply(a, d), _multiply(b, c))
                return plus, minus
            case "/" if c and not d:
                if a and b:
                    c = self._share(c)
                return _divide(a, c), _divide(b, c)
            case "if":
                then_plus, then_minus = arguments[1]
                condition = expression.arguments[0]
                return _choose(condition, then_plus, c), _choose(condition, then_minus, d)
            case "max" if not b or not d:
                return expression, None
            case "min" if not b and not d:
                return expression, None
            case function if function in _NEVER_NEGATIVE:
                return expression, None
            case "^" if not b:
                return expression, None
        return self._split_by_sign(expression)

    def _split_by_sign(self, expression: Expression) -> _Split:
        """max(x, 0) and max(-x, 0), for an x whose sign is known only once it is evaluated."""
        value = self._share(expression) or _ZERO
        plus = Apply("max", (value, _ZERO))
        minus = Apply("max", (Apply("neg", (value,)), _ZERO))
        return plus, minus

    def _share(self, part: _Part) -> _Part:
        """Make a definition of a part that is about to be used twice, and return its name.

        Otherwise a product of differences would grow exponentially.
        """
        if not isinstance(part, Apply):
            return part
        name = f"#{len(self.definitions)}"
        self.definitions[name] = part
        return Name(name)


def _add(a: _Part, b: _Part) -> _Part:
    if a and b:
        return Apply("+", (a, b))
    return a or b


def _choose(condition: Expression, a: _Part, b: _Part) -> _Part:
    return Apply("if", (condition, a or _ZERO, b or _ZERO)) if a or b else None


def _multiply(a: _Part, b: _Part) -> _Part:
    return Apply("*", (a, b)) if a and b else None


def _divide(a: _Part, b: _Part) -> _Part:
    return Apply("/", (a, b)) if a and b else None
