"""Each rate as a sum over the infected states, of the state times a rate per case.

For example, beta * S * I / N is I times beta * S / N. With no infection the rate per case is the
rate's derivative. In an outbreak it is not, since the derivative would also count the effect of one
more case on N, or on a susceptible share written as 1 - I.
"""

from functools import lru_cache

from malaria_desktop.model.expression import Apply, Expression, Name, total
from malaria_desktop.model.model import Model
from malaria_desktop.numerics.compile.codegen import ArrayFunction, array_function
from malaria_desktop.numerics.compile.imported_infection import carrier_states
from malaria_desktop.numerics.compile.vanishing import ONE, ZERO, ZeroSubstitution

# The rate per case of each infected state that has one, by the state's name.
_Coefficients = dict[str, Expression]


@lru_cache(maxsize=64)
def per_case_rates(model: Model) -> ArrayFunction:
    """A function f(t, x, p) of shape (flows * carriers, ...), with each flow's rates together.

    The carriers are those of carrier_states. A flow that touches none of them has only zeros.
    """
    names = [model.states[index].name for index in carrier_states(model)]
    factoriser = _Factoriser(model, names)
    rows = []
    for flow in model.flows:
        coefficients: _Coefficients = {}
        if flow.source in names or flow.target in names:
            coefficients = factoriser.coefficients(flow.rate, flow.source, flow.infection)
        rows += [coefficients.get(name, ZERO) for name in names]
    return array_function(model, rows, factoriser.definitions)


class _Factoriser:
    """A rewriter of formulas as sums of infected states times coefficients.

    `definitions` holds the model's own, followed by those that the coefficients refer to.
    """

    def __init__(self, model: Model, carriers: list[str]) -> None:
        self.definitions = dict(model.definitions)
        self._vanishes = ZeroSubstitution(model.definitions, carriers).vanishes
        self._by_name: dict[str, _Coefficients] = {name: {name: ONE} for name in carriers}
        for name, formula in model.definitions.items():
            found = self.coefficients(formula)
            self._by_name[name] = {state: self._share(each) for state, each in found.items()}

    def coefficients(
        self, expression: Expression, source: str | None = None, infection: bool = False
    ) -> _Coefficients:
        """The coefficients of `expression`. There are none unless it vanishes with the infection.

        In a product of two infected states, an infection is caused by the one that is not its
        `source`, and any other flow by its source.
        """
        if isinstance(expression, Name):
            return self._by_name.get(expression.name, {})
        if not isinstance(expression, Apply) or not self._vanishes(expression):
            return {}
        function, arguments = expression.function, expression.arguments
        parts = [self.coefficients(argument, source, infection) for argument in arguments]
        if function == "*":
            ranks = [(bool(part), (list(part) == [source]) != infection) for part in parts]
            chosen = ranks.index(max(ranks))
            return _applied("*", parts[chosen], arguments[1 - chosen])
        if function == "/":
            return _applied("/", parts[0], arguments[1])
        if function in ("+", "-", "neg") and all(map(self._vanishes, arguments)):
            return {
                state: Apply(function, tuple(part.get(state, ZERO) for part in parts))
                for state in _states_in(parts)
            }
        # Any other function, such as 1 - exp(-h), is shared out as the force h within it is.
        force = self._inner_force(expression)
        per_force = Apply("/", (expression, total(_applied_to_states(force))))
        return _applied("*", force, self._share(per_force))

    def _inner_force(self, expression: Expression) -> _Coefficients:
        """The coefficients of the first formula within `expression` that has any."""
        if isinstance(expression, Name) and expression.name in self.definitions:
            return self._inner_force(self.definitions[expression.name])
        if not isinstance(expression, Apply):
            return {}
        # A condition is no part of the value.
        arguments = (
            expression.arguments[1:] if expression.function == "if" else expression.arguments
        )
        found = (self.coefficients(each) or self._inner_force(each) for each in arguments)
        return next(filter(None, found), {})

    def _share(self, expression: Expression) -> Name:
        """Make a definition of a formula that will be used several times, and return its name."""
        name = f"#{len(self.definitions)}"
        self.definitions[name] = expression
        return Name(name)


def _applied(function: str, coefficients: _Coefficients, operand: Expression) -> _Coefficients:
    return {state: Apply(function, (each, operand)) for state, each in coefficients.items()}


def _applied_to_states(coefficients: _Coefficients) -> list[Expression]:
    return [Apply("*", (each, Name(state))) for state, each in coefficients.items()]


def _states_in(parts: list[_Coefficients]) -> list[str]:
    return list(dict.fromkeys(state for part in parts for state in part))
