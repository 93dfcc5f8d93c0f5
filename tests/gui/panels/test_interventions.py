import numpy as np
import pytest
from PySide6.QtWidgets import QCheckBox

from malaria_desktop.gui.plots.marks import Curve
from malaria_desktop.model.interventions import Measure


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


def tick(driver, text):
    boxes = driver.window.dock.sections["interventions"].findChildren(QCheckBox)
    driver.press(next(box for box in boxes if box.isVisible() and box.text() == text))
    driver.wait_until_idle()


def test_nets_can_wear_out_and_be_replaced_and_their_coverage_is_drawn(driver):
    driver.open_model("nets")
    driver.press(driver.window.dock.sections["interventions"].heading)
    driver.pick(driver.window.dock.add_intervention, "Bed nets")
    tick(driver, "Wears out")
    tick(driver, "Is repeated")
    driver.type("measures 1 half_life", 200)
    driver.type("measures 1 every", 400)
    assert driver.store.scenario.measures == (Measure("nets", 0.8, 730, half_life=200, every=400),)
    [outline] = [m for m in driver.marks("population Humans", "coverage") if isinstance(m, Curve)]
    view = driver.figure.panels["population Humans"].viewport
    heights = (view.area.bottom() - outline.points.imag) / view.area.height()
    drawn = np.interp(view.x(np.array([930, 1129, 1131])), outline.points.real, heights)
    assert drawn == pytest.approx([0.4, 0.2, 0.8], abs=0.01)
    tick(driver, "Wears out")
    assert "measures 1 half_life" not in driver.window.dock.rows


def test_a_temperatures_season_is_in_degrees_and_keeps_them_as_the_mean_moves(driver):
    driver.open_model("temperature", "seasonal")
    assert driver.row("season amplitude").field.text() == "5"
    driver.type("season amplitude", 3)
    driver.type("T", 24)
    _, degrees = driver.data("parameter T", "T")
    assert (degrees.min(), degrees.max()) == pytest.approx((21, 27), abs=0.1)
