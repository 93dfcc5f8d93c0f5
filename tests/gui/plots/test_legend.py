import csv
from dataclasses import replace

import numpy as np
import pytest

from malaria_desktop.gui.theme.appearance import THEMES
from malaria_desktop.gui.theme.colours import contrast
from malaria_desktop.model.scene import Family


def test_a_pin_is_labelled_by_what_differs_and_keeps_its_full_colour(driver, tmp_path):
    driver.press(driver.window.toolbar.pin)
    driver.type("p_b", 0.4)
    assert driver.texts("legend") == ["Now: p_b = 0.4", "Pinned: p_b = 0.3"]
    (pinned,), (own,) = (driver.marks("population Humans", name) for name in ("pin i", "i"))
    assert (pinned.colour, bool(pinned.dash)) == (own.colour, True)
    assert driver.data("population Humans", "pin i")[1][-1] == pytest.approx(1 / 3, abs=1e-3)
    driver.window.exporter.write_table(tmp_path / "a.csv", driver.figure.frame, 365, False)
    driver.wait_until_idle()
    last = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))[-1]
    assert (float(last["i"]), float(last["i [p_b = 0.3]"])) == pytest.approx(
        (1 / 2, 1 / 3), abs=1e-3
    )


def test_a_family_draws_a_labelled_run_for_each_value(driver):
    driver.command("family")
    dialog = driver.dialog()
    driver.fill(dialog.values, "0,4 -1")
    driver.press(dialog.confirm)
    assert "at least 0" in dialog.error_label.text()
    driver.fill(dialog.values, "0,4; 1")
    driver.press(dialog.confirm)
    driver.wait_until_idle()
    plot = driver.figure.panels["population Humans"]
    assert [
        plot.viewport.data(each.points[-1])[1] for each in driver.marks(plot.key, "family i")
    ] == pytest.approx([0.5, 0.8], abs=1e-3)
    assert {"p_b = 0.3", "p_b = 0.4", "p_b = 1"} <= set(driver.texts(plot.key))


@pytest.mark.parametrize("theme", THEMES.values(), ids=THEMES)
def test_the_runs_of_a_family_differ_in_colour_and_width_in_order_of_value(driver, theme):
    driver.store.set_appearance(replace(driver.store.appearance, theme=theme))
    driver.store.update_scene(family=Family("p_b", (0.9, 0.25, 0.6, 0.4)))
    driver.wait_until_idle()
    curves = driver.marks("population Humans", "family i")
    curves.sort(key=lambda curve: -curve.points[-1].imag)
    contrasts = [contrast(curve.colour, theme.paper) for curve in curves]
    assert len(curves) == 4
    assert contrasts[0] >= 3
    assert (np.diff(np.log(contrasts)) > np.log(1.05)).all()
    assert (np.diff([curve.width for curve in curves]) > 0).all()
