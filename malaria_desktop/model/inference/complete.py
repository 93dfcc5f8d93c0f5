"""The completion of a model with everything that its file leaves out."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from malaria_desktop.model.expression import Expression, Name, Number, total
from malaria_desktop.model.inference.cures import cure_targets
from malaria_desktop.model.inference.delays import (
    DelayRemoval,
    uses_delay,
    with_delayed_losses_apart,
    without_delay,
)
from malaria_desktop.model.inference.flows import flows_from_equations
from malaria_desktop.model.inference.polynomials import Expander
from malaria_desktop.model.inference.populations import (
    MOSQUITOES,
    OTHER,
    PEOPLE,
    groups_of,
    is_in_shares,
    kinds_of,
    size_of,
)
from malaria_desktop.model.inference.roles import counter_states, total_states
from malaria_desktop.model.inference.terms import Term, terms_of
from malaria_desktop.model.inference.transmission import (
    generations_in_cycle,
    infection_flows,
    unmarked_carriers,
)
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import COUNTER, TOTAL, Flow, Model, Population


@dataclass(frozen=True)
class PopulationKeys:
    """A population's keys in a model file. None stands for one that is left out."""

    members: str | None = None
    rest: str = ""
    size: Expression | None = None
    shares: bool | None = None
    host: bool | None = None


@dataclass(frozen=True)
class Stated:
    """What a model file says that a Model cannot tell from a default. None of it is inferred."""

    uninfected: Collection[str]
    """The states with infected = false."""
    not_infections: Collection[Flow]
    """The flows with infection = false."""
    populations: Mapping[str, PopulationKeys]
    """Each population that the file names. Empty if it names none."""
    generations: bool


def complete_model(draft: Model, stated: Stated) -> Model:
    """`draft`, which has no populations yet, with the rest inferred and listed in `inferred`."""
    completion = _Completion(draft, stated)
    completion.derive_flows()
    removal = DelayRemoval(completion.model) if uses_delay(completion.model) else None
    if removal:
        completion = _Completion(removal.model, stated)
    completion.mark_infections()
    completion.assign_roles()
    completion.form_populations()
    completion.count_generations()
    model = replace(completion.model, cure_targets=cure_targets(completion.model))
    return removal.with_delays(model) if removal else model


