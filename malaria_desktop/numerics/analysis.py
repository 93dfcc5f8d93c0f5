"""R0 and the equilibria of a scenario."""

import math
from dataclasses import dataclass

import numpy as np

from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.equilibria.next_generation import AT_THRESHOLD, disease_free
from malaria_desktop.numerics.equilibria.search import (
    DISEASE_FREE,
    ENDEMIC,
    Equilibrium,
    steady_states,
)
from malaria_desktop.numerics.equilibria.seasonal_r0 import seasonal_r0


@dataclass(frozen=True)
class Analysis:
    """`r0` and `equilibria` are at the mean values. What is undefined is NaN; `r0_seasonal` is None without seasons."""

    scenario: Scenario
    r0: float
    r0_seasonal: float | None
    equilibria: tuple[Equilibrium, ...]

    @property
    def r0_per_generation(self) -> float:
        return self.r0 ** (1 / self.scenario.model.generations)

    @property
    def seasonal(self) -> bool:
        return self.r0_seasonal is not None

    @property
    def threshold(self) -> float:
        """The number that decides whether a few cases grow."""
        value = self.r0 if self.r0_seasonal is None else self.r0_seasonal
        return 1.0 if abs(value - 1) <= AT_THRESHOLD else value

    @property
    def endemic(self) -> list[Equilibrium]:
        return [equilibrium for equilibrium in self.equilibria if equilibrium.kind == ENDEMIC]


def analyse(scenario: Scenario, near: Analysis | None = None) -> Analysis:
    """See steady_states for what a `near` analysis saves, and costs."""
    steady = steady_states(
        scenario, near.equilibria if near and near.scenario.model is scenario.model else ()
    )
    seasonal = None
    if scenario.regime.active_seasons:
        healthy = [point.state for point in steady.equilibria if point.kind == DISEASE_FREE]
        seasonal = seasonal_r0(scenario, np.array(healthy[0]), steady.r0) if healthy else math.nan
    return Analysis(scenario, steady.r0, seasonal, steady.equilibria)


def threshold_r0(scenario: Scenario) -> float:
    """R0, with the seasons if there are any. It is quicker than a whole analysis."""
    free = disease_free(scenario)
    if scenario.regime.active_seasons and free.states.size:
        return seasonal_r0(scenario, free.states[:, 0], free.r0)
    return free.r0
