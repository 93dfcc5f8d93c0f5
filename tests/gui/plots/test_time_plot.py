import numpy as np
import pytest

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
