"""A scene: a scenario together with how it is shown.

The undo history, saved files and lessons are all lists of scenes.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

from malaria_desktop.model.drivers import aligned_with
from malaria_desktop.model.errors import InputError, NameKind, unknown_name_error
from malaria_desktop.model.messages import Message, ModelText
from malaria_desktop.model.model import Model
from malaria_desktop.model.observations import Observations
from malaria_desktop.model.scenario import Scenario

MAX_TRAJECTORIES = 24
"""The most trajectories that may be added to the phase portrait."""
MAX_PINS = 4
"""The most scenarios that may be pinned for comparison."""
MAX_FAMILY = 8
"""The most runs in a Family."""
MAX_TALK_SLIDERS = 4
"""The most sliders that are shown while presenting."""
MAX_CALLOUTS = 12
"""The most values that may be written on the curves."""
PEAK, TROUGH, END, EQUILIBRIUM = "peak", "trough", "end", "equilibrium"
CALLOUT_PLACES = (PEAK, TROUGH, END, EQUILIBRIUM)
_PRESET_CACHE_SIZE = 16

Span = tuple[float, float]
"""An interval, as (low, high)."""


@dataclass(frozen=True)
class Callout:
    """A label that gives the value of a series, as read from the run on screen."""

    series: str
    at: str | float
    """A time, or one of CALLOUT_PLACES."""


@dataclass(frozen=True)
class Display:
    """The options of the time plots and the phase portrait."""

    portrait: tuple[str, str]
    """The states on the x and y axes of the phase portrait."""
    shares: bool
    """Whether each state is drawn as a share of its population, or else as a count."""
    log: bool = False
    """Whether the time plots have a logarithmic y axis."""
    years: bool = False
    """Whether days are shown as years."""
    hidden: frozenset[str] = frozenset()
    """The states that the time plots leave out."""
    totals: bool = False
    """Whether each population's size is drawn too."""
    derived: str = ""
    """The derived series that has a plot of its own."""
    levels: bool = True
    """Whether the time plots mark the equilibrium levels."""
    with_portrait: bool = True
    nullclines: bool = True
    arrows: bool = True
    """Whether the phase portrait shows the vector field."""
    negative: bool = False
    """Whether the phase portrait extends to negative values."""
    trajectories: tuple[Mapping[str, float], ...] = ()
    """For each added trajectory, the starting values in which it differs from the scenario."""
    zoom: Mapping[str, Span] = field(default_factory=dict)
    """The axes that the user has zoomed or moved; the others follow the data."""
    calendar: bool = True
    """Whether time is in months or years with seasons, and in dates with dated data."""
    callouts: tuple[Callout, ...] = ()

    @classmethod
    def of(cls, model: Model) -> Display:
        """The default options for `model`."""
        all_in_shares = all(population.in_shares for population in model.populations)
        return cls(model.portrait, shares=all_in_shares, years=model.cohort, derived=model.plot)


@dataclass(frozen=True)
class Family:
    """A set of runs for comparison, one for each value of a parameter or a starting value."""

    parameter: str
    values: tuple[float, ...]

    def check(self, model: Model) -> None:
        """Raise InputError unless the name, the number of values and each value suit `model`."""
        if self.parameter not in model.quantities:
            raise unknown_name_error(NameKind.PARAMETER, self.parameter, model.quantities)
        if not 0 < len(self.values) <= MAX_FAMILY:
            raise InputError(Message("give from 1 to {limit} values.", limit=MAX_FAMILY))
        for value in self.values:
            model.quantities[self.parameter].check(value)


@dataclass(frozen=True)
class Scene:
    """A scenario, with the view, display options, comparisons and data that are shown with it."""

    scenario: Scenario
    display: Display
    preset: str = ""
    """What the reset buttons return to; empty for the model's defaults."""
    view: str = "dynamics"
    settings: Mapping[str, str | float] = field(default_factory=dict)
    """The views' options. Each view owns its keys, and uses a default for an unusable value."""
    talk: tuple[str, ...] | None = None
    """The sliders to show while presenting, if they have been chosen."""
    pins: tuple[Scenario, ...] = ()
    """The scenarios that are pinned for comparison."""
    family: Family | None = None
    ranges: Mapping[str, Span] = field(default_factory=dict)
    """The parameters that are known only to lie within a range."""
    data: Observations | None = None

    @classmethod
    def of(cls, model: Model) -> Scene:
        """The default scene of `model`. Its preset is the first, if any, to change nothing."""
        defaults = Scenario.of(model)
        names = (preset.name for preset in model.presets)
        preset = next((name for name in names if Scenario.of(model, name) == defaults), "")
        return cls(defaults, Display.of(model), preset)

    @property
    def baseline(self) -> Scenario:
        """The scenario of `preset`, without the user's edits."""
        return _preset_scenario(self.scenario.model, self.preset)

    def choice_setting(self, key: str, allowed: Collection[str]) -> str:
        """The setting if it is allowed, or else the first that is."""
        value = self.settings.get(key)
        return value if isinstance(value, str) and value in allowed else next(iter(allowed), "")

    def number_setting(
        self, key: str, default: float, low: float = -math.inf, high: float = math.inf
    ) -> float:
        """The setting if it is a number from `low` to `high`, or else `default`."""
        value = self.settings.get(key)
        return value if isinstance(value, int | float) and low <= value <= high else default

    def with_settings(self, changes: Mapping[str, str | float]) -> Scene:
        return replace(self, settings={**self.settings, **changes})

    def with_model(self, model: Model, series: Collection[str] = ()) -> Scene:
        """The default scene of another model, in the same view.

        The data are kept if what they observe is among `series`, the series of that model.
        """
        keep_data = self.data and self.data.series in series
        return replace(Scene.of(model), view=self.view, data=self.data if keep_data else None)

    def with_preset(self, name: str) -> Scene:
        """A copy reset to a preset, or for "" to the defaults, without the user's marks or zoom."""
        display = replace(self.display, trajectories=(), zoom={}, callouts=())
        scenario = Scenario.of(self.scenario.model, name or None)
        return replace(self, scenario=scenario, display=display, preset=name)


@lru_cache(maxsize=_PRESET_CACHE_SIZE)
def _preset_scenario(model: Model, name: str) -> Scenario:
    return Scenario.of(model, name or None)


def with_aligned_drivers(scenario: Scenario, data: Observations) -> Scenario:
    """The scenario with its drivers' rows at the same times as the data's."""
    drivers = (aligned_with(driver, data, scenario.model) for driver in scenario.drivers)
    return replace(scenario, drivers=tuple(drivers))


def with_start(scenario: Scenario, point: Mapping[str, float]) -> Scenario:
    """The scenario with some starting values moved to `point`.

    Where a population's size depends on all its states, the largest other state makes up the
    difference, so that the total, and with it R0 and the equilibria, stay as they are.
    """
    model = scenario.model
    values = scenario.values
    changes = dict(point)
    for population in model.populations:
        names = [state.name for state in population.states]
        others = [name for name in names if name not in point]
        if others and population.size and model.inputs_of(population.size).issuperset(names):
            donor = max(others, key=values.__getitem__)
            increase = sum(point[name] - values[name] for name in names if name in point)
            changes[donor] = values[donor] - increase
            if changes[donor] < 0:
                message = Message(
                    "a run cannot start there: the model does not have that many {members}.",
                    members=ModelText(population.members),
                )
                raise InputError(message)
    return scenario.with_values(changes)
