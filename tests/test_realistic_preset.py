"""The first model's realistic seasonal preset, against what its notes and the manual say."""

from math import exp

import numpy as np
import pytest

from malaria_desktop.numerics.run import simulate
from tests import seasonal_vector
from tests.support import scenario

CASE = scenario("vector", "seasonal-realistic")


def last_loop(case):
    series = simulate(case, np.linspace(0, case.until, round(case.until) + 1)).series
    return series["i"][-366:], series["v"][-366:]


def share_of_bounding_box(x, y):
    area = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
    return area / (np.ptp(x) * np.ptp(y))


def test_the_yearly_cycle_is_an_open_loop():
    i, v = last_loop(CASE)
    assert (i[0], v[0]) == pytest.approx((i[-1], v[-1]), rel=1e-3)
    # An upright ellipse fills 0.79 of its box.
    assert share_of_bounding_box(i, v) > 0.55
    assert share_of_bounding_box(*last_loop(scenario("vector", "seasonal"))) < 0.1


def test_a_few_per_cent_of_mosquitoes_are_infected_as_the_notes_say():
    year = seasonal_vector.last_year(CASE)
    assert last_loop(CASE)[1] == pytest.approx(year["v"][::10], rel=1e-4)
    assert 0.02 < year["v"].mean() < 0.05
    v, i = (f"{year[name].min():.0%} to {year[name].max():.0%}" for name in "vi")
    assert f"{v} of mosquitoes are infectious, and {i} of people" in CASE.model.notes


def test_the_notes_give_the_presets_values():
    values, notes = CASE.values, CASE.model.notes
    survival = exp(-12 * values["mu"])
    assert values["gamma"] == scenario("ross-macdonald").values["r"]
    assert f"lasts {1 / values['gamma']:.0f} days" in notes
    assert f"lives {1 / values['mu']:.0f} days" in notes
    assert f"{survival:.0%} of mosquitoes survive the 12 days" in notes
    assert f"{values['p_V'] / survival:.0%} of bites" in notes
    assert f"a mosquito, {values['p_V']}," in notes


def test_every_value_is_within_its_slider():
    for name, quantity in CASE.model.quantities.items():
        assert quantity.low <= CASE.values[name] <= quantity.high
