import numpy as np
import pytest
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.geometry import Viewport
from malaria_desktop.numerics.run import simulate
from tests.support import ALL_MODELS, scenario


@pytest.mark.parametrize("model", ALL_MODELS)
def test_a_thinned_curve_stays_within_half_a_pixel(model):
    case = scenario(model, "seasonal")
    run = simulate(case, np.linspace(0, case.until, 6001))
    for values in run.states:
        view = Viewport(QRectF(0, 0, 1400, 700), (0, case.until), (0, values.max()))
        drawn, true = view.series(run.times, values), view.points(run.times, values)
        after = np.clip(np.searchsorted(drawn.real, true.real), 1, len(drawn) - 1)
        chord = drawn[after] - drawn[after - 1]
        assert np.abs(((true - drawn[after - 1]) / chord * abs(chord)).imag).max() < 0.5
        assert len(drawn) < len(true) / 3


def test_a_level_curve_is_one_segment():
    view = Viewport(QRectF(0, 0, 900, 300), (0, 1), (0, 1))
    assert len(view.series(np.linspace(0, 1, 1000), np.full(1000, 0.3))) == 2
