"""How a rate depends on the infected states, read from its formula and not from any values."""

from collections.abc import Collection

from malaria_desktop.model.expression import Apply, Expression, Name, Number, evaluate
from malaria_desktop.model.model import Model


class Dependence:
    """What becomes of a model's formulas as the states `infected` go to zero."""

    def __init__(self, model: Model, infected: Collection[str]) -> None:
        self._values: dict[str, float | None] = dict.fromkeys(infected, 0.0)
        self._drivers = {name: {name} for name in infected}
        for name, formula in model.definitions.items():
            self._values[name], self._drivers[name] = self._visit(formula)

    def vanishes(self, formula: Expression) -> bool:
        """Whether `formula` is zero without infection, whatever the other values are."""
        return self._visit(formula)[0] == 0

    def drivers(self, formula: Expression) -> set[str]:
        """The infected states of which a few individuals would by themselves raise `formula`.

        For beta * I * (1 - I - E) / (S + E + I), that is I alone.
        """
        return self._visit(formula)[1]

    def _visit(self, formula: Expression) -> tuple[float | None, set[str]]:
        """The value without infection, or None if other names decide it; and the drivers."""
        if isinstance(formula, Number):
            return formula.value, set()
        if isinstance(formula, Name):
            return self._values.get(formula.name), self._drivers.get(formula.name, set())
        values, drivers = zip(*map(self._visit, formula.arguments), strict=True)
        value = _partial_value(formula.function, values)
        match formula.function:
            case "*" if values[0] == 0 and values[1] == 0:
                return value, set()
            case "*" if 0 in values:
                return value, drivers[values.index(0)]
            case "/" | "^":
                return value, drivers[0]
            case "-" if value != 0:
                return value, drivers[0]
            case "if":
                return value, drivers[1] | drivers[2]
        return value, set().union(*drivers)


def _partial_value(function: str, values: tuple[float | None, ...]) -> float | None:
    """The result of `function`, where None is an unknown value that is taken to be positive."""
    if function in ("*", "min") and 0 in values:
        return 0.0
    if function in ("/", "^") and values[0] == 0:
        return 0.0
    if function == "if" and values[1] == values[2]:
        return values[1]
    numbers = tuple(Number(value) for value in values if value is not None)
    return evaluate(Apply(function, numbers), {}) if len(numbers) == len(values) else None
