import numpy as np
import pytest

from malaria_desktop.gui.plots.ticks import linear_ticks, room_for_drag


def test_an_axis_has_two_numbers_however_little_room_there_is():
    random = np.random.default_rng(0)
    for low, width in zip(
        random.uniform(-50, 50, 200), 10 ** random.uniform(-3, 3, 200), strict=True
    ):
        assert len(linear_ticks((low, low + width), 2)) >= 2


def test_an_axis_leaves_room_for_a_drag_and_not_much_more():
    for peak in 10 ** np.random.default_rng(0).uniform(-12, 12, 500):
        assert 1.4 < room_for_drag(peak) / peak < 1.75


@pytest.mark.parametrize(("peak", "top"), [(0.3, 0.45), (0.7, 1), (1, 1), (0, 1), (2, 3.2)])
def test_the_axis_of_a_share_ends_at_one_only_if_the_curve_comes_near(peak, top):
    assert room_for_drag(peak, ceiling=1) == pytest.approx(top)
