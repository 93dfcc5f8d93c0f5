"""The part of a model that each parameter belongs to: a population, or transmission."""

from collections.abc import Iterable, Iterator
from enum import Enum, auto

from malaria_desktop.model.expression import Expression, Name, names_in, total
from malaria_desktop.model.inference.dependence import Dependence
from malaria_desktop.model.model import COUNTER, Flow, Model, Quantity


class Topic(Enum):
    """A group of parameters that belong to no single population."""

    TRANSMISSION = auto()
    SHARED = auto()
    """Those of several populations."""
    OTHER = auto()
    """Those that only a tally or an output uses, or that nothing does."""


Group = str | Topic
"""A population's name, or a topic."""
_Rates = list[tuple[str, Expression]]  # Each with the name of its population.


def parameter_groups(model: Model) -> dict[Group, list[Quantity]]:
    """The parameters by group, in the order of the file, except that Topic.OTHER is last."""
    owners: dict[str, Group] = {}
    for uses in _uses_by_rank(model):
        owners = _owners(uses) | owners
    groups: dict[Group, list[Quantity]] = {}
    for parameter in model.parameters:
        groups.setdefault(owners.get(parameter.name, Topic.OTHER), []).append(parameter)
    return dict(sorted(groups.items(), key=lambda item: item[0] is Topic.OTHER))


def _uses_by_rank(model: Model) -> Iterator[list[tuple[Group, set[str]]]]:
    """The names that each group uses, for one kind of use after another. The first use decides.

    A population's size, and a death rate that also decides who survives incubation, appear in new
    infections too, but describe the population.
    """
    sizes = [(each.name, each.size) for each in model.populations if each.size]
    starts = [
        (each.name, state.initial_formula)
        for each in model.populations
        for state in each.states
        if state.initial_formula
    ]
    infection_inputs = model.inputs_of(total([flow.rate for flow in model.flows if flow.infection]))
    own_flows, contact_flows = _rates_other_than_infection(model, infection_inputs)
    yield [(name, names_in(size)) for name, size in sizes]
    yield [(name, model.inputs_of(rate)) for name, rate in own_flows]
    yield [(name, names_in(start)) for name, start in starts]
    yield [(Topic.TRANSMISSION, infection_inputs)]
    yield [(name, model.inputs_of(formula)) for name, formula in contact_flows + sizes + starts]


def _owners(uses: Iterable[tuple[Group, set[str]]]) -> dict[str, Group]:
    owners: dict[str, Group] = {}
    for group, names in uses:
        for name in names:
            owners[name] = group if owners.get(name, group) == group else Topic.SHARED
    return owners


def _rates_other_than_infection(model: Model, infection_inputs: set[str]) -> tuple[_Rates, _Rates]:
    """The rates of the populations' own flows, and of those that others' infections drive.

    The latter, such as the boosting of immunity, repeat the parameters of transmission.
    """
    dependence = Dependence(model, model.infected_names)
    defined = infection_inputs & model.definitions.keys()
    forces_of_infection = {name for name in defined if dependence.vanishes(Name(name))}
    own: _Rates = []
    driven: _Rates = []
    for population in model.populations:
        members = {state.name for state in population.states if state.role != COUNTER}
        drivers = forces_of_infection | (model.infected_names - members)
        for flow in model.flows:
            if not flow.infection and (flow.source or flow.target) in members:
                is_driven = model.inputs_of(flow.rate) & drivers or _is_contact(model, flow)
                (driven if is_driven else own).append((population.name, flow.rate))
    return own, driven


def _is_contact(model: Model, flow: Flow) -> bool:
    """Whether individuals leave by `flow` only while other states are infected."""
    others = model.infected_names - {flow.source}
    if not (flow.source and model.inputs_of(flow.rate) & others):
        return False
    return Dependence(model, others).vanishes(flow.rate)
