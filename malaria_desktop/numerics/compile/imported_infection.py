"""Imported infection: the part of a model's rates that infects even when nobody is infected.

It may be a flow of its own, such as delta * S, or a term within a force of infection, such as the
delta in (beta * I / N + delta) * S. R0 counts only the infections that cases cause, so it is
computed from a copy of the model without such terms.
"""

from collections.abc import Collection
from dataclasses import replace
from functools import lru_cache

from malaria_desktop.model.expression import Apply, Expression, Name, evaluate, names_in
from malaria_desktop.model.model import TOTAL, Flow, Model, State
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.compile.vanishing import ONE, ZERO, ZeroSubstitution

_CACHED_MODELS = 64


def has_imports(scenario: Scenario) -> bool:
    """Whether the scenario has imported infection: whether a term for it is not zero.

    A term that depends on t or on the states counts if it can ever be other than zero.
    """
    model = scenario.model
    if not import_flows(model):
        return False
    scope = model.scope(scenario.parameters, scenario.start)
    zeros = {name for name, value in scope.items() if value == 0 and model.is_constant(Name(name))}
    substitution = ZeroSubstitution(model.definitions, empty_without_infection(model) | zeros)
    rates = (substitution.simplify(flow.rate) for flow in import_flows(model))
    return not all(_has_zero_factor(model, rate, scope) for rate in rates)


@lru_cache(maxsize=_CACHED_MODELS)
def without_imports(model: Model) -> Model:
    """The model with its imported infection left out, which is `model` itself if it has none.

    The states, the parameters and the order of the flows are the same.
    """
    imports = import_flows(model)
    if not imports:
        return model
    remover = _ImportRemover(model)
    local_rates = {flow.rate: remover.local_rate(flow) for flow in imports}
    shares = _infected_shares(model, imports, local_rates)
    totals = {state.name for state in model.states if state.role == TOTAL}

    def local(flow: Flow) -> Flow:
        # The same individuals may be counted again, as they leave a state or join a total.
        if flow.rate in local_rates and (flow in imports or flow.target in (None, *totals)):
            return replace(flow, rate=local_rates[flow.rate])
        if flow.source or flow.infection:
            return flow
        return replace(flow, rate=_without_shares(flow.rate, shares))

    definitions = {**model.definitions, **remover.definitions}
    return replace(model, flows=tuple(map(local, model.flows)), definitions=definitions)


@lru_cache(maxsize=_CACHED_MODELS)
def import_flows(model: Model) -> tuple[Flow, ...]:
    """The flows into an infected state whose formulas do not vanish with the infection."""
    return _lasting_inflows(model, empty_without_infection(model), model.infected_names)


@lru_cache(maxsize=_CACHED_MODELS)
def empty_without_infection(model: Model) -> frozenset[str]:
    """The infected states, and any others that only infection can fill, such as the recovered."""
    infected = model.infected_names
    others = {state.name for state in model.states if _may_follow_infection(model, state)}
    while True:
        substitution = ZeroSubstitution(model.definitions, infected | others)
        filled = {flow.target for flow in model.flows if not substitution.vanishes(flow.rate)}
        if others.isdisjoint(filled):
            return infected | others
        others -= filled


@lru_cache(maxsize=_CACHED_MODELS)
def carrier_states(model: Model) -> list[int]:
    """The indices of the states that pass infection on, and so make the next-generation matrix.

    They are the infected states, and any that only infection fills and that lead back to it by
    themselves, such as a dormant stage that the file does not mark as infected.
    """
    empty = empty_without_infection(model)
    carriers = set(model.infected_names)
    while True:
        unexplained = len(_lasting_inflows(model, empty, carriers))
        needed = {
            name
            for name in empty - carriers
            if len(_lasting_inflows(model, empty - {name}, carriers)) > unexplained
        }
        if not needed:
            return sorted(model.state_index[name] for name in carriers)
        carriers |= needed


def _has_zero_factor(model: Model, expression: Expression, scope: dict[str, float]) -> bool:
    """Whether the parameters alone make `expression` zero, as in max(0, T - 10) * S."""
    if model.is_constant(expression):
        return evaluate(expression, scope) == 0
    if isinstance(expression, Apply) and expression.function == "*":
        return any(_has_zero_factor(model, factor, scope) for factor in expression.arguments)
    return False


