"""The effective reproduction number: the cases that one case would cause if the state stayed as is.

It is the spectral radius of F V^-1, as R0 is, with the rates per infected individual in the
present state in place of those in the disease-free one. For SIR that gives R0 S / N. At any
endemic equilibrium without imported cases it is exactly 1, which the Jacobian's F and V would not
give: they also count how further cases use up the susceptible.
"""

import numpy as np

from malaria_desktop.model.model import Model
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.system import COMPLEX_STEP, system_of
from malaria_desktop.numerics.equilibria.next_generation import spectral_radius
from malaria_desktop.numerics.integrate.derived import effective_r_series

# An infected state counts as at least this share of all states, so that it has a rate per head.
_TRACE_SHARE = 1e-12
# Samples are taken this many at a time, to bound the memory.
_BLOCK_SAMPLES = 4096


def effective_r(model: Model, times: float | Array, states: Array, parameters: Array) -> Array:
    """The effective reproduction number for a full cycle of transmission, of shape (samples,).

    `states` is (states, samples) and `parameters` is (parameters, samples). It is NaN where it is
    undefined, and infinite where an infection never ends.
    """
    count = states.shape[1]
    if not effective_r_series(model):
        return np.full(count, np.nan)
    times = np.broadcast_to(times, count)
    blocks = [slice(first, first + _BLOCK_SAMPLES) for first in range(0, count, _BLOCK_SAMPLES)]
    with np.errstate(all="ignore"):
        radii = [
            spectral_radius(*_matrices(model, times[part], states[:, part], parameters[:, part]))
            for part in blocks
        ]
        return np.concatenate(radii) ** model.generations


def _matrices(model: Model, times: Array, states: Array, parameters: Array) -> tuple[Array, Array]:
    """F and V, both (samples, infected, infected), such that the infected follow (F - V) x."""
    system = system_of(model)
    infected = model.infected
    trace = _TRACE_SHARE * np.maximum(np.delete(states, model.counters, axis=0).max(axis=0), 1e-100)
    present = states.copy()
    present[infected] = np.maximum(states[infected], trace)
    rates = system.rates(times, present, parameters)
    causes = _rates_per_cause(model, times, present, parameters, trace)

    row_of = {model.states[index].name: row for row, index in enumerate(infected)}
    infections = np.zeros((len(infected), len(infected), len(times)))
    transitions = np.zeros_like(infections)
    for number, flow in enumerate(model.flows):
        source, target = row_of.get(flow.source or ""), row_of.get(flow.target or "")
        if source is not None:
            per_head = rates[number] / present[infected[source]]
            transitions[source, source] += per_head
        if target is None:
            continue
        if flow.infection:
            infections[target] += causes[number]
        elif source is not None:
            transitions[target, source] -= per_head
        else:
            transitions[target] -= causes[number]
    return np.moveaxis(infections, -1, 0), np.moveaxis(transitions, -1, 0)


def _rates_per_cause(
    model: Model, times: Array, states: Array, parameters: Array, trace: Array
) -> Array:
    """Each flow's rate per individual of each infected state, of shape (flows, infected, samples).

    A flow is shared among the infected states by how much each raises it when infection is rare.
    What flows even then is imported, and is left out.
    """
    system = system_of(model)
    infected = model.infected
    rare = states.copy()
    rare[infected] = trace
    steps = 1j * COMPLEX_STEP * np.eye(len(states))[:, infected, None]
    stepped = system.rates(times, rare[:, None] + steps, parameters)
    slopes = np.maximum(stepped.imag / COMPLEX_STEP, 0.0)
    imported = stepped[:, 0].real - slopes.sum(axis=1) * trace
    # Rounding leaves a remainder where nothing is imported.
    imported = np.where(imported > slopes.sum(axis=1) * trace, imported, 0.0)
    linear = (slopes * states[infected]).sum(axis=1) + imported
    saturation = np.where(linear > 0, system.rates(times, states, parameters) / linear, 0.0)
    return slopes * np.maximum(saturation, 0.0)[:, None]
