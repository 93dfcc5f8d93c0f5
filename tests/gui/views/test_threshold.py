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


def test_prevalence_can_be_drawn_against_the_inoculation_rate_on_a_log_axis(driver):
    driver.open_model("ross-macdonald")
    driver.show_view("threshold")
    view = driver.window.view
    driver.choose(view.across, "inoculation_rate")
    driver.choose(view.parameter, "m")
    driver.choose(view.scale, "log-x")
    rate, prevalence = driver.data("diagram", "endemic stable")
    force = 0.55 * rate / 365
    assert prevalence == pytest.approx(force / (force + 0.005), abs=2e-3)
    assert driver.figure.panels["diagram"].viewport.x_log
    driver.click("diagram", 365 * 0.005 / 0.55, 0.5)
    assert driver.store.result.analysis.endemic[0].state[0] == pytest.approx(0.5, abs=0.03)


def test_r0_is_an_output_too_and_a_linear_slider_can_have_a_log_axis(driver):
    driver.show_view("threshold")
    driver.choose(driver.window.view.level, "r0")
    driver.choose(driver.window.view.scale, "log")
    p_b, r0 = driver.data("diagram", "disease-free stable")
    assert r0 == pytest.approx(25 * p_b**2, rel=1e-3)
    assert p_b.min() == pytest.approx(0.001, rel=0.01)
