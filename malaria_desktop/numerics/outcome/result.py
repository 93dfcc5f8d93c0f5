"""The description of what a scenario does in the long run."""

import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from malaria_desktop.numerics.arrays import Array

# The kinds of Outcome, as `analyse --json` names them.
FADES = "fades"
OUTBREAK = "outbreak"
ENDEMIC = "endemic"
CYCLE = "cycle"
NONE = "none"
UNKNOWN = "unknown"

NEGLIGIBLE_SHARE = 1e-9
"""An infection that stays below this share of the population for good has ended."""
DEEP_TROUGH = 1e-3
"""Below this share of its final level, an infection seems to have ended before it returns."""

# A trough is a fall by at least this factor. A small start that dips a little is none.
_TROUGH_FALL = 2.0
# An infection that ends was an outbreak if prevalence grew by this factor, or by this much.
_OUTBREAK_FACTOR = 2
_OUTBREAK_GAIN = 0.1


class Cause(Enum):
    """Why an outcome is not the one that R0 suggests."""

    ABSENT_STRAIN = auto()
    NO_VECTORS = auto()
    FEW_SUSCEPTIBLE = auto()
    LARGE_POPULATION = auto()
    """A population starts far above its disease-free equilibrium."""
    FAVOURABLE_START = auto()
    """The effective reproduction number starts above 1 for another reason."""
    INFECTED_VECTORS = auto()
    IMPORTED = auto()
    BISTABLE = auto()
    DILUTED = auto()
    """The population grows faster than the number infected."""


@dataclass(frozen=True)
class Cycle:
    """An oscillation that lasts. `low` and `high` are the limits of prevalence."""

    low: float
    high: float
    forced: bool
    """Whether the rates themselves repeat, as with seasons."""
    periods: int | None = None
    """After how many of the rates' periods it repeats. None if it does not, or is not forced."""
    irregular: bool = False
    """Whether it is forced and shows no sign of ever repeating."""


@dataclass(frozen=True)
class Limit:
    """Where a run goes: to a `level`, which is 0 if the infection ends, or a cycle's mean."""

    level: float
    cycle: Cycle | None = None
    state: Array | None = None
    """The equilibrium that it reaches, or a point of a forced cycle at the start of a period."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a scenario does in the long run. No share is given for a model with no prevalence."""

    kind: str
    prevalence: float | None = None
    """0 if the infection ends, the level at which it settles, or the mean of a cycle."""
    peak: float | None = None
    """The highest prevalence, as far as the run could be followed."""
    peak_time: float = 0.0
    last_shown: float | None = None
    """The prevalence at the end of the scenario's own run length."""
    cycle: Cycle | None = None
    state: Array | None = None
    """As in Limit. None if the run has no such state, as in a growing population."""
    deep_trough: bool = False
    """Whether the infection all but vanishes before it settles."""
    collapses: bool = False
    """Whether the host population dies out."""
    cause: Cause | None = None
    cause_members: str = ""
    """The members of the population that `cause` refers to, such as "mosquitoes"."""

    @property
    def ends(self) -> bool:
        return self.kind in (FADES, OUTBREAK)

    @property
    def persists(self) -> bool:
        return self.kind in (ENDEMIC, CYCLE)


def lowest_after_fall(log_levels: Array, earlier_peak: float = -math.inf) -> float:
    """The lowest of `log_levels` that is well below an earlier one; infinite if none is."""
    peaks = np.maximum.accumulate(np.maximum(log_levels, earlier_peak))
    return float(log_levels[log_levels < peaks - math.log(_TROUGH_FALL)].min(initial=math.inf))


def ending_kind(first: float, peak: float, is_share: bool) -> str:
    """FADES or OUTBREAK, for an infection that ends after going from `first` to `peak`."""
    doubles = peak > 0 and peak >= _OUTBREAK_FACTOR * first
    gains = is_share and peak >= first + _OUTBREAK_GAIN
    return OUTBREAK if doubles or gains else FADES
