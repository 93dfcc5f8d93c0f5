"""What the interventions in a scenario achieve."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.analysis import threshold_r0
from malaria_desktop.numerics.run import Run


@dataclass(frozen=True, eq=False)
class InterventionImpact:
    """The effect of a scenario's interventions, against the run `without` them."""

    without: Run
    averted: float
    """The cumulative infections without the interventions, less those with them."""
    averted_share: float
    """`averted` as a share of the infections without them, or 0 if there are none."""
    infected_time_averted: float
    """The same for the number of infected hosts, integrated over time in the model's unit."""
    infected_time_share: float
    leaves_more_susceptible: bool
    """Whether more hosts are susceptible with them, on average. That can add infections."""
    r0: float | None
    """The lowest R0 that they would hold, if they lasted; None if none changes a rate."""
    wanes: bool = False
    """Whether any of them wears out, so that `r0` holds only at first."""


def with_permanent_interventions(scenario: Scenario, time: float) -> Scenario:
    """The scenario as it would be if the interventions in force at `time` were permanent."""
    parameters = replace(scenario, earlier=(), drivers=()).mean_parameters_at(time)
    return replace(scenario.with_seasons_only(), parameters=parameters)


def intervention_impact(run: Run, without: Run) -> InterventionImpact:
    """Compare a run with the same one `without` interventions, up to the last time of `run`."""
    r0 = _lowest_controlled_r0(run.scenario)
    baseline = float(np.interp(run.times[-1], without.times, without.values[-1]))
    averted = baseline - float(run.values[-1, -1])
    averted_share = averted / baseline if baseline else 0.0
    infected, susceptible = _host_times(run, run.times[-1])
    infected_without, susceptible_without = _host_times(without, run.times[-1])
    time_averted = infected_without - infected
    time_share = time_averted / infected_without if infected_without else 0.0
    more_susceptible = susceptible > susceptible_without
    wanes = any(measure.wanes for measure in run.scenario.measures)
    return InterventionImpact(
        without, averted, averted_share, time_averted, time_share, more_susceptible, r0, wanes
    )


def _host_times(run: Run, end: float) -> tuple[float, float]:
    """The numbers of infected and of susceptible hosts, each integrated from 0 to `end`.

    If the model keeps no susceptible state, the second is minus the first, which compares alike.
    """
    model = run.scenario.model
    states = [state for host in model.hosts for state in host.states]
    sources = {flow.source for flow in model.flows if flow.infection}
    times = np.append(run.times[run.times < end], end)

    def integral(names: list[str]) -> float:
        numbers = run.states[[model.state_index[name] for name in names]].sum(axis=0)
        return float(np.trapezoid(np.interp(times, run.times, numbers), times))

    infected = integral([state.name for state in states if state.infected])
    susceptible = [state.name for state in states if state.name in sources and not state.infected]
    return infected, integral(susceptible) if susceptible else -infected


def _lowest_controlled_r0(scenario: Scenario) -> float | None:
    """The lowest R0 under the effects that are in force together as one starts or ends."""
    effects = scenario.effects
    times = {time for each in effects for time in (each.start, each.end) if time < scenario.until}
    controlled = []
    for time in times:
        if any(effect.start <= time < effect.end for effect in effects):
            # A population may be scaled to less than those who start infected.
            with suppress(InputError):
                controlled.append(with_permanent_interventions(scenario, time))
    distinct = dict.fromkeys(controlled)
    return min(map(threshold_r0, distinct), default=None)
