import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest


def test_solving_applies_the_value_or_says_that_none_exists(driver):
    driver.show_view("solve")
    view = driver.window.view
    driver.choose(view.unknown, "mu")
    driver.press(view.apply)
    assert driver.values["mu"] == 0.225
    driver.choose(view.unknown, "p_I")
    driver.fill(view.target, 50)
    QTest.keyClick(view.target, Qt.Key.Key_Return)
    driver.wait_until_idle()
    assert driver.texts("needs")[0].startswith("No p_I")
    assert not view.apply.isEnabled()


def test_solving_draws_changes_to_scale_and_breaks_a_bar_that_is_too_long(driver):
    driver.show_view("solve")
    rise, fall = (driver.marks("needs", f"{name} 0")[0].rect.width() for name in ("mu", "p_b"))
    assert rise / fall == pytest.approx(1.25 / (1 / 3), rel=1e-3)

    def is_broken():
        bar, picture = (
            driver.marks("needs", "mu 0")[0].rect.toRect(),
            driver.figure.grab().toImage(),
        )
        along = {
            picture.pixelColor(x, bar.center().y()).name()
            for x in range(bar.left() + 4, bar.right() - 4)
        }
        return "#ffffff" in along

    assert not is_broken()
    driver.type("p_b", 0.9)
    assert is_broken()