def _lasting_inflows(
    model: Model, zeros: frozenset[str], targets: Collection[str]
) -> tuple[Flow, ...]:
    """The flows into `targets` that go on if `zeros` are zero."""
    substitution = ZeroSubstitution(model.definitions, zeros)
    inflows = (flow for flow in model.flows if flow.target in targets and flow.source not in zeros)
    return tuple(flow for flow in inflows if not substitution.vanishes(flow.rate))


def _may_follow_infection(model: Model, state: State) -> bool:
    """Whether an uninfected state has an inflow, and is not where the population starts."""
    if state.infected or state.role in ("susceptible", TOTAL):
        return False
    if not any(flow.target == state.name for flow in model.flows):
        return False
    can_be_infected = any(flow.source == state.name and flow.infection for flow in model.flows)
    peers = (each for each in model.states if each.population == state.population)
    largest = max(peer.default for peer in peers if not peer.infected)
    return state.default == 0 or (state.default < largest and not can_be_infected)


class _ImportRemover:
    """A rewriter of formulas that drops the terms which do not vanish with the infection.

    `definitions` holds those of the model's definitions that have lost a term.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self._empty = empty_without_infection(model)
        self._vanishes = ZeroSubstitution(model.definitions, self._empty).vanishes
        self._by_name: dict[str, Expression | None] = {}

    @property
    def definitions(self) -> dict[str, Expression]:
        return {name: formula for name, formula in self._by_name.items() if formula}

    def local_rate(self, flow: Flow) -> Expression:
        """The flow's rate without its imported part."""
        if local := self._local(flow.rate):
            return local
        match flow.rate:
            case Apply("-", (_, loss)) if not flow.infection and self._vanishes(loss):
                return Apply("neg", (loss,))
        return ZERO

    def _local(self, expression: Expression) -> Expression | None:
        """The part of `expression` that vanishes with the infection, or None if it has none."""
        if self._vanishes(expression):
            return expression
        if isinstance(expression, Name) and expression.name in self._model.definitions:
            name = expression.name
            if name not in self._by_name:
                self._by_name[name] = self._local(self._model.definitions[name])
            return self._by_name[name]
        if not isinstance(expression, Apply) or self._is_head_count(expression):
            return None
        function, arguments = expression.function, expression.arguments
        if function == "+":
            first, second = map(self._local, arguments)
            return Apply("+", (first, second)) if first and second else first or second
        if function == "/":
            numerator = self._local(arguments[0])
            return Apply("/", (numerator, arguments[1])) if numerator else None
        if function == "if":
            branches = [self._local(branch) for branch in arguments[1:]]
            kept = (arguments[0], *(branch or ZERO for branch in branches))
            return Apply("if", kept) if any(branches) else None
        changed = Apply(function, tuple(map(self._without_inner_imports, arguments)))
        return changed if self._vanishes(changed) else None

    def _without_inner_imports(self, expression: Expression) -> Expression:
        """`expression` with the imports dropped from inside it, as from h in exp(-h)."""
        if local := self._local(expression):
            return local
        if isinstance(expression, Apply) and expression.function in ("exp", "^"):
            arguments = map(self._without_inner_imports, expression.arguments)
            return Apply(expression.function, tuple(arguments))
        return expression

    def _is_head_count(self, expression: Expression) -> bool:
        """Whether it is a sum such as S + I, whose infected part is no force of infection."""
        if isinstance(expression, Name):
            return expression.name in self._model.state_index.keys() - self._empty
        if isinstance(expression, Apply) and expression.function == "+":
            return any(map(self._is_head_count, expression.arguments))
        return False


def _infected_shares(
    model: Model, imports: tuple[Flow, ...], local_rates: dict[Expression, Expression]
) -> set[str]:
    """The parameters that may be the infected share of those who arrive from outside."""
    arrivals = [flow.rate for flow in imports if not flow.source and local_rates[flow.rate] == ZERO]
    return set[str]().union(*map(names_in, arrivals)) & model.parameter_index.keys()


def _without_shares(expression: Expression, shares: set[str]) -> Expression:
    """`expression` with 1 for each (1 - share), so that everybody arrives uninfected."""
    if not shares or not isinstance(expression, Apply):
        return expression
    if expression.function == "-" and expression.arguments in [(ONE, Name(s)) for s in shares]:
        return ONE
    arguments = tuple(_without_shares(argument, shares) for argument in expression.arguments)
    return Apply(expression.function, arguments)
