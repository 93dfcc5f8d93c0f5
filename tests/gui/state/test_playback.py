import math

import pytest


def test_pause_scrub_and_play_go_on_from_there(driver):
    playback, scrubber = driver.store.playback, driver.window.transport.scrubber
    driver.keys("Space")
    driver.until(lambda: playback.time)
    driver.press(driver.window.transport.play)
    driver.drag(scrubber, scrubber.position_of(playback.now), scrubber.position_of(200))
    driver.press(driver.window.transport.forward)
    paused = playback.time
    assert paused == pytest.approx(201, abs=1)
    driver.keys("Space")
    driver.until(lambda: playback.now != paused)
    assert playback.now > paused


def test_a_change_in_play_acts_from_the_playhead(driver):
    before = driver.store.result.run
    driver.store.playback.seek(100)
    driver.choose(driver.window.transport.speed, "0.1")
    driver.press(driver.window.transport.play)
    driver.type("p_b", 0)
    change, run = driver.store.scenario.earlier[0].end, driver.store.result.run
    assert driver.store.playback.now >= change >= 100
    assert run.state_at(90) == pytest.approx(before.state_at(90))
    assert run.state_at(change + 20)[0] == pytest.approx(
        before.state_at(change)[0] * math.exp(-1), rel=1e-3
    )


def test_the_equilibrium_and_nullclines_move_with_the_season(driver):
    driver.open_model("vector", "seasonal")
    driver.wait_until_idle(fully=True)
    assert "yearly cycle" in driver.texts("portrait")
    assert max(driver.data("parameter p_b", "p_b")[1]) == pytest.approx(0.48, abs=1e-3)
    driver.store.playback.seek(180)
    view = driver.figure.panels["portrait"].viewport
    exact = (0.125 * 0.48**2 - 0.005) / (0.24 * (0.05 + 0.12))
    assert view.data(driver.marks("portrait", "endemic point")[0].centre)[0] == pytest.approx(exact)
    i, v = view.data(driver.marks("portrait", "nullcline i")[0].segments)
    assert 0.12 * v * (1 - i) == pytest.approx(0.05 * i, abs=1e-5)
    driver.store.playback.seek(362)
    assert not driver.marks("portrait", "endemic point")
