from dataclasses import replace

import pytest

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.forcing import Season
from malaria_desktop.model.interventions import Scaling
from tests.support import scenario


@pytest.mark.parametrize(
    ("model", "values", "message"),
    [
        ("vector", {"i": 1.5}, "i cannot start at 1.5"),
        ("vector-counts", {"I": 2000}, "N_I = 1000"),
        ("vector-counts", {"N_I": 5}, "I cannot start at 10"),
        ("bailey-logistic", {"y1": 1001}, "y3 = 1000"),
        ("vector", {"gamma": -1}, "at least 0"),
        ("vector", {"p_I": 1.0000001}, "at most 1, not 1.0000001"),
        ("bailey-counts", {"n1": 0}, "more than 0"),
        ("vector", {"gama": 1}, "did you mean 'gamma'"),
        ("vector", {"mu": float("nan")}, "finite"),
    ],
)
def test_impossible_values_are_refused(model, values, message):
    with pytest.raises(InputError, match=message):
        scenario(model, **values)


@pytest.mark.parametrize(
    "season", [Season("p_b", 1.1), Season("p_b", 0.5, 0), Season("i", 0.5), Season("p_b", 1, 1e-3)]
)
def test_impossible_seasons_are_refused(season):
    with pytest.raises(InputError):
        scenario().with_season(season)


def test_stretching_the_run_leaves_scalings_where_they_are():
    short = replace(scenario(until=730), scalings=(Scaling("p_b", 0.5, 100, 200),))
    assert replace(short, until=7300).breakpoints == short.breakpoints == (100, 200)


def test_a_change_in_play_keeps_the_past_and_replaces_the_future():
    first = scenario(p_b=0.5).continued_from(scenario(), 100)
    second = scenario(p_b=0.7).continued_from(first, 200)
    assert [second.segment_at(time).parameters[0] for time in (50, 150, 250)] == [0.3, 0.5, 0.7]
    rewound = scenario(p_b=0.1).continued_from(second, 150)
    assert [rewound.segment_at(time).parameters[0] for time in (50, 120, 170, 250)] == [
        0.3,
        0.5,
        0.1,
        0.1,
    ]
    assert scenario(p_b=0.6).continued_from(first, 100).breakpoints == (100,)
