"""How many icons stand for each population, and for each of its compartments."""

import math
from dataclasses import dataclass

import numpy as np

from malaria_desktop.model.inference.roles import apparent_roles
from malaria_desktop.model.model import Model, Population, State
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.integrate.derived import derived_series
from malaria_desktop.numerics.integrate.individuals import members_of
from malaria_desktop.numerics.run import Run

WHOLE_TOLERANCE = 0.01
"""An amount that is within this many icons of a whole number counts as that number."""

# The most icons for all the hosts together, and for all the other populations.
_MAX_HOST_ICONS = 250
_MAX_VECTOR_ICONS = 150
# An icon stands for one of these times a power of ten.
_ROUND_SCALES = (1, 2, 5, 10)
# A population that never reaches this size is a density, and may have icons for parts of one.
_FEWEST_COUNTED = 5
# Differences below this share of a population are the solver's error.
_NEGLIGIBLE_SHARE = 1e-6
# The order in which icons are numbered. The first numbers are the first to be infected.
_ROLE_RANKS = {"infectious": 0, "exposed": 1, "susceptible": 3}
_OTHER_RANK = 2
_VACANT_RANK = 4


@dataclass(frozen=True, eq=False)
class IconGroup:
    """One population of a run, measured in icons.

    Compartments are numbered as in `states`. One more, `vacant`, holds the icons that are not
    drawn, since the population is below its largest size.
    """

    population: Population
    is_vector: bool
    """Whether it is not a host, in a model that has one."""
    states: tuple[State | None, ...]
    """None is the rest of a population whose states do not hold all of it."""
    roles: tuple[str, ...]
    scale: float
    """What one icon stands for, in the units of the states."""
    icon_count: int
    times: Array
    amounts: Array
    """The icons in each compartment, not rounded, of shape (states + 1, samples)."""

    @property
    def vacant(self) -> int:
        return len(self.states)

    @property
    def ranks(self) -> Array:
        """For each compartment, its place in the order in which icons are numbered."""
        ranks = [*(_ROLE_RANKS.get(role, _OTHER_RANK) for role in self.roles), _VACANT_RANK]
        return np.argsort(np.argsort(ranks, kind="stable"))

    def amounts_at(self, time: float) -> Array:
        """`amounts` at one time, of shape (states + 1,)."""
        after = int(np.searchsorted(self.times, time))
        near = slice(max(after - 1, 0), after + 1)
        return np.array([np.interp(time, self.times[near], row) for row in self.amounts[:, near]])

    def counts_at(self, time: float) -> Array:
        """The amounts as whole numbers with the same sum, by the largest remainder method.

        At the start, an infected compartment that would round to nobody is rounded up first, so
        that the first infection has a source.
        """
        amounts = self.amounts_at(time)
        counts = np.floor(amounts + WHOLE_TOLERANCE).astype(int)
        remainders = amounts - counts
        if time <= 0:
            infected = [bool(state and state.infected) for state in (*self.states, None)]
            remainders += infected & (counts == 0) & (remainders > WHOLE_TOLERANCE)
        spare = self.icon_count - counts.sum()
        counts[np.argsort(-remainders, kind="stable")[:spare]] += 1
        return counts

    def ranked_compartments(self, time: float) -> Array:
        """Each icon's compartment, in order of rank, so that a small change moves few icons."""
        order = np.argsort(self.ranks)
        return np.repeat(order, self.counts_at(time)[order])


def icon_groups(run: Run) -> list[IconGroup]:
    """A group for each population that has individuals, in the model's order."""
    model = run.scenario.model
    populations = [each for each in model.populations if members_of(each)]
    groups = []
    for population in populations:
        sharing = sum(each.host == population.host for each in populations)
        is_vector = not population.host and any(each.host for each in populations)
        budget = _MAX_VECTOR_ICONS if is_vector else _MAX_HOST_ICONS
        groups.append(_icon_group(run, population, is_vector, budget / sharing))
    return groups


def _role(model: Model, state: State) -> str:
    """A state's role. One that can be infected is not shown as immune, unless its file says so."""
    can_be_infected = any(flow.infection and flow.source == state.name for flow in model.flows)
    if can_be_infected and not (state.role or state.infected):
        return "susceptible"
    return apparent_roles(model)[state.name]


def _icon_group(run: Run, population: Population, is_vector: bool, budget: float) -> IconGroup:
    model = run.scenario.model
    members = members_of(population)
    states: tuple[State | None, ...] = members
    roles = tuple(_role(model, state) for state in members)
    values = np.maximum(run.states[[model.state_index[state.name] for state in members]], 0)
    size = next((each for each in derived_series(model) if each.population is population), None)
    if size:
        total = np.nan_to_num(run.series[size.name], posinf=0, neginf=0)
        rest = np.maximum(total - values.sum(axis=0), 0)
        if all(state.infected for state in members):
            states, roles = (None, *states), ("susceptible", *roles)
            values = np.vstack([rest, values])
        elif rest.max() > _NEGLIGIBLE_SHARE * total.max():
            states, roles = (*states, None), (*roles, "")
            values = np.vstack([values, rest])
    totals = values.sum(axis=0)
    peak = float(totals.max())
    scale = _round_scale(peak / budget)
    if not population.in_shares and peak >= _FEWEST_COUNTED:
        scale = max(scale, 1.0)
    count = math.ceil(peak / scale - WHOLE_TOLERANCE / 2)
    amounts = np.vstack([values / scale, np.maximum(count - totals / scale, 0)])
    return IconGroup(population, is_vector, states, roles, scale, count, run.times, amounts)


def _round_scale(least: float) -> float:
    """The smallest round number that is at least `least`, or 1 for an empty population."""
    if not least > np.finfo(float).tiny:
        return 1.0
    power = 10.0 ** math.floor(math.log10(least))
    return power * next(each for each in _ROUND_SCALES if each >= least / power - _NEGLIGIBLE_SHARE)
