import pytest
from PySide6.QtTest import QTest

from tests.gui.support import table_of
from tests.gui.window_driver import LEFT


def test_the_threshold_marker_drags_the_slider_along_the_branch(driver):
    QTest.mouseClick(
        driver.window.view_tabs.tabs, LEFT, pos=driver.window.view_tabs.tabs.tabRect(1).center()
    )
    driver.wait_until_idle()
    p_b, level = driver.data("diagram", "endemic stable")
    assert level == pytest.approx((25 * p_b**2 - 1) / (25 * p_b**2 + 5 * p_b), abs=1e-6)
    assert "R0 = 1 at 0.2" in driver.texts("diagram")
    driver.drag(
        driver.figure.viewport(),
        driver.point("diagram", 0.3, 0.5),
        driver.point("diagram", 0.2, 0.5),
    )
    assert driver.values["p_b"] == 0.2
    assert "exactly at the threshold" in driver.window.headline.text


def test_the_backward_set_shows_its_loop(driver, tmp_path):
    driver.open_model("chitnis", "backward")
    driver.show_view("threshold")
    driver.choose(driver.window.view.span, "near")
    assert "fold at 0.5999" in driver.texts("diagram")
    assert [dot.filled for dot in driver.marks("diagram", "endemic point")] == [0, 1]
    assert [dot.filled for dot in driver.marks("diagram", "disease-free point")] == [1]
    assert {
        row["branch_stability"]
        for row in table_of(driver, tmp_path)
        if row["branch_kind"] == "endemic"
    } == {
        "stable",
        "unstable",
    }
