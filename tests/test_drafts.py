"""What is computed in a drag differs from the exact result by less than can be seen."""

from dataclasses import replace

import numpy as np
import pytest

from malaria_desktop.files.catalogue import built_in, model_listing
from malaria_desktop.jobs.scene_results import SceneSolver
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.numerics.integrate import ode

HALF_A_PIXEL = 0.5 / 2000


def solved(solver, scene, dragging):
    *_, result = solver.iter_results(0, scene, dragging)
    return result


@pytest.mark.parametrize("model_id", [entry.id for entry in model_listing()])
def test_a_draft_is_within_half_a_pixel(model_id):
    model = built_in(model_id)
    for preset in model.presets:
        scene = Scene.of(model).with_preset(preset.name)
        draft = solved(SceneSolver(), scene, dragging=True).run
        exact = solved(SceneSolver(), scene, dragging=False).run
        assert draft.draft
        errors = np.abs(draft.states - exact.states).max(axis=1)
        assert (errors <= HALF_A_PIXEL * exact.states.max(axis=1)).all(), preset.name


def test_a_model_whose_draft_was_too_far_off_gets_no_more(monkeypatch):
    monkeypatch.setattr(ode, "DRAFT_TOLERANCE", 1e-2)
    scene, solver = Scene.of(built_in("vector")), SceneSolver()
    assert solved(solver, scene, dragging=True).run.draft
    assert not solved(solver, scene, dragging=False).run.draft
    moved = replace(scene, scenario=scene.scenario.with_values({"p_b": 0.5}))
    assert not solved(solver, moved, dragging=True).run.draft


@pytest.mark.parametrize("factor", [1.001, 1.05, 30])
@pytest.mark.parametrize(("model_id", "name"), [("vector", "gamma"), ("chitnis", "gamma_h")])
def test_the_seasonal_r0_does_not_depend_on_where_its_search_starts(model_id, name, factor):
    scenario = Scene.of(built_in(model_id)).with_preset("seasonal").scenario
    near = analyse(scenario.with_values({name: scenario.values[name] / factor}))
    assert analyse(scenario, near).r0_seasonal == pytest.approx(analyse(scenario).r0_seasonal, 1e-6)
