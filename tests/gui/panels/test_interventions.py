import pytest


def test_an_intervention_is_a_band_that_drags_and_stays_put_when_the_run_is_stretched(driver):
    driver.press(driver.window.dock.sections["interventions"].heading)
    driver.pick(driver.window.dock.add_intervention, "Bed nets")
    assert "R0 = 2.25  → 0.81 Malaria persists once control ends" in driver.window.headline.text
    assert "averted" in driver.window.headline.text
    plot = "population Humans"
    driver.drag(
        driver.figure.viewport(), driver.point(plot, 200, 0.2), driver.point(plot, 150, 0.2)
    )
    driver.drag(
        driver.figure.viewport(), driver.point(plot, 220, 0.2), driver.point(plot, 300, 0.2)
    )
    (nets,) = driver.store.scenario.measures
    assert (nets.start, nets.end) == pytest.approx((100, 300), abs=3)
    assert driver.data(plot, "without i")[1][-1] == pytest.approx(1 / 3, abs=1e-3)
    driver.type("run length", 7300)
    assert driver.store.scenario.measures == (nets,)
    driver.type("measures 1 coverage", 1.5)
    assert "from 0 to 1" in driver.row("measures 1 coverage").error_label.text()
