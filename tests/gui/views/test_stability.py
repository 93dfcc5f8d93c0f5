from dataclasses import replace

import pytest

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.gui.plots.marks import Label
from malaria_desktop.gui.theme.rich_text import as_plain
from malaria_desktop.model.scene import Scene
from malaria_desktop.wording.equilibria import format_eigenvalues
from tests.gui.support import table_of
from tests.support import MODELS


def test_stability_shows_the_jacobian_at_each_equilibrium(driver):
    driver.show_view("stability")
    assert {"−0.05", "0.075", "0.15", "−0.1"} <= set(driver.texts("matrix"))
    assert "not positive" in " ".join(driver.texts("conditions"))
    driver.choose(driver.window.view.equilibrium, "endemic 1")
    assert "is stable" in " ".join(driver.texts("conditions"))


@pytest.mark.parametrize("model", MODELS)
def test_the_eigenvalue_that_decides_is_numbered_on_a_small_screen(driver, model):
    driver.window.resize(1024, 740)
    driver.store.load(replace(Scene.of(built_in(model)), view="stability"))
    driver.wait_until_idle()
    leading = format_eigenvalues(driver.store.result.analysis.equilibria[0], 3)[0]
    assert leading.replace("-", "−") in driver.texts("spectrum")


def test_the_jacobian_has_a_row_for_each_equation_on_screen_and_in_the_table(driver, tmp_path):
    driver.show_view("stability")
    labels = [mark for mark in driver.figure.panels["matrix"].marks if isinstance(mark, Label)]
    at = {as_plain(label.text): label.at for label in labels}
    # i' = 0.075 v (1 - i) - 0.05 i, and v' = 0.15 i (1 - v) - 0.1 v.
    assert at["0.075"] == pytest.approx(complex(at["v"].real, at["i′"].imag))
    assert at["0.15"] == pytest.approx(complex(at["i"].real, at["v′"].imag))
    rows = {
        row["row"]: (float(row["d/di"]), float(row["d/dv"])) for row in table_of(driver, tmp_path)
    }
    assert rows == {"i": pytest.approx((-0.05, 0.075)), "v": pytest.approx((0.15, -0.1))}
