"""The flows of a run, as transitions between the compartments of an icon group."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from malaria_desktop.model.inference.dependence import Dependence
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.run import Run
from malaria_desktop.numerics.studies.village.counts import IconGroup


@dataclass(frozen=True)
class Transition:
    """A way for an icon to go from one compartment to another."""

    source: int
    target: int
    carriers: frozenset[str] | None = None
    """For an infection, the states that cause it, which are none if it is imported."""


def flows_by_interval(run: Run) -> Array:
    """What each flow moves between one sample and the next, of shape (flows, samples - 1)."""
    with np.errstate(all="ignore"):
        rates = run.flow_rates()
    rates = np.nan_to_num(rates, posinf=0, neginf=0)
    return np.diff(run.times) * (rates[:, 1:] + rates[:, :-1]) / 2


def transitions_of(run: Run, group: IconGroup, moved: Array) -> dict[Transition, Array]:
    """The icons that make each transition in each interval. `moved` is from `flows_by_interval`."""
    signed = _signed_transitions(run, group, moved)
    transitions: dict[Transition, Array] = defaultdict(lambda: np.zeros(moved.shape[1]))
    for transition, icons in signed.items():
        transitions[transition] += np.maximum(icons, 0)
        transitions[Transition(transition.target, transition.source)] += np.maximum(-icons, 0)
    return {transition: icons for transition, icons in transitions.items() if icons.any()}


def _signed_transitions(run: Run, group: IconGroup, moved: Array) -> dict[Transition, Array]:
    """Like `transitions_of`, but a transition may run backwards."""
    model = run.scenario.model
    dependence = Dependence(model, model.infected_names)
    numbers = {state.name if state else None: index for index, state in enumerate(group.states)}
    elsewhere = numbers.pop(None, group.vacant)
    signed: dict[Transition, Array] = defaultdict(lambda: np.zeros(moved.shape[1]))
    for flow, icons in zip(model.flows, moved / group.scale, strict=True):
        source, target = numbers.get(flow.source, elsewhere), numbers.get(flow.target, elsewhere)
        if source == target:
            continue
        if flow.infection:
            signed[Transition(source, target, frozenset(dependence.drivers(flow.rate)))] += icons
        elif target == group.vacant:
            # A death and a birth in one compartment cancel, or icons would blink to no purpose.
            signed[Transition(target, source)] -= icons
        else:
            signed[Transition(source, target)] += icons
    if elsewhere != group.vacant:
        signed[Transition(group.vacant, elsewhere)] -= np.diff(group.amounts[group.vacant])
    # A drug round is a jump, just after the sample at its time.
    starts = [each.start for each in run.scenario.drug_rounds if each.start < run.times[-1]]
    intervals = np.unique(np.searchsorted(run.times, starts, side="right")) - 1
    for infected, susceptible in model.cure_targets.items():
        if infected in numbers:
            cure = Transition(numbers[infected], numbers.get(susceptible, elsewhere))
            falls = -np.diff(group.amounts[cure.source])[intervals]
            signed[cure][intervals] += np.maximum(falls, 0)
    return signed
