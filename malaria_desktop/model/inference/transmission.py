"""Which states are infected, which flows are new infections, and how many make a cycle."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from malaria_desktop.model.expression import Expression, Name
from malaria_desktop.model.inference.dependence import Dependence
from malaria_desktop.model.inference.graphs import distances_from, reversed_edges
from malaria_desktop.model.inference.polynomials import Expander, add, multiply_monomials
from malaria_desktop.model.inference.terms import brackets_in, terms_of
from malaria_desktop.model.model import Flow, Model


@dataclass(frozen=True)
class Remainder:
    """Susceptibles that have no state, and are written as what is left: N - I - R, or 1 - I / N."""

    whole: Expression
    parts: set[str]
    """The states that are subtracted."""


def remainder_in(expander: Expander, flow: Flow) -> Remainder | None:
    """The factor of a flow from outside that subtracts its own target from a whole, if any."""
    if flow.source:
        return None
    for term in terms_of(flow.rate):
        for bracket in brackets_in(expander.model, term):
            polynomial = expander.expand(bracket.formula)
            subtracted = [each for each, size in polynomial.items() if size < 0]
            own = [each for each in subtracted if flow.target in expander.state_factors(each)]
            if len(own) != 1:
                continue
            # Scaled so that the target's coefficient is -1.
            [target] = expander.expand(Name(flow.target or ""))
            scale = multiply_monomials(target, own[0], -1)
            scaled = {multiply_monomials(each, scale): size for each, size in polynomial.items()}
            scaled = add({}, scaled, -1 / polynomial[own[0]])
            whole = {each: size for each, size in scaled.items() if size > 0}
            parts = expander.states_in(scaled.keys() - whole.keys())
            if whole and parts.isdisjoint(expander.states_in(whole)):
                return Remainder(expander.formula_of(whole), parts)
    return None


def unmarked_carriers(
    expander: Expander, flows: Collection[Flow], candidates: Collection[str]
) -> set[str]:
    """Those of `candidates` through which infection passes on its way back to the infected states.

    An example is E in an SEIR model in which only I is marked. R0 would be 0 without them.
    """
    model = expander.model
    infected = model.infected_names
    candidates = set(candidates) - _susceptible_states(expander, flows)
    downstream = set(infected)
    while True:
        edges = _driver_edges(model, flows, downstream)
        reached = {target for _, target in edges if target in candidates}
        if reached <= downstream:
            break
        downstream |= reached
    inside = [(source, target) for source, target in edges if target in downstream]
    return distances_from(infected, reversed_edges(inside)).keys() - infected


def infection_flows(expander: Expander, flows: Collection[Flow]) -> list[Flow]:
    """The flows that consist of new infections."""
    model = expander.model
    dependence = Dependence(model, model.infected_names)
    entering = [
        flow
        for flow in flows
        if flow.target in model.infected_names and flow.source not in model.infected_names
    ]
    contacts = [flow for flow in entering if infects_susceptibles(expander, flow)]
    # A flow that the infected feed without any susceptibles, such as infected births, counts too.
    # One into a state of its own, such as shedding into water, is only a stage of the infection.
    targets = {flow.target for flow in contacts or entering}
    return [
        flow
        for flow in entering
        if flow in contacts or (flow.target in targets and dependence.drivers(flow.rate))
    ]


def infects_susceptibles(expander: Expander, flow: Flow) -> bool:
    """Whether a flow into an infected state draws on susceptibles, named or written as N - I."""
    if flow.source or remainder_in(expander, flow):
        return True
    factors = set[str]().union(*map(expander.state_factors, expander.expand(flow.rate)))
    return bool(factors - expander.model.infected_names)


def generations_in_cycle(model: Model) -> int:
    """The number of new infections in a full cycle: 2 for person to mosquito to person.

    It is the period of the next-generation matrix: the greatest common divisor of the numbers of
    infections round every loop of infected states.
    """
    dependence = Dependence(model, model.infected_names)
    weighted = [
        (driver, flow.target, int(flow.infection))
        for flow in model.flows
        if flow.target is not None and flow.target in model.infected_names
        for driver in sorted(dependence.drivers(flow.rate))
    ]
    edges = {(source, target) for source, target, _ in weighted}
    period = 0
    unvisited = set(model.infected_names)
    while unvisited:
        root = min(unvisited)
        loop = distances_from([root], edges).keys() & distances_from([root], reversed_edges(edges))
        unvisited -= loop
        # Two paths from the root to one state differ by a multiple of the period.
        counts = {root: 0}
        queue = [root]
        for state in queue:
            for source, target, weight in weighted:
                if source == state and target in loop:
                    if target not in counts:
                        counts[target] = counts[state] + weight
                        queue.append(target)
                    period = math.gcd(period, counts[state] + weight - counts[target])
    return period or 1


def _driver_edges(
    model: Model, flows: Collection[Flow], infected: Collection[str]
) -> set[tuple[str, str]]:
    """An edge from each of `infected` to each state that it feeds."""
    dependence = Dependence(model, infected)
    return {
        (driver, flow.target)
        for flow in flows
        if flow.target
        for driver in dependence.drivers(flow.rate)
    }


def _susceptible_states(expander: Expander, flows: Collection[Flow]) -> set[str]:
    """The states that are left by contact with another state, and the wholes such as N in N - I."""
    contacts = set()
    wholes = set()
    for flow in flows:
        others = expander.states_in(expander.expand(flow.rate), numerator_only=True) - {flow.source}
        if flow.source and flow.target and others:
            contacts.add(flow.source)
        if remainder := remainder_in(expander, flow):
            wholes |= expander.states_in(expander.expand(remainder.whole))
    dormant = {name for name in contacts if _relapses(expander, flows, name, contacts - {name})}
    return wholes | (contacts - dormant)


def _relapses(expander: Expander, flows: Collection[Flow], name: str, others: set[str]) -> bool:
    """Whether a state that can be infected anew also holds a dormant infection, as in vivax.

    It then falls ill by itself, at a rate that the `others` who can be infected do not share, as
    they would an import. And it empties without infection: nobody is born into it, and some leave.
    """
    infected = expander.model.infected_names

    def spontaneous_causes(sources: set[str]) -> set[int]:
        return {
            variable
            for flow in flows
            if flow.source in sources and flow.target in infected
            for monomial in expander.expand(flow.rate)
            if expander.states_in([monomial]) == {flow.source}
            for variable, _ in monomial - expander.state_part(monomial)
        }

    own = spontaneous_causes({name})
    is_filled = any(flow.target == name and flow.source in (None, *others) for flow in flows)
    empties = any(flow.source == name and flow.target in (None, *others) for flow in flows)
    is_own = bool(own and others) and own.isdisjoint(spontaneous_causes(others))
    return is_own and empties and not is_filled
