"""Choosing where a run starts, by a click or a drag in the phase portrait."""

import math
from contextlib import suppress

from malaria_desktop.gui.plots.geometry import Viewport, clamp_to
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.state.store import Store
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import State
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import MAX_TRAJECTORIES, with_start

# A chosen value is rounded to about this many digits of its axis's length.
_DIGITS = 3


def add_trajectory(store: Store, frame: Frame, view: Viewport, pointer: complex) -> None:
    """Add a trajectory that starts at the pointer, dropping the oldest if there are too many."""
    if not view.contains(pointer) or store.scenario.model is not frame.model:
        return
    start = _start_at(frame, view, pointer)
    with store.report_errors(tr("No trajectory was added: {reason}")):
        # This raises InputError if no run can start there.
        with_start(store.scenario, start)
        trajectories = (*store.scene.display.trajectories, start)
        store.update_display(trajectories=trajectories[-MAX_TRAJECTORIES:])


def move_start(store: Store, frame: Frame, view: Viewport, pointer: complex) -> None:
    """Move the scenario's own start to the pointer, within the plot and the states' ceilings."""
    model = frame.model
    if store.scenario.model is not model:
        return
    start = {
        name: min(value, state_ceiling(frame.scenario, model.states[model.state_index[name]]))
        for name, value in _start_at(frame, view, clamp_to(view.area, pointer)).items()
    }
    # Past what the population allows, the point simply stops following.
    with suppress(InputError):
        store.set_scenario(with_start(store.scenario, start))


def state_ceiling(scenario: Scenario, state: State) -> float:
    """The most that `state` can be at the start, or infinity if it has no ceiling."""
    if not state.ceiling:
        return math.inf
    return evaluate(state.ceiling, scenario.model.scope(scenario.parameters, scenario.start))


def _start_at(frame: Frame, view: Viewport, pointer: complex) -> dict[str, float]:
    """The two plotted states' values at the pointer, by name: rounded, and never negative."""
    start = {}
    values = view.data(pointer)
    spans = (view.x_span, view.y_span)
    for name, value, (low, high) in zip(frame.display.portrait, values, spans, strict=True):
        decimals = _DIGITS - math.ceil(math.log10(high - low) - 0.5)
        # Adding zero turns -0.0 into 0.0.
        start[name] = max(round(float(value), decimals), 0.0) + 0.0
    return start
