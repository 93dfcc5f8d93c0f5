from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtGui import QGuiApplication

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.gui.dialogs.fit import fit_method
from malaria_desktop.model.observations import Observations
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.fitting.fit import DataComparison
from malaria_desktop.numerics.run import simulate
from tests.support import scenario


def test_a_pasted_table_is_previewed_drawn_and_fitted(driver):
    driver.open_model("vector-counts")
    cases = np.diff(
        simulate(scenario("vector-counts", p_b=0.4), np.arange(0.0, 365, 28)).values[-1]
    )
    rows = [
        f"{place}\t{28 * k}\t{factor * value:.1f}"
        for place, factor in (("A", 0), ("B", 1))
        for k, value in enumerate(cases)
    ]
    QGuiApplication.clipboard().setText("Place\tDay\tCases\n" + "\n".join(rows).replace(".", ","))
    driver.keys("Ctrl+V")
    QGuiApplication.clipboard().clear()
    dialog = driver.dialog()
    driver.until(dialog.confirm.isEnabled)
    driver.choose(dialog.lists.place, "B")
    driver.until(dialog.confirm.isEnabled)
    assert float(dialog.preview.item(5, 1).text()) == round(cases[5], 1)
    driver.press(dialog.confirm)
    driver.wait_until_idle()
    plot = driver.figure.panels["derived new_infections"]
    assert plot.viewport.data(driver.marks(plot.key, "data")[0].centres)[1] == pytest.approx(
        np.round(cases, 1)
    )
    assert "reported in each period" in driver.texts(plot.key)
    driver.show_view("data")
    driver.press(driver.window.view.fit)
    dialog = driver.dialog()
    dialog.rows["p_b"][0].click()
    driver.press(dialog.confirm)
    driver.wait_until_idle()
    driver.press(driver.window.view.apply)
    assert driver.values["p_b"] == pytest.approx(0.4, rel=1e-3)


@pytest.mark.parametrize(
    ("level", "notes"), [(2, ["The model is off the scale: it reaches 333"]), (300, [])]
)
def test_a_model_far_above_the_data_says_where_it_is(driver, level, notes):
    """It settles at a third of a thousand people."""
    data = Observations("Cases", (0, 300, 600, 900), (300,) * 4, (level,) * 4, "I", offset=100)
    driver.store.load(replace(Scene.of(built_in("vector-counts")), view="data", data=data))
    driver.wait_until_idle(fully=True)
    assert [text for text in driver.texts("observed") if "scale" in text] == notes


def test_one_click_fits_the_example_and_finds_the_values_behind_it(driver):
    driver.show_view("data")
    view = driver.window.view
    assert not view.fit.isVisible()
    driver.press(view.example)
    driver.wait_until_idle(fully=True)
    fit = driver.figure.current_answer(DataComparison).fit
    for name, true in {"p_b": 0.25, "amplitude": 0.5, "peak": 130, "reporting": 0.4}.items():
        assert 0.7 * true < fit.estimates[name].low < true < fit.estimates[name].high < 1.4 * true
    assert not fit.warnings
    assert {"Simulated cases, not a real district", "95% band"} <= set(driver.texts("observed"))
    assert driver.marks("observed", "band")
    assert "of the variation" in " ".join(driver.texts("estimates"))
    assert (view.fit.isVisible(), view.example.isVisible()) == (True, False)


def test_the_example_has_cases_rain_and_temperature(driver):
    driver.show_view("data")
    driver.press(driver.window.view.example_table)
    dialog = driver.dialog()
    driver.until(dialog.confirm.isEnabled)
    assert [dialog.column.itemText(index) for index in range(dialog.column.count())] == [
        "simulated_cases",
        "simulated_rain_mm",
        "simulated_temperature_c",
    ]


def test_the_method_follows_the_kind_of_data(driver, tmp_path):
    driver.show_view("data")
    for value, method in ((7, "negative-binomial"), (0.7, "least-squares")):
        (path := tmp_path / "cases.csv").write_text(
            f"day,cases\n0,1\n7,{value}\n", encoding="utf-8"
        )
        driver.drop(path)
        dialog = driver.dialog()
        driver.until(dialog.confirm.isEnabled)
        driver.press(dialog.confirm)
        assert fit_method(driver.store.scene) == method


def test_a_fit_with_nothing_ticked_says_why_nothing_happens(driver):
    data = Observations("Cases", (0, 300, 600), (300,) * 3, (5, 6, 7), "I")
    driver.store.load(replace(Scene.of(built_in("vector-counts")), view="data", data=data))
    driver.wait_until_idle()
    driver.press(driver.window.view.fit)
    driver.press(driver.dialog().confirm)
    driver.wait_until_idle()
    assert "Nothing is fitted" in driver.notice
