"""Putting a new version of a model in the scene, with as much of the scene as still applies."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Display, Scene
from malaria_desktop.numerics.integrate.derived import series_names

# The fields of Scenario that a model file's defaults leave empty.
_ADDITIONS = ("seasons", "scalings", "measures", "drivers")


def with_new_version(scene: Scene, model: Model) -> tuple[Scene, list[str]]:
    """The scene with `model` at its default values, and a sentence for each thing left behind."""
    old = scene.scenario
    additions = _additions(old, model)
    scenario = _with_additions(Scenario.of(model), additions)
    if model is old.model:
        return replace(scene, scenario=scenario), []
    series = series_names(model)
    fresh = scene.with_model(model, series)
    removed = old.model.quantities.keys() - model.quantities.keys()
    edited = replace(
        fresh,
        scenario=scenario,
        display=_display(scene, model, fresh.display, scene.display.derived in series),
        settings=scene.settings,
        talk=scene.talk and tuple(key for key in scene.talk if key not in removed),
        ranges={name: span for name, span in scene.ranges.items() if name in model.parameter_index},
    )
    with suppress(InputError):
        if scene.family:
            scene.family.check(model)
            edited = replace(edited, family=scene.family)
    lost = []
    if any(len(getattr(scenario, field)) < len(getattr(old, field)) for field in _ADDITIONS):
        lost.append(tr("A season, a table or an intervention no longer applies, and was removed."))
    if scene.pins or scene.family != edited.family:
        lost.append(tr("The runs that were shown for comparison were cleared."))
    if scene.data and not edited.data:
        lost.append(tr("The data were closed, since what they observe has gone."))
    return edited, lost


def _additions(old: Scenario, model: Model) -> dict[str, tuple[Any, ...]]:
    """The seasons, interventions and drivers of `old`, for the unit of time of `model`."""
    additions = {field: getattr(old, field) for field in _ADDITIONS}
    stretch = model.year / old.model.year
    if stretch != 1:
        # A season keeps its place in the year. A table's rows were timed in the old unit.
        additions["seasons"] = tuple(
            replace(season, period=stretch * season.period, peak=stretch * season.peak)
            for season in old.seasons
        )
        additions["drivers"] = ()
    return additions


def _with_additions(scenario: Scenario, additions: dict[str, tuple[Any, ...]]) -> Scenario:
    """`scenario` with each of `additions` that is valid for it."""
    for field, items in additions.items():
        for addition in items:
            change: dict[str, Any] = {field: (*getattr(scenario, field), addition)}
            with suppress(InputError):
                scenario = replace(scenario, **change)
    return scenario


def _display(scene: Scene, model: Model, default: Display, keep_derived: bool) -> Display:
    """The scene's display options, without those that are about states if these have changed."""
    display = scene.display
    old = scene.scenario.model
    derived = display.derived if keep_derived else ""
    if (model.state_index, default) == (old.state_index, Display.of(old)):
        return replace(display, derived=derived, trajectories=(), zoom={})
    return replace(default, derived=derived, log=display.log, with_portrait=display.with_portrait)