class _Completion:
    """A model that is being completed. Each step relies on those before it."""

    def __init__(self, draft: Model, stated: Stated) -> None:
        self.model = draft
        self._stated = stated

    def derive_flows(self) -> None:
        """Make the flows from the equations, also where each equation was written as one flow."""
        if _flows_are_equations(self.model):
            equations = {
                state.name: _only_flow(self.model, state.name) for state in self.model.states
            }
            self._update(equations=equations)
            self._note(Message("Each flow is a whole equation, so they are read as equations."))
        if self.model.equations:
            self._update(flows=tuple(flows_from_equations(self._expander, self.model.equations)))
        else:
            model = self.model
            flows = (f for flow in model.flows for f in with_delayed_losses_apart(model, flow))
            self._update(flows=tuple(f for flow in flows for f in self._separated(flow)))

    def mark_infections(self) -> None:
        """Mark the new infections, unless the file marks any."""
        model = self.model
        if not model.infected or any(flow.infection for flow in model.flows):
            return
        unmarked = [
            state.name
            for state in model.states
            if state.name not in self._stated.uninfected and state.role not in (TOTAL, COUNTER)
        ]
        if carriers := unmarked_carriers(self._expander, self._paired_flows, unmarked):
            self._update_states(carriers, infected=True)
            names = self._listed(carriers)
            self._note(
                Message("Infection passes through {names}: counted as infected.", names=names)
            )
        excluded = [replace(f, rate=without_delay(f.rate)) for f in self._stated.not_infections]
        candidates = [flow for flow in model.flows if flow not in excluded]
        if infections := infection_flows(self._expander, candidates):
            flows = (replace(flow, infection=flow in infections) for flow in model.flows)
            self._update(flows=tuple(flows))
            arrows = [f"{flow.source} → {flow.target}" for flow in infections if flow.source]
            if listed := ", ".join(dict.fromkeys(arrows)):
                self._note(Message("Taken as new infections: {flows}.", flows=listed))
            if names := self._listed({f.target for f in infections if f.target and not f.source}):
                self._note(Message("New infections are taken to enter {names}.", names=names))

    def assign_roles(self) -> None:
        """Find the totals and the counters among the states that have no role."""
        model = self.model
        roleless = {state.name for state in model.states if not (state.role or state.infected)}
        if not (model.infected and roleless):
            return
        self._update_states(total_states(self._expander), role=TOTAL)
        sizes = (keys.size for keys in self._stated.populations.values() if keys.size)
        used = model.rate_inputs.union(*map(model.inputs_of, sizes))
        unused = roleless - used - {flow.source for flow in model.flows}
        if unused and (counters := counter_states(self._expander, self._paired_flows, unused)):
            self._update_states(counters, role=COUNTER)
            message = Message(
                "Taken as a tally, and left out of the population: {names}.",
                names=self._listed(counters),
            )
            self._note(message)

    def form_populations(self) -> None:
        if self._stated.populations:
            populations = self._named_populations()
        else:
            populations = self._inferred_populations()
        self._update(populations=tuple(populations))

    def count_generations(self) -> None:
        if not self._stated.generations and (count := generations_in_cycle(self.model)) > 1:
            self._update(generations=count)
            message = Message("R₀ covers a full cycle, taken as {count} infections.", count=count)
            self._note(message)

    def _separated(self, flow: Flow) -> list[Flow]:
        """`flow`, or two flows if it is an infection that subtracts recovery: beta S I - gamma I.

        R0 would otherwise be a wrong ratio of the two.
        """

        def is_recovery(term: Term) -> bool:
            factors = term.factors + term.divisors
            varying = [factor for factor in factors if not self.model.is_constant(factor)]
            return not term.positive and varying == [Name(flow.target or "")]

        terms = terms_of(flow.rate) if flow.infection else []
        recoveries = list(filter(is_recovery, terms))
        others = [term for term in terms if term not in recoveries]
        if not (recoveries and others and all(term.positive for term in others)):
            return [flow]
        message = Message(
            "What the infection into {name} subtracts is read as a flow of its own.",
            name=flow.target or "",
        )
        self._note(message)
        return [
            replace(flow, rate=total([term.rate for term in others])),
            Flow(flow.target, flow.source, total([term.rate for term in recoveries]), False),
        ]

    def _named_populations(self) -> list[Population]:
        stated = self._stated.populations
        groups = {
            name: [state.name for state in self.model.states if state.population == name]
            for name in stated
        }
        hosts = [name for name, keys in stated.items() if keys.host]
        if not hosts:
            kinds = dict(zip(groups, kinds_of(self._expander, [*groups.values()]), strict=True))
            allowed = [name for name, keys in stated.items() if keys.host is None] or [*stated]
            hosts = [name for name in allowed if kinds[name] == PEOPLE] or allowed[:1]
            if len(groups) > 1 and self.model.infected:
                self._note(Message("Prevalence refers to: {names}.", names=", ".join(hosts)))
        return [
            self._population(name, [groups[name]], keys, name in hosts)
            for name, keys in stated.items()
        ]

    def _inferred_populations(self) -> list[Population]:
        groups = groups_of(self._expander, self._paired_flows)
        kinds = kinds_of(self._expander, groups)
        if len(set(kinds)) == 1:
            return [self._population("", groups, PopulationKeys(), host=True)]
        sentences = {
            PEOPLE: Message("Taken as people: {names}."),
            MOSQUITOES: Message("Taken as mosquitoes: {names}."),
            OTHER: Message("Taken as neither people nor mosquitoes: {names}."),
        }
        self._update(populations_inferred=True)
        populations = []
        for kind, sentence in sentences.items():
            own = [group for group, each in zip(groups, kinds, strict=True) if each == kind]
            if names := [name for group in own for name in group]:
                self._update_states(names, population=kind)
                members = (name for name in names if self.model.state(name).role != COUNTER)
                self._note(sentence.with_arguments(names=self._listed(members)))
                populations.append(self._population(kind, own, PopulationKeys(), kind == PEOPLE))
        return populations

    def _population(
        self, name: str, groups: list[list[str]], keys: PopulationKeys, host: bool
    ) -> Population:
        """The population made of `groups` of states, with what `keys` leave out inferred."""
        names = [each for group in groups for each in group]
        size = keys.size or (Number(1.0) if keys.shares else None)
        in_shares = bool(keys.shares)
        if size is None:
            sizes = [size_of(self._expander, group, host) for group in groups]
            known = [each for each in sizes if each]
            size = total(known) if len(known) == len(sizes) else None
            if keys.shares is None and name != OTHER:
                in_shares = is_in_shares(self.model, names, size) or set(sizes) == {Number(1.0)}
            self._note_size(names, size, in_shares)
        states = tuple(state for state in self.model.states if state.name in names)
        members = name.lower() if keys.members is None else keys.members
        return Population(name, members, states, size, in_shares, host, keys.rest)

    def _note_size(self, names: list[str], size: Expression | None, in_shares: bool) -> None:
        """Say what was inferred, unless the size is simply the sum of the states."""
        members = (name for name in names if self.model.state(name).role not in (COUNTER, TOTAL))
        listed = self._listed(members)
        if in_shares:
            self._note(Message("Taken as shares of a population: {names}.", names=listed))
        elif isinstance(size, Number) or (isinstance(size, Name) and size.name != listed):
            value = size.name if isinstance(size, Name) else size.value
            self._note(
                Message(
                    "Taken as part of a population of {size}: {names}.", size=value, names=listed
                )
            )

    @cached_property
    def _expander(self) -> Expander:
        return Expander(self.model)

    @cached_property
    def _paired_flows(self) -> Collection[Flow]:
        """The flows, with a loss and an equal gain that a file lists apart joined into one."""
        model = self.model
        if model.equations:
            return model.flows
        one_sided = replace(
            model, flows=tuple(f for f in model.flows if not (f.source and f.target))
        )
        equations = dict(zip(model.state_index, one_sided.derivatives, strict=True))
        transfers = [flow for flow in model.flows if flow.source and flow.target]
        return transfers + flows_from_equations(self._expander, equations)

    def _update(self, **changes: Any) -> None:
        self.model = replace(self.model, **changes)
        if "_expander" in vars(self):
            self._expander.model = self.model

    def _update_states(self, names: Collection[str], **changes: Any) -> None:
        states = self.model.states
        self._update(states=tuple(replace(s, **changes) if s.name in names else s for s in states))

    def _note(self, sentence: Message) -> None:
        self._update(inferred=(*self.model.inferred, sentence))

    def _listed(self, names: Iterable[str]) -> str:
        return ", ".join(sorted(names, key=self.model.state_index.__getitem__))


def _flows_are_equations(model: Model) -> bool:
    """Whether each state has at most one flow, which enters it, and an infected one subtracts."""
    targets = [flow.target for flow in model.flows if not flow.source]
    if not len(set(targets)) == len(targets) == len(model.flows):
        return False
    rates = (flow.rate for flow in model.flows if flow.target in model.infected_names)
    return any(not term.positive for rate in rates for term in terms_of(rate))


def _only_flow(model: Model, target: str) -> Expression:
    return next((flow.rate for flow in model.flows if flow.target == target), Number(0.0))
