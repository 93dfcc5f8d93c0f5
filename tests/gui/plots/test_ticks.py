import numpy as np

from malaria_desktop.gui.plots.ticks import linear_ticks


def test_an_axis_has_two_numbers_however_little_room_there_is():
    random = np.random.default_rng(0)
    for low, width in zip(
        random.uniform(-50, 50, 200), 10 ** random.uniform(-3, 3, 200), strict=True
    ):
        assert len(linear_ticks((low, low + width), 2)) >= 2
