import math
import sys

import pytest

from malaria_desktop.gui.app.crash_log import install_exception_hook


def test_pause_scrub_and_play_go_on_from_there(rig):
    playback, scrubber = rig.store.playback, rig.window.transport.scrubber
    rig.keys("Space")
    rig.until(lambda: playback.time)
    rig.press(rig.window.transport.play)
    rig.drag(scrubber, scrubber.position_of(playback.now), scrubber.position_of(200))
    rig.press(rig.window.transport.forward)
    paused = playback.time
    assert paused == pytest.approx(201, abs=1)
    rig.keys("Space")
    rig.until(lambda: playback.now != paused)
    assert playback.now > paused


def test_a_change_in_play_acts_from_the_playhead(rig):
    before = rig.store.result.run
    rig.store.playback.seek(100)
    rig.choose(rig.window.transport.speed, "0.1")
    rig.press(rig.window.transport.play)
    rig.type("p_b", 0)
    change, run = rig.store.scenario.earlier[0].end, rig.store.result.run
    assert rig.store.playback.now >= change >= 100
    assert run.state_at(90) == pytest.approx(before.state_at(90))
    assert run.state_at(change + 20)[0] == pytest.approx(
        before.state_at(change)[0] * math.exp(-1), rel=1e-3
    )


def test_the_equilibrium_and_nullclines_move_with_the_season(rig):
    rig.open_model("vector", "seasonal")
    rig.wait_until_idle(fully=True)
    assert "yearly cycle" in rig.texts("portrait")
    assert max(rig.data("parameter p_b", "p_b")[1]) == pytest.approx(0.48, abs=1e-3)
    rig.store.playback.seek(180)
    view = rig.figure.panels["portrait"].viewport
    exact = (0.125 * 0.48**2 - 0.005) / (0.24 * (0.05 + 0.12))
    assert view.data(rig.marks("portrait", "endemic point")[0].centre)[0] == pytest.approx(exact)
    i, v = view.data(rig.marks("portrait", "nullcline i")[0].segments)
    assert 0.12 * v * (1 - i) == pytest.approx(0.05 * i, abs=1e-5)
    rig.store.playback.seek(362)
    assert not rig.marks("portrait", "endemic point")


def start_long_run(rig):
    rig.open_model("chitnis", "seasonal")
    rig.type("run length", "1e6", wait=False)
    rig.until(lambda: rig.store.result.scenario.until == 1e6)


def test_a_long_run_draws_as_it_goes_and_can_be_cancelled(rig):
    start_long_run(rig)
    assert not rig.figure.frame.result.run.complete
    rig.keys("Esc")
    assert "cancelled" in rig.notice
    rig.type("run length", 100)
    assert rig.store.result.run.complete
    assert not rig.notice


def test_the_window_closes_in_the_middle_of_a_run(rig):
    start_long_run(rig)
    rig.keys("Ctrl+Q")
    assert not rig.window.isVisible()


def test_a_failed_run_says_why_and_keeps_the_picture(rig):
    rig.open_model("seir-sei")
    rig.type("S_H", 0)
    good = rig.store.result.scenario
    rig.type("I_H", 0)
    assert "divides by zero" in rig.notice
    assert rig.figure.frame.scenario == good


def test_an_unexpected_exception_is_logged_and_the_program_goes_on(rig, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    install_exception_hook(tmp_path / "errors.log", rig.store.warning_posted.emit)
    rig.window.toolbar.reset.clicked.connect(lambda: 1 / 0)
    rig.press(rig.window.toolbar.reset)
    assert "carry on" in rig.notice
    assert "ZeroDivisionError" in (tmp_path / "errors.log").read_text()
    rig.type("p_b", 0.4)
    assert "R0 = 4" in rig.window.headline.text
