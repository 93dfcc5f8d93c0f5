"""Each state's derivative written as gain minus loss, with neither ever negative.

At an equilibrium log(gain / loss) = 0. In the logarithms of the states that equation is close to linear, so Newton's
method converges from far away, treats 1e-9 and 1e9 alike, and cannot step to a negative state.
"""

from functools import lru_cache

from malaria_desktop.model.expression import TIME, Apply, Expression, Name, Number
from malaria_desktop.model.model import Model
from malaria_desktop.numerics.compile.codegen import ArrayFunction, array_function

# None stands for zero.
_Part = Expression | None
_Split = tuple[_Part, _Part]
_ZERO = Number(0.0)


@lru_cache(maxsize=64)
def gains_and_losses(model: Model) -> ArrayFunction:
    """A function giving every state's gain, then every state's loss."""
    splitter = _Splitter(model)
    gains, losses = zip(*map(splitter.split, model.derivatives), strict=True)
    return array_function(model, [part or _ZERO for part in gains + losses], splitter.definitions)


class _Splitter:
    def __init__(self, model: Model) -> None:
        self.definitions = dict(model.definitions)
        self._named: dict[str, _Split] = {TIME: (Name(TIME), None)}
        for name, quantity in model.quantities.items():
            self._named[name] = (
                self._by_sign(Name(name)) if quantity.minimum < 0 else (Name(name), None)
            )
        for name, formula in model.definitions.items():
            plus, minus = self.split(formula)
            self._named[name] = (
                (Name(name), None) if minus is None else (self._share(plus), self._share(minus))
            )

    def split(self, expression: Expression) -> _Split:
        if isinstance(expression, Name):
            return self._named[expression.name]
        if isinstance(expression, Number):
            size = Number(abs(expression.value)) if expression.value else None
            return (size, None) if expression.value > 0 else (None, size)
        parts = [self.split(argument) for argument in expression.arguments]
        (a, b), (c, d) = parts[0], parts[-1]
        match expression.function:
            case "neg":
                return b, a
            case "+":
                return _add(a, c), _add(b, d)
            case "-":
                return _add(a, d), _add(b, c)
            case "*":
                a, b = (self._share(a), self._share(b)) if c and d else (a, b)
                c, d = (self._share(c), self._share(d)) if a and b else (c, d)
                return _add(_times(a, c), _times(b, d)), _add(_times(a, d), _times(b, c))
            case "/" if c and not d:
                c = self._share(c) if a and b else c
                return _times(a, c, "/"), _times(b, c, "/")
            case "exp" | "sqrt" | "abs":
                return expression, None
            case "^" if not b:
                return expression, None
        return self._by_sign(expression)

    def _by_sign(self, expression: Expression) -> _Split:
        value = self._share(expression) or _ZERO
        return Apply("max", (value, _ZERO)), Apply("max", (Apply("neg", (value,)), _ZERO))

    def _share(self, part: _Part) -> _Part:
        """Name a part that is about to be used twice, so that products of differences do not grow exponentially."""
        if not isinstance(part, Apply):
            return part
        name = f"#{len(self.definitions)}"
        self.definitions[name] = part
        return Name(name)


def _add(a: _Part, b: _Part) -> _Part:
    return Apply("+", (a, b)) if a and b else a or b


def _times(a: _Part, b: _Part, operator: str = "*") -> _Part:
    return Apply(operator, (a, b)) if a and b else None
