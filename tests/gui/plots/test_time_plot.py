from dataclasses import replace

import numpy as np
import pytest

from malaria_desktop.model.observations import Observations
from tests.gui.support import HUMANS
from tests.support import blackboard


def test_pointing_gives_a_readout_and_eigenvalues(driver):
    driver.move(driver.figure.viewport(), driver.point("portrait", 0, 0))
    expected = sorted(np.linalg.eigvals([[-0.05, 0.075], [0.15, -0.1]]))
    assert {f"{value:.4g}".replace("-", "−") for value in expected} <= {
        t.strip() for t in driver.texts("portrait")
    }
    driver.move(driver.figure.viewport(), driver.point(HUMANS, 350, 0.5))
    assert any(text.startswith("Infected  i = 0.333") for text in driver.texts(HUMANS))


def test_log_axes_shares_and_hidden_series(driver):
    driver.open_model("seir-sei")
    assert "a projection: 2 of 7 states" in driver.texts("portrait")
    driver.choose(driver.window.view.scale, "log")
    driver.choose(driver.window.view.units, "shares")
    assert driver.data(HUMANS, "R_H")[1][-1] == pytest.approx(95.2128 / 101, rel=1e-4)
    assert np.isfinite(driver.marks(HUMANS, "E_H")[0].points).all()
    driver.pick(driver.window.view.series, "Exposed people")
    assert not driver.marks(HUMANS, "E_H")


def test_the_clock_counts_years_when_the_axis_does(driver):
    driver.type("run length", 3650)
    driver.pick(driver.window.view.series, "Time in years")
    driver.store.playback.seek(912.5)
    assert driver.window.transport.clock.text() == "year 2.5 of 10"


def test_a_tally_has_a_plot_of_its_own_and_shares_are_of_the_present_size(driver, tmp_path):
    equations = "S = b*(S + I) + k*I; I = -k*I; C = 1000"
    path = tmp_path / "growing.toml"
    path.write_text(blackboard(equations, head="until = 10", b=0.1, k=0, S=0.9, I=0.1))
    driver.drop(path)
    driver.until(lambda: "counters" in driver.figure.panels)
    assert driver.data("counters", "C")[1][-1] == pytest.approx(10_000)
    assert not driver.marks("population ", "C")
    assert driver.data("population ", "I")[1][-1] == pytest.approx(0.1 / np.e)


def test_a_drag_past_the_top_names_the_peak_and_the_axis_grows_on_release(driver):
    plot = driver.figure.panels[HUMANS]
    before, seen = plot.viewport.y_span, []
    assert before[1] < 0.55

    def look():
        driver.until(lambda: driver.figure.frame.scenario is driver.store.scenario)
        seen.append((plot.viewport.y_span, driver.texts(HUMANS)))

    driver.slide("p_b", 1.0, each=look)
    assert {span for span, _ in seen} == {before}
    # The infected share rises to its equilibrium, which is 0.8.
    assert "↑ up to 0.8" in seen[-1][1]
    assert plot.viewport.y_span[1] > 0.8
    assert not any("↑" in text for text in driver.texts(HUMANS))


def test_the_axis_of_a_constant_population_ends_at_its_size(driver):
    driver.open_model("seir-sei")
    assert driver.figure.panels[HUMANS].y_axis.span == pytest.approx((0, 101))


def test_seasons_count_months_then_years_unless_switched_off(driver):
    driver.open_model("vector", "seasonal")
    lowest = "parameter p_b"
    for days, title in ((365, "Time (months)"), (3650, "Time (years)")):
        driver.type("run length", days)
        assert title in driver.texts(lowest)
    driver.pick(driver.window.view.series, "Months, years and dates")
    assert "Time (days)" in driver.texts(lowest)


def test_monthly_cases_are_shown_as_reported_and_by_date(driver):
    firsts = np.arange("1979-01", "2005-02", dtype="datetime64[M]").astype("datetime64[D]")
    days = (firsts - firsts[0]).astype(float)
    data = Observations(
        "Cases",
        tuple(days[:-1].tolist()),
        tuple(np.diff(days).tolist()),
        tuple((2 * np.diff(days)).tolist()),
        "new_infections",
        per_period=True,
        reporting=500,
        start="1979-01-01",
    )
    scene = driver.store.scene
    scenario = replace(scene.scenario, until=data.end)
    display = replace(scene.display, derived="new_infections")
    driver.store.load(replace(scene, scenario=scenario, display=display, data=data))
    driver.wait_until_idle()
    plot = driver.figure.panels["derived new_infections"]
    assert {"1980", "2000", "reported per month"} <= set(driver.texts(plot.key))
    month = 365.25 / 12
    shown = plot.viewport.data(driver.marks(plot.key, "data")[0].centres)[1]
    assert shown == pytest.approx(2 * month, rel=1e-3)
    # At the equilibrium, new infections equal recoveries: a third of people, at 0.05 a day.
    model = driver.data(plot.key, "new_infections")[1][-1]
    assert model == pytest.approx(500 * month * 0.05 / 3, rel=2e-3)
