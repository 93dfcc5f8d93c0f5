"""R0 and the equilibria of a scenario."""

import math
from dataclasses import dataclass, field

from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.equilibria.next_generation import (
    AT_THRESHOLD,
    DiseaseFree,
    disease_free,
    unchanged_disease_free,
)
from malaria_desktop.numerics.equilibria.search import (
    ENDEMIC,
    Equilibrium,
    steady_states,
)
from malaria_desktop.numerics.equilibria.seasonal_r0 import seasonal_r0


@dataclass(frozen=True)
class Analysis:
    """A scenario's R0, with and without its seasons, and its equilibria.

    `r0` and `equilibria` are at the seasons' means. `r0_seasonal` is None without seasons. Either
    R0 is NaN where it is undefined.
    """

    scenario: Scenario
    r0: float
    r0_seasonal: float | None
    equilibria: tuple[Equilibrium, ...]
    free: DiseaseFree = field(compare=False)
    """The disease-free state that R0 refers to, even where that is no equilibrium."""

    @property
    def r0_per_generation(self) -> float:
        """The spectral radius of the next-generation matrix. `r0` covers a whole cycle instead."""
        return self.r0 ** (1 / self.scenario.model.generations)

    @property
    def seasonal(self) -> bool:
        return self.r0_seasonal is not None

    @property
    def is_at_means(self) -> bool:
        """Whether seasons or a table vary a parameter that `r0` and the equilibria hold still."""
        return self.seasonal or bool(self.scenario.drivers)

    @property
    def threshold(self) -> float:
        """The R0 that decides whether a few cases grow, which is the seasonal one if there is one.

        Within AT_THRESHOLD of 1, it is exactly 1.
        """
        value = self.r0 if self.r0_seasonal is None else self.r0_seasonal
        return 1.0 if abs(value - 1) <= AT_THRESHOLD else value

    @property
    def endemic(self) -> list[Equilibrium]:
        """The endemic equilibria, with the smallest infected share first."""
        return [equilibrium for equilibrium in self.equilibria if equilibrium.kind == ENDEMIC]


def analyse(scenario: Scenario, near: Analysis | None = None) -> Analysis:
    """Find the scenario's R0 and equilibria.

    `near` is the analysis of a similar scenario, such as the previous frame of a drag. It makes the
    search quicker and less thorough; see steady_states.
    """
    known = near.equilibria if near and near.scenario.model is scenario.model else ()
    free = unchanged_disease_free(scenario, near.scenario, near.free) if near else None
    steady = steady_states(scenario, known, free)
    if not scenario.regime.active_seasons:
        return Analysis(scenario, steady.r0, None, steady.equilibria, steady.free)
    if steady.free.states.size:
        # Seasons change R0 by nearly the same factor in a similar scenario.
        factor = near.r0_seasonal / near.r0 if near and near.r0_seasonal and near.r0 else math.nan
        r0_seasonal = seasonal_r0(scenario, steady.free.states[:, 0], steady.r0, factor * steady.r0)
    else:
        r0_seasonal = math.nan
    return Analysis(scenario, steady.r0, r0_seasonal, steady.equilibria, steady.free)


def threshold_r0(scenario: Scenario) -> float:
    """R0, with the seasons if there are any. It is quicker than a whole analysis."""
    free = disease_free(scenario)
    if scenario.regime.active_seasons and free.states.size:
        return seasonal_r0(scenario, free.states[:, 0], free.r0)
    return free.r0
