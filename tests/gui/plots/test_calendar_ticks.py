import datetime

import numpy as np
import pytest

from malaria_desktop.gui.plots.calendar_ticks import DateTicks, ElapsedTicks
from malaria_desktop.model.time_unit import MONTH, YEAR

START = datetime.date(1979, 1, 1)


def labelled(ticks):
    return {text: position for position, text in ticks if text}


@pytest.mark.parametrize("year", [365, 52, 12, 1])
def test_months_divide_the_year_evenly_in_any_unit(year):
    found = labelled(ElapsedTicks(year, MONTH)((0, 2 * year), 9))
    assert found == pytest.approx({str(month): month * year / 12 for month in range(0, 25, 3)})


def test_a_long_run_is_labelled_in_whole_years():
    found = labelled(ElapsedTicks(365, YEAR)((0, 3650), 6))
    assert found == pytest.approx({str(year): 365 * year for year in range(0, 11, 2)})


@pytest.mark.parametrize("days_per_unit", [1, 7])
def test_a_year_is_marked_on_its_first_of_january(days_per_unit):
    ticks = DateTicks(START, 100, days_per_unit)((0, 100 + 9500 / days_per_unit), 7)
    assert labelled(ticks) == pytest.approx(
        {
            str(year): 100 + (datetime.date(year, 1, 1) - START).days / days_per_unit
            for year in range(1980, 2006, 5)
        }
    )


def test_a_short_span_shows_months_and_then_days():
    dates = DateTicks(START, 0, 1)
    assert labelled(dates((365, 500), 6))["Mar 1980"] == 365 + 31 + 29
    assert labelled(dates((422, 426), 6))["29 Feb 1980"] == 365 + 31 + 28


@pytest.mark.parametrize(
    "ticker", [DateTicks(START, 30, 1), ElapsedTicks(365, MONTH), ElapsedTicks(365, YEAR)]
)
def test_any_span_gets_a_scale_without_crowding(ticker):
    random = np.random.default_rng(0)
    for low, length in zip(
        random.uniform(0, 1e4, 300), 10 ** random.uniform(0.5, 6, 300), strict=True
    ):
        count = random.integers(3, 10)
        ticks = ticker((low, low + length), count)
        texts = [text for _, text in ticks if text]
        assert 1 <= len(set(texts)) == len(texts) <= count + 2, (low, length, count)
        assert all(low - 1e-6 <= position <= low + length + 1e-6 for position, _ in ticks)
