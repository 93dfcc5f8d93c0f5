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
    """`r0` is the lowest that the interventions would hold it at, if they lasted; None if none changes a rate."""

    without: Run
    averted: float
    averted_share: float
    r0: float | None


def with_lasting_control(scenario: Scenario, time: float) -> Scenario:
    """The scenario as it would be if what is in force at `time` stayed so for good."""
    return replace(
        scenario.with_seasons_only(),
        parameters=replace(scenario, earlier=()).mean_parameters_at(time),
    )


def intervention_impact(run: Run, without: Run) -> InterventionImpact:
    scenario = run.scenario
    times = {
        time
        for effect in scenario.all_scalings
        for time in (effect.start, effect.end)
        if time < scenario.until
    }
    lasting = []
    for time in times:
        if any(effect.start <= time < effect.end for effect in scenario.all_scalings):
            with suppress(
                InputError
            ):  # A population may be scaled to less than those who start infected.
                lasting.append(with_lasting_control(scenario, time))
    r0 = min((threshold_r0(each) for each in dict.fromkeys(lasting)), default=None)
    expected = float(np.interp(run.times[-1], without.times, without.values[-1]))
    averted = expected - float(run.values[-1, -1])
    return InterventionImpact(without, averted, averted / expected if expected else 0.0, r0)
