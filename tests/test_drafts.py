"""What is computed in a drag differs from the exact result by less than can be seen."""

from dataclasses import replace

import numpy as np
import pytest

from malaria_desktop.files.catalogue import built_in, model_listing
from malaria_desktop.jobs.scene_results import SceneSolver
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.numerics.equilibria.next_generation import unchanged_disease_free
from tests.support import blackboard, custom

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
        drawn = np.array([np.interp(exact.times, draft.times, row) for row in draft.states])
        errors = np.abs(drawn - exact.states).max(axis=1)
        assert (errors <= HALF_A_PIXEL * exact.states.max(axis=1)).all(), preset.name


def test_a_model_whose_draft_was_too_far_off_gets_no_more(monkeypatch):
    monkeypatch.setattr("malaria_desktop.numerics.run.DRAFT_TOLERANCE", 1e-2)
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


@pytest.mark.parametrize("model_id", [entry.id for entry in model_listing()])
def test_following_an_analysis_through_any_change_finds_the_same_r0_and_state(model_id):
    scenario = Scene.of(built_in(model_id)).scenario
    near = analyse(scenario)
    for name, value in scenario.values.items():
        moved = scenario.with_values({name: 0.9 * value})
        followed, searched = analyse(moved, near), analyse(moved)
        assert followed.r0 == pytest.approx(
            searched.r0, rel=1e-9, nan_ok=searched.scenario.model.cohort
        ), name
        assert followed.free.states[:, 0] == pytest.approx(searched.free.states[:, 0]), name


def test_the_disease_free_state_is_reused_only_if_the_change_cannot_move_it():
    text = blackboard(
        "S = A - b*S*I - m*S; I = b*S*I - (m + g)*I", A=10, b=1e-3, m=0.02, g=0.1, S=400, I=1
    )
    scenario = custom(text)
    known = analyse(scenario).free
    biting = unchanged_disease_free(scenario.with_values({"b": 2e-3}), scenario, known)
    assert biting.r0 == pytest.approx(2e-3 * 500 / 0.12)
    for name in ("A", "m"):
        assert unchanged_disease_free(scenario.with_values({name: 0.03}), scenario, known) is None
