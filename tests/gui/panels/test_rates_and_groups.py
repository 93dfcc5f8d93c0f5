import pytest
from PySide6.QtCore import QEvent, QObject, QPoint
from PySide6.QtWidgets import QApplication, QScrollArea

from malaria_desktop.gui.panels.control_row import ControlRow
from malaria_desktop.gui.panels.parameter_dock import GroupHeading
from tests.support import ALL_MODELS

WEEKLY = """
time_unit = "week"
[parameters]
beta = 1.2
gamma = 0.5
mu = { value = 0.02, unit = "deaths per person per year", label = "Background mortality" }
[states]
S = 990
I = { initial = 10, infected = true }
[equations]
S = "gamma*I - beta*S*I/(S + I)"
I = "beta*S*I/(S + I) - gamma*I - mu*I"
"""


class LayoutCounter(QObject):
    count = 0

    def eventFilter(self, watched, event):
        self.count += event.type() == QEvent.Type.LayoutRequest
        return False


def top(driver, widget):
    return widget.mapTo(driver.window, QPoint()).y()


def headings(driver):
    QApplication.processEvents()
    found = driver.window.dock.findChildren(GroupHeading)
    return {each.label.text(): top(driver, each) for each in found if each.isVisible()}


def fits_the_dock(driver):
    area = driver.window.dock.findChild(QScrollArea)
    return area.widget().width() <= area.viewport().width()


def test_a_typed_duration_sets_the_rate_and_is_undone_like_a_number(driver):
    row = driver.row("gamma")
    driver.type("gamma", "3 weeks")
    assert driver.store.result.scenario.values["gamma"] == 1 / 21
    assert (row.field.text(), row.duration.text()) == ("0.04762", "1/day (21 days)")
    driver.keys("Ctrl+Z")
    assert row.duration.text() == "1/day (20 days)"
    driver.type("gamma", "0")
    assert row.duration.text() == "1/day (never)"


@pytest.mark.parametrize(
    ("key", "text", "reason"),
    [("gamma", "0 days", "more than 0"), ("p_I", "20 days", "only the field of a rate")],
)
def test_a_duration_that_gives_no_value_is_refused_at_its_field(driver, key, text, reason):
    before = driver.store.scenario
    driver.type(key, text)
    assert reason in driver.row(key).error_label.text()
    assert driver.store.scenario == before


@pytest.mark.parametrize(("key", "end"), [("p_b", 0.004), ("gamma", 0.002), ("gamma", 1)])
def test_the_duration_follows_a_drag_and_nothing_is_laid_out_again(driver, key, end):
    row, counter, texts = driver.row(key), LayoutCounter(), set()
    driver.wait_until_idle(fully=True)
    for widget in (row, row.parentWidget()):
        widget.installEventFilter(counter)

    def look():
        QApplication.processEvents()
        texts.add(row.duration.text())
        assert row.fontMetrics().horizontalAdvance(row.duration.text()) <= row.duration.width()

    driver.slide(key, end, each=look)
    assert len(texts) == 5
    assert counter.count == 0


def test_a_duration_far_beyond_the_slider_is_not_clipped(driver):
    driver.type("mu", "1e-9")
    label = driver.row("mu").duration
    assert label.text() == "1/day (over 10 000 years)"
    driver.until(lambda: label.fontMetrics().horizontalAdvance(label.text()) <= label.width())
    assert fits_the_dock(driver)


def test_a_users_own_weekly_model_shows_and_takes_durations(driver, tmp_path):
    (tmp_path / "weekly.toml").write_text(WEEKLY)
    driver.drop(tmp_path / "weekly.toml")
    assert driver.row("beta").duration is None
    assert driver.row("gamma").duration.text() == "1/week (2 weeks)"
    driver.type("gamma", "3,5 days")
    assert driver.values["gamma"] == pytest.approx(2)
    assert fits_the_dock(driver)


def test_no_built_in_model_is_too_wide_for_the_dock(driver):
    for model in ALL_MODELS:
        driver.open_model(model)
        assert fits_the_dock(driver), model


def test_only_a_long_list_is_grouped_and_tab_goes_down_it(driver):
    assert headings(driver) == {}
    driver.open_model("bailey-counts")
    tops = headings(driver)
    assert sorted(tops, key=tops.get) == ["Transmission", "Humans", "Mosquitoes"]
    assert tops["Humans"] < top(driver, driver.row("g1")) < tops["Mosquitoes"]
    driver.keys("Tab")  # This gives the window the focus again.
    driver.row("b2").slider.setFocus()
    visited = []
    while isinstance(row := QApplication.focusWidget().parentWidget(), ControlRow):
        visited.append(row.control.key)
        driver.keys("Tab")
    order = list(dict.fromkeys(visited))
    assert order == ["b2", "f1", "f2", "n1", "g1", "k1", "n2", "g2", "k2"]
    assert order == sorted(order, key=lambda key: top(driver, driver.row(key)))
    driver.open_model("vector")
    assert headings(driver) == {}
