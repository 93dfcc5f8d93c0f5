"""Which states count the same individuals, which of those are hosts, and how many there are."""

import math
from collections.abc import Collection, Mapping, Sequence

from malaria_desktop.model.expression import Expression, Name, Number, evaluate, total
from malaria_desktop.model.inference.dependence import Dependence
from malaria_desktop.model.inference.graphs import (
    connected_components,
    distances_from,
    reversed_edges,
)
from malaria_desktop.model.inference.polynomials import Expander
from malaria_desktop.model.inference.transmission import infects_susceptibles, remainder_in
from malaria_desktop.model.model import COUNTER, TOTAL, Flow, Model

# The names of inferred populations.
PEOPLE = "People"
MOSQUITOES = "Mosquitoes"
OTHER = "Other"

# The usual subscripts of states: S_h and S_v or S_m, and for two sexes S_m and S_f or S_w.
_HUMAN_SUBSCRIPT = "h"
_VECTOR_SUBSCRIPTS = {"v", "m"}
_SEX_SUBSCRIPTS = {"m", "f", "w"}
# Starting values add up to a size if they are within this share of it, as 1 and 0.01 do to 1.
_START_TOLERANCE = 0.05


def groups_of(expander: Expander, flows: Collection[Flow]) -> list[list[str]]:
    """The sets of states between which individuals move, each with its total and its counters."""
    model = expander.model
    links = [(flow.source, flow.target) for flow in flows if flow.source and flow.target]
    for flow in model.flows:
        if flow.infection and flow.target and (remainder := remainder_in(expander, flow)):
            whole = expander.states_in(expander.expand(remainder.whole))
            links += [(name, flow.target) for name in sorted(remainder.parts | whole)]
    members = [state.name for state in model.states if state.role != COUNTER]
    groups = connected_components(members, links)
    lone_totals = [each for each in groups if [model.state(n).role for n in each] == [TOTAL]]
    groups = [each for each in groups if each not in lone_totals] or [[]]
    for [name] in lone_totals:
        start = model.state(name).default
        min(groups, key=lambda group: abs(_starting_size(model, group) - start)).append(name)
    for index in model.counters:
        _group_counted(model, groups, model.states[index].name).append(model.states[index].name)
    return groups


def kinds_of(expander: Expander, groups: Sequence[Collection[str]]) -> list[str]:
    """PEOPLE, MOSQUITOES or OTHER for each group of states.

    Groups that infect each other are of different kinds, unless each also infects itself, as age
    groups do. Of two kinds, the people are those that the subscripts suggest, or else the first.
    """
    edges = _contact_edges(expander, groups)
    keys = [str(number) for number in range(len(groups))]
    infected = [key for key in keys if any(key == target for _, target in edges)]
    if not infected:
        return [PEOPLE] * len(groups)
    direct = {source for source, target in edges if source == target}
    across = [(a, b) for a, b in edges if a in infected and not {a, b} <= direct]
    across += reversed_edges(across)
    kinds = dict.fromkeys(keys, OTHER)
    for part in connected_components(infected, across):
        side = {key: steps % 2 for key, steps in distances_from(part[:1], across).items()}
        names = [[n for key in part if side[key] == s for n in groups[int(key)]] for s in (0, 1)]
        has_two_sides = all(side[a] != side[b] for a, b in across if a in part)
        host_sides = _host_sides(expander.model, names) if has_two_sides else {0, 1}
        for key in part:
            if side[key] in host_sides:
                kinds[key] = PEOPLE
            elif key not in direct:
                kinds[key] = MOSQUITOES
    return list(kinds.values())


def size_of(expander: Expander, group: Collection[str], host: bool) -> Expression | None:
    """A formula for the number of individuals in `group`, or None if the model does not give it."""
    model = expander.model
    states = [model.state(name) for name in group if model.state(name).role != COUNTER]
    if totals := [Name(state.name) for state in states if state.role == TOTAL]:
        return total([*totals])
    wholes: dict[frozenset[str], Expression] = {}
    for flow in model.flows:
        if flow.infection and flow.target in group and (found := remainder_in(expander, flow)):
            wholes[frozenset(found.parts)] = found.whole
    if wholes:
        sizes = [size for whole in wholes.values() if (size := _size_from_whole(model, whole))]
        are_disjoint = sum(map(len, wholes)) == len(frozenset().union(*wholes))
        return total(sizes) if len(sizes) == len(wholes) and are_disjoint else None
    if all(state.infected for state in states):
        return None
    constant = _size_with_recovered(expander, group) if host else None
    return constant or total([Name(state.name) for state in states])


