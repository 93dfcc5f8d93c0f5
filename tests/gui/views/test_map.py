import pytest

from malaria_desktop.gui.plots.marks import Label


def test_the_map_draws_its_line_where_r0_is_one_and_a_click_moves_the_sliders(driver):
    driver.show_view("map")
    p_b, mu = driver.figure.panels["map"].viewport.data(driver.marks("map", "R0 = 1")[0].segments)
    assert 2.5 * p_b**2 / mu == pytest.approx(1, rel=0.02)
    driver.click("map", 0.7, 0.03)
    assert (driver.values["p_b"], driver.values["mu"]) == pytest.approx((0.7, 0.03), rel=0.02)


def test_the_map_names_each_side_of_the_threshold(driver):
    driver.show_view("map")
    plot = driver.figure.panels["map"]
    places = {
        mark.text[0]: plot.viewport.data(mark.at)
        for mark in plot.marks
        if isinstance(mark, Label) and mark.text
    }
    below, above = (
        2.5 * p_b**2 / mu
        for p_b, mu in (places["a few cases die out"], places["a few cases spread"])
    )
    assert below < 1 < above
