import pytest
from PySide6.QtCore import QEvent, QLocale, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication

from malaria_desktop.jobs import scene_results
from tests.support import MODELS

HUMANS = "population Humans"


def test_the_first_screen_shows_a_result(rig):
    assert "R0 = 2.25" in rig.window.headline.text
    assert "33% of people" in rig.window.headline.text
    assert rig.data(HUMANS, "i")[1][-1] == pytest.approx(1 / 3, abs=0.002)


def test_curves_follow_a_drag_and_the_axes_hold_still(rig):
    rig.open_model("seir-sei", "dying-out")
    span, seen = rig.figure.panels["portrait"].viewport.y_span, []

    def appearance():
        rig.wait_until_idle()
        assert rig.figure.frame.scenario == rig.store.scenario
        assert rig.figure.panels["portrait"].viewport.y_span == span
        seen.append(rig.store.result.analysis.r0)

    rig.slide("beta", 0.2, each=appearance)
    assert seen == sorted(set(seen))
    assert rig.values["beta"] == pytest.approx(0.2, rel=0.05)
    assert rig.figure.panels["portrait"].viewport.y_span[1] > span[1]


def test_a_slider_snaps_to_its_tick_at_the_threshold(rig):
    rig.wait_until_idle(fully=True)
    rig.slide("p_b", 0.21)
    assert rig.values["p_b"] == pytest.approx(0.2, rel=1e-12)
    assert "exactly at the threshold" in rig.window.headline.text
    rig.press(rig.row("p_b").reset)
    assert rig.values["p_b"] == 0.3


@pytest.mark.parametrize("locale", ["en_US", "de_DE", "fr_FR", "pt_BR"])
def test_a_field_reads_numbers_alike_in_every_locale(rig, locale):
    rig.window.setLocale(QLocale(locale))
    for text, value in (("0.25", 0.25), ("1e-5", 1e-5), ("0,25", 0.25), ("1/15", 1 / 15)):
        rig.type("p_b", text)
        assert rig.store.result.scenario.values["p_b"] == value


@pytest.mark.parametrize(
    ("key", "text", "reason"),
    [
        ("p_b", "fast", "not a number"),
        ("p_b", "-1", "at least 0"),
        ("i", "1.5", "more than the whole population"),
        ("season amplitude", "1.2", "at most 1"),
        ("run length", "0", "more than 0"),
    ],
)
def test_a_bad_value_is_refused_at_its_field(rig, key, text, reason):
    before = rig.store.scenario
    rig.type(key, text)
    assert reason in rig.row(key).problem.text()
    assert rig.store.scenario == before
    rig.keys("Esc")
    assert rig.row(key).problem.isHidden()


def test_a_held_arrow_key_does_not_queue_a_run_for_every_step(rig, monkeypatch):
    runs, analyse = [], scene_results.analyse
    monkeypatch.setattr(
        scene_results,
        "analyse",
        lambda scenario, near=None: runs.append(scenario) or analyse(scenario),
    )
    slider = rig.row("p_b").slider
    # Holding the worker's lock stands for a run that takes longer than the key's repeat.
    with rig.store._worker._changed:
        for _ in range(50):
            event = QKeyEvent(
                QEvent.Type.KeyPress, Qt.Key.Key_Right, Qt.KeyboardModifier.NoModifier, "", True
            )
            QApplication.sendEvent(slider, event)
    rig.wait_until_idle()
    assert {run.values["p_b"] for run in runs} == {0.8}
    # Once for the run, and once more if the controls have had time to rest.
    assert len(runs) <= 2


@pytest.mark.parametrize("model", MODELS)
def test_every_model_survives_every_rate_at_zero(rig, model):
    rig.open_model(model)
    assert set(rig.values) <= set(rig.window.dock.rows)
    for parameter in rig.store.scenario.model.parameters:
        if not parameter.positive:
            rig.type(parameter.name, "0", wait=False)
    rig.wait_until_idle(fully=True)
    assert rig.figure.frame.scenario == rig.store.scenario
    rig.window.grab()
    words = [
        rig.window.headline.text,
        *(text for key in rig.figure.panels for text in rig.texts(key)),
    ]
    assert "nan" not in " ".join(words).lower().split()
