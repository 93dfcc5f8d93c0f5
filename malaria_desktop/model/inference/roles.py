"""The roles of states that a model file gives none."""

from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache

from malaria_desktop.model.expression import Apply, Expression, Name
from malaria_desktop.model.inference.dependence import Dependence
from malaria_desktop.model.inference.graphs import connected_components
from malaria_desktop.model.inference.polynomials import Expander
from malaria_desktop.model.inference.transmission import remainder_in
from malaria_desktop.model.model import Flow, Model


def total_states(expander: Expander) -> set[str]:
    """The states without a role that stand for a whole population, as N does in beta (N - I) I."""
    model = expander.model
    remainders = (remainder_in(expander, flow) for flow in model.flows if flow.infection)
    wholes = (remainder.whole for remainder in remainders if remainder)
    names = {whole.name for whole in wholes if isinstance(whole, Name)}
    return {state.name for state in model.states if not (state.role or state.infected)} & names


def counter_states(
    expander: Expander, flows: Collection[Flow], candidates: Collection[str]
) -> set[str]:
    """Those of `candidates`, which nothing depends on, that only keep a tally.

    One that nobody moves into counts events, such as cases. One that individuals move into, and
    never leave, may hold the immune or count the dead. They are dead if the model's own sum for the
    population leaves them out, or if others are born and die while they stay for ever.
    """
    infected = expander.model.infected_names
    sums = [each for each in _sums_of_states(expander) if each - infected]
    born = {flow.target for flow in flows if not flow.source}
    dying = {flow.source for flow in flows if not flow.target}
    links = [(flow.source, flow.target) for flow in flows if flow.source and flow.target]
    groups = connected_components(expander.model.state_index, links)
    counters = set()
    for name in candidates:
        sources = {flow.source for flow in flows if flow.target == name and flow.source}
        group = next(each for each in groups if name in each)
        has_turnover = any(each in born and each in dying for each in set(group) - infected)
        counts_events = name in born and not sources
        counts_deaths = sources and (has_turnover or any(sources <= each for each in sums))
        if counts_events or counts_deaths:
            counters.add(name)
    return counters


@lru_cache(maxsize=32)
def apparent_roles(model: Model) -> Mapping[str, str]:
    """Each state's role, or the one that its flows suggest, or "". They are for drawing."""
    infected = model.infected_names
    infections = [flow for flow in model.flows if flow.infection]
    dependence = Dependence(model, infected)
    infectious = set[str]().union(*(dependence.drivers(flow.rate) for flow in infections))
    roles = {flow.target: "recovered" for flow in model.flows if flow.source in infected}
    for population in model.populations:
        own = {state.name for state in population.states} - infected
        first = next((flow.source for flow in infections if flow.source in own), None)
        roles[first] = "susceptible"
    for name in infected:
        roles[name] = "exposed" if infectious and name not in infectious else "infectious"
    return {state.name: state.role or roles.get(state.name, "") for state in model.states}


def _sums_of_states(expander: Expander) -> Iterator[set[str]]:
    """The states in each plain sum, such as S + I + R, that any rate uses."""
    model = expander.model
    pending: list[Expression] = [flow.rate for flow in model.flows]
    pending += [model.definitions[name] for name in model.rate_inputs & model.definitions.keys()]
    for formula in pending:
        if not isinstance(formula, Apply):
            continue
        if formula.function == "+":
            polynomial = expander.expand(formula)
            if all(len(each) == 1 and expander.state_factors(each) for each in polynomial):
                yield expander.states_in(polynomial)
                continue
        pending += formula.arguments
