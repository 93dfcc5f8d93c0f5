import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.gui.plots.geometry import resample_evenly
from malaria_desktop.gui.plots.marks import Dot, Label, qpoint
from malaria_desktop.gui.theme.rich_text import as_plain
from malaria_desktop.model.scene import Scene
from tests.support import ALL_MODELS


def wheel(driver, position, turns):
    view, none = driver.figure.viewport(), Qt.KeyboardModifier.NoModifier
    driver.move(view, position)
    spin = (
        QPoint(),
        QPoint(0, 120 * turns),
        Qt.MouseButton.NoButton,
        none,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    QApplication.sendEvent(view, QWheelEvent(position, view.mapToGlobal(position), *spin))


def test_a_click_adds_a_trajectory_and_the_start_can_be_dragged(driver):
    driver.click("portrait", 0.45, 0.1)
    across, up = driver.data("portrait", "trajectory")
    assert (across[0], up[0], across[-1], up[-1]) == pytest.approx(
        (0.45, 0.1, 1 / 3, 1 / 3), abs=0.01
    )
    driver.drag(
        driver.figure.viewport(),
        driver.point("portrait", 0.01, 0),
        driver.point("portrait", 0.2, 0.45),
    )
    assert driver.store.scenario.start == pytest.approx((0.2, 0.45), abs=0.01)


def test_the_negative_equilibrium_passes_through_the_origin_and_is_no_population(driver):
    driver.pick(driver.window.view.portrait, "Equilibrium at negative")
    driver.type("p_b", 0.18)
    (dot,) = driver.marks("portrait", "negative point")
    exact = (0.5 * 0.18**2 * 0.25 - 0.005) / (0.18 * 0.5 * (0.05 + 0.25 * 0.18))
    assert driver.figure.panels["portrait"].viewport.data(dot.centre)[0] == pytest.approx(exact)
    assert (dot.filled, driver.marks("portrait", "disease-free point")[0].filled) == (
        0,
        1,
    )
    assert [point.kind for point in driver.store.result.analysis.equilibria] == ["disease-free"]
    driver.type("p_b", 0.22)
    assert not driver.marks("portrait", "negative point")
    assert [
        driver.marks("portrait", f"{kind} point")[0].filled for kind in ("endemic", "disease-free")
    ] == [1, 0]


def test_flat_and_upright_nullclines_are_drawn(driver):
    driver.type("p_b", 0)
    view = driver.figure.panels["portrait"].viewport
    for axis, name in enumerate("iv"):
        coordinates = view.data(driver.marks("portrait", f"nullcline {name}")[0].segments)
        assert coordinates[axis] == pytest.approx(0, abs=1e-9)
        low, high = (view.y_span, view.x_span)[axis]
        assert np.ptp(coordinates[1 - axis]) > 0.8 * (high - low)


def test_zooming_refines_the_arrows_and_another_model_gets_its_own_axes(driver):
    for _ in range(4):
        wheel(driver, driver.point("portrait", 0, 0), 3)
    view = driver.figure.panels["portrait"].viewport
    assert view.x_span[1] < 0.1
    assert view.contains(driver.marks("portrait", "arrows")[0].segments).all(axis=1).sum() > 60
    driver.open_model("vector-counts")
    driver.press(driver.window.view.fit)
    driver.wait_until_idle()
    # A third of the 5,000 mosquitoes are infected in the end.
    assert 1.4 < driver.figure.panels["portrait"].viewport.y_span[1] / (5000 / 3) < 2


@pytest.mark.parametrize("presenting", [False, True])
def test_every_equilibrium_is_named_and_no_name_covers_the_run(driver, presenting):
    driver.keys(*["F5"] * presenting)
    driver.resize(1024, 768)
    for model in ALL_MODELS:
        driver.store.load(Scene.of(built_in(model)))
        driver.wait_until_idle(fully=True)
        marks, run = (
            driver.figure.panels["portrait"].marks,
            resample_evenly(driver.marks("portrait", "run")[0].points, 400),
        )
        names = [
            mark for mark in marks if isinstance(mark, Label) and "stable" in as_plain(mark.text)
        ]
        assert len(names) == sum(
            isinstance(mark, Dot) and mark.name.endswith("point") for mark in marks
        ), model
        assert not any(name.rect.contains(qpoint(point)) for name in names for point in run), model
