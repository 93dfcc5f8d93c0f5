"""The window on models in weeks, months and years."""

import numpy as np
import pytest
from PySide6.QtGui import QGuiApplication

from malaria_desktop.files.model_file import parse_model
from malaria_desktop.gui.plots.time_axis import time_label
from malaria_desktop.gui.theme.rich_text import as_plain
from malaria_desktop.model.scene import Scene
from tests.time_units import BETA, sirs_file, true_run, weekly_cases


def load(driver, unit, word=None):
    driver.store.load(Scene.of(parse_model(sirs_file(unit, word), "own")))
    driver.wait_until_idle()


def paste(driver, table):
    QGuiApplication.clipboard().setText(table)
    driver.keys("Ctrl+V")
    QGuiApplication.clipboard().clear()
    dialog = driver.dialog()
    driver.until(dialog.confirm.isEnabled)
    return dialog


def drawn_data(driver):
    plot = driver.figure.panels["derived new_infections"]
    return plot.viewport.data(driver.marks(plot.key, "data")[0].centres)


def fit_beta(driver):
    driver.show_view("data")
    driver.press(driver.window.view.fit)
    dialog = driver.dialog()
    dialog.rows["beta"][0].click()
    driver.press(dialog.confirm)
    driver.wait_until_idle()


@pytest.mark.parametrize(
    ("unit", "time", "label"),
    [
        ("day", 120.4, "day 120"),
        ("day", 1.26, "day 1.3"),
        ("week", 30, "week 30"),
        ("month", 14.26, "month 14.3"),
        ("year", 12.254, "year 12.25"),
        ("year", 0.00123, "year 0.0012"),
    ],
)
def test_a_moment_is_given_to_within_a_few_days(unit, time, label):
    assert time_label(parse_model(sirs_file(unit), "own"), time) == label


def test_the_controls_of_a_model_in_months(driver):
    load(driver, "month", "meses")
    peak = driver.row("season peak").control
    assert (as_plain(peak.title), peak.quantity.unit) == ("Peak month", "months")
    assert (peak.quantity.high, driver.row("run length").control.quantity.high) == (12, 1200)
    driver.type("season amplitude", 0.3)
    assert driver.store.scenario.seasons[0].period == 12
    assert driver.window.transport.clock.text() == "month 24.0 of 24"
    driver.pick(driver.window.view.series, "Time in years")
    assert driver.window.transport.clock.text() == "year 2.0 of 2"


def test_steps_through_a_century_in_years_show_the_seasons(driver):
    load(driver, "year")
    driver.type("season amplitude", 0.1)
    driver.type("run length", 50)
    for _ in range(3):
        driver.press(driver.window.transport.forward)
    assert driver.window.transport.clock.text() == "year 0.20 of 50"


def test_dated_cases_are_previewed_drawn_and_fitted_in_weeks_and_kept_in_days(driver):
    load(driver, "week")
    dialog = paste(driver, weekly_cases("Date"))
    assert dialog.preview.horizontalHeaderItem(2).text() == "Week"
    assert dialog.preview.item(3, 2).text() == "3"
    assert dialog.notes.text() == "30 rows over 29 weeks."
    driver.press(dialog.confirm)
    driver.wait_until_idle()
    cases = np.diff(true_run(7.0 * np.arange(31))[1])
    middles = np.arange(30) + 0.5
    assert np.array(drawn_data(driver)) == pytest.approx(np.array([middles, cases]), abs=0.01)

    fit_beta(driver)
    assert not any("residuals" in text for text in driver.texts("estimates"))
    driver.press(driver.window.view.apply)
    assert driver.values["beta"] == pytest.approx(7 * BETA, rel=1e-4)

    driver.show_view("dynamics")
    driver.open_model("vector-counts")
    driver.pick(driver.window.view.series, "New infections")
    assert "reported per week" in driver.texts("derived new_infections")
    in_days = np.array([7 * middles, cases])
    assert np.array(drawn_data(driver)) == pytest.approx(in_days, abs=0.01)


def test_the_preview_warns_of_a_unit_that_is_only_a_label(driver):
    load(driver, "day", "generation")
    dialog = paste(driver, weekly_cases("Date"))
    assert "203 days. The data were counted in days" in dialog.notes.text()
    dialog.reject()


def test_a_poor_fit_says_so_beside_the_estimates(driver):
    load(driver, "year")
    driver.press(paste(driver, weekly_cases("Date", weeks=100, amplitude=0.5, peak=100)).confirm)
    fit_beta(driver)
    text = " ".join(driver.texts("estimates"))
    assert "The fit is poor" in text
    assert "the true values may lie far outside the intervals." in text
    sizes = {mark.size for mark in driver.figure.panels["estimates"].marks}
    assert min(sizes) == driver.figure.panels["estimates"].appearance.size
