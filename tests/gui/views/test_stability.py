from dataclasses import replace

import pytest

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.model.scene import Scene
from malaria_desktop.wording.equilibria import format_eigenvalues
from tests.support import MODELS


def test_stability_shows_the_jacobian_at_each_equilibrium(driver):
    driver.show_view("stability")
    assert {"−0.05", "0.075", "0.15", "−0.1"} <= set(driver.texts("matrix"))
    assert "not positive" in " ".join(driver.texts("conditions"))
    driver.choose(driver.window.view.which, "endemic 1")
    assert "is stable" in " ".join(driver.texts("conditions"))


@pytest.mark.parametrize("model", MODELS)
def test_the_eigenvalue_that_decides_is_numbered_on_a_small_screen(driver, model):
    driver.window.resize(1024, 740)
    driver.store.load(replace(Scene.of(built_in(model)), view="stability"))
    driver.wait_until_idle()
    leading = format_eigenvalues(driver.store.result.analysis.equilibria[0], 3)[0]
    assert leading.replace("-", "−") in driver.texts("spectrum")