def is_in_shares(model: Model, group: Collection[str], size: Expression | None) -> bool:
    """Whether `size` is 1, or starts at about 1 whatever the parameters are."""
    if size is None or not model.infected:
        return False
    follows_parameters = any(
        model.inputs_of(formula) & model.parameter_index.keys()
        for formula in (size, *(model.state(name).initial_formula for name in group))
        if formula
    )
    start = evaluate(size, model.default_scope)
    return not follows_parameters and math.isclose(start, 1, rel_tol=_START_TOLERANCE)


def _size_from_whole(model: Model, whole: Expression) -> Expression | None:
    """The size of a population whose susceptibles are `whole` less its other states."""
    if isinstance(whole, Name | Number):
        return whole
    # Anything else is only those who can be infected, such as the share exp(-g n) of mosquitoes.
    return Number(1.0) if evaluate(whole, model.default_scope) <= 1 else None


def _size_with_recovered(expander: Expander, group: Collection[str]) -> Expression | None:
    """The size of a population whose recovered have no state, as when SIR is written without R.

    The infected then only leave the model, and the size is the constant that infection divides by.
    """
    model = expander.model
    infected = model.infected_names.intersection(group)
    exits = {flow.target for flow in model.flows if flow.source in infected} - infected
    if exits != {None}:
        return None
    divisors = [
        expander.variables[variable]
        for flow in model.flows
        if flow.infection and flow.target in group
        for monomial in expander.expand(flow.rate)
        for variable, power in sorted(monomial)
        if power < 0
    ]
    if any(divisor.states for divisor in divisors):
        return None
    start = _starting_size(model, group)
    for size in (*(divisor.formula for divisor in divisors), Number(1.0)):
        if math.isclose(evaluate(size, model.default_scope), start, rel_tol=_START_TOLERANCE):
            return size
    return None


def _starting_size(model: Model, group: Collection[str]) -> float:
    states = map(model.state, group)
    return sum(state.default for state in states if state.role not in (COUNTER, TOTAL))


def _group_counted(model: Model, groups: list[list[str]], counter: str) -> list[str]:
    """The group whose events a counter tallies."""
    names: set[str | None] = set()
    for flow in model.flows:
        if flow.target == counter:
            names |= {flow.source} if flow.source else model.inputs_of(flow.rate)
    return max(groups, key=lambda group: len(names.intersection(group)))


def _contact_edges(expander: Expander, groups: Sequence[Collection[str]]) -> list[tuple[str, str]]:
    """An edge, between the groups' numbers as text, from each group to each that it infects."""
    model = expander.model
    key_of: Mapping[str, str] = {n: str(key) for key, group in enumerate(groups) for n in group}
    dependence = Dependence(model, model.infected_names)
    return [
        (key_of[driver], key_of[flow.target])
        for flow in model.flows
        if flow.infection and flow.target and infects_susceptibles(expander, flow)
        for driver in sorted(dependence.drivers(flow.rate))
    ]


def _host_sides(model: Model, sides: list[list[str]]) -> set[int]:
    """Which of two lists of states, that infect each other, are people."""
    subscripts = [
        {name[1:].lstrip("_")[:1].lower() for name in names if name in model.infected_names}
        for names in sides
    ]
    first, second = subscripts
    if first != second and first | second <= _SEX_SUBSCRIPTS:
        return {0, 1}
    second_is_human = _HUMAN_SUBSCRIPT in second - first
    first_is_vector = first <= _VECTOR_SUBSCRIPTS and not second <= _VECTOR_SUBSCRIPTS
    return {1} if second_is_human or first_is_vector else {0}
