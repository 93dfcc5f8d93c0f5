"""A scene: a scenario together with how it is shown. Undo, saving and lessons are all lists of scenes."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache

from malaria_desktop.model.errors import InputError, unknown_name_error
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model
from malaria_desktop.model.observations import Observations
from malaria_desktop.model.scenario import Scenario

MAX_TRAJECTORIES = 24
MAX_PINS = 4
MAX_FAMILY = 8
MAX_TALK = 4
Span = tuple[float, float]


@dataclass(frozen=True)
class Display:
    portrait: tuple[str, str]
    shares: bool
    """Each state as a share of its population, or else as a count."""
    log: bool = False
    years: bool = False
    hidden: frozenset[str] = frozenset()
    totals: bool = False
    derived: str = ""
    """The derived series that has a plot of its own."""
    levels: bool = True
    with_portrait: bool = True
    nullclines: bool = True
    arrows: bool = True
    negative: bool = False
    trajectories: tuple[Mapping[str, float], ...] = ()
    """For each added trajectory, the starting values in which it differs from the scenario."""
    zoom: Mapping[str, Span] = field(default_factory=dict)
    """The axes that the user has zoomed or moved; the others follow the data."""

    @classmethod
    def of(cls, model: Model) -> Display:
        return cls(
            model.portrait, shares=all(population.in_shares for population in model.populations)
        )


@dataclass(frozen=True)
class Family:
    """Further runs, one for each value of a parameter."""

    parameter: str
    values: tuple[float, ...]

    def check(self, model: Model) -> None:
        if self.parameter not in model.quantities:
            raise unknown_name_error(Message("parameter"), self.parameter, model.quantities)
        if not 0 < len(self.values) <= MAX_FAMILY:
            raise InputError(Message("give from 1 to {limit} values.", limit=MAX_FAMILY))
        for value in self.values:
            model.quantities[self.parameter].check(value)


@dataclass(frozen=True)
class Scene:
    """`preset` is what the reset buttons return to; empty for the model's defaults."""

    scenario: Scenario
    display: Display
    preset: str = ""
    view: str = "dynamics"
    settings: Mapping[str, str | float] = field(default_factory=dict)
    """What has been chosen in the views. Each view owns its keys, and falls back from a value that it cannot use."""
    talk: tuple[str, ...] | None = None
    """The sliders to show while presenting, if they have been chosen."""
    pins: tuple[Scenario, ...] = ()
    family: Family | None = None
    ranges: Mapping[str, Span] = field(default_factory=dict)
    """The parameters that are known only to lie within a range."""
    data: Observations | None = None

    @classmethod
    def of(cls, model: Model) -> Scene:
        plain = Scenario.of(model)
        preset = next(
            (preset.name for preset in model.presets if Scenario.of(model, preset.name) == plain),
            "",
        )
        return cls(plain, Display.of(model), preset)

    @property
    def baseline(self) -> Scenario:
        return _preset_scenario(self.scenario.model, self.preset)

    def choice(self, key: str, allowed: Collection[str]) -> str:
        """The setting if it is allowed, or else the first that is."""
        value = self.settings.get(key)
        return value if isinstance(value, str) and value in allowed else next(iter(allowed), "")

    def number(
        self, key: str, default: float, low: float = -math.inf, high: float = math.inf
    ) -> float:
        value = self.settings.get(key)
        return value if isinstance(value, int | float) and low <= value <= high else default

    def with_settings(self, changes: Mapping[str, str | float]) -> Scene:
        return replace(self, settings={**self.settings, **changes})

    def with_model(self, model: Model, series: Collection[str] = ()) -> Scene:
        """The same view of another model. Data stay if what they observe is among that model's `series`."""
        kept = self.data and self.data.series in series
        return replace(Scene.of(model), view=self.view, data=self.data if kept else None)

    def with_edited_model(self, model: Model, series: Collection[str]) -> Scene:
        """Values that were set with the sliders stay, unless the edit has changed their defaults."""
        scene, old = self.with_model(model, series), self.scenario
        same = [
            name
            for name, each in old.model.quantities.items()
            if name in model.quantities and model.quantities[name].default == each.default
        ]
        scenario = scene.scenario
        with suppress(InputError):
            scenario = scenario.with_values({name: old.values[name] for name in same})
            scenario = replace(
                scenario, until=old.until if model.until == old.model.until else model.until
            )
            scenario = replace(
                scenario, seasons=old.seasons, scalings=old.scalings, measures=old.measures
            )
        return replace(scene, scenario=scenario, settings=self.settings)

    def with_preset(self, name: str) -> Scene:
        display = replace(self.display, trajectories=(), zoom={})
        return replace(
            self,
            scenario=Scenario.of(self.scenario.model, name or None),
            display=display,
            preset=name,
        )


@lru_cache(maxsize=16)
def _preset_scenario(model: Model, name: str) -> Scenario:
    return Scenario.of(model, name or None)


def with_start(scenario: Scenario, point: Mapping[str, float]) -> Scenario:
    """The scenario with some starting values moved to `point`.

    The largest other group of the same population makes up the difference, so that the total, and with it R0 and
    the equilibria, stay as they are.
    """
    values, changes = scenario.values, dict(point)
    for population in scenario.model.populations:
        names = [state.name for state in population.states]
        others = [name for name in names if name not in point]
        if (
            others
            and population.size
            and scenario.model.inputs_of(population.size).issuperset(names)
        ):
            donor = max(others, key=values.__getitem__)
            changes[donor] = values[donor] - sum(
                point[name] - values[name] for name in names if name in point
            )
            if changes[donor] < 0:
                message = Message(
                    "a run cannot start there: the model does not have that many {members}.",
                    members=Message(population.members),
                )
                raise InputError(message)
    return scenario.with_values(changes)
