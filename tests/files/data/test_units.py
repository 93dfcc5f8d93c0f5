"""The times of a table, and of a saved scene's data, in a model's own unit."""

import pytest

from malaria_desktop.files.data.observed import observations_of
from malaria_desktop.files.data.options import ReadOptions
from malaria_desktop.files.data.reader import read_table
from malaria_desktop.files.lesson_reader import read_lesson
from malaria_desktop.files.lesson_writer import lesson_text
from malaria_desktop.files.toml.table import Table
from malaria_desktop.numerics.fitting.prediction import for_model
from tests.support import custom
from tests.time_units import sirs_file


def observed(heading, times, unit, series="I", per_period=None):
    text = f"{heading},n\n" + "".join(f"{time},70\n" for time in times)
    table = read_table(text.encode(), ReadOptions())
    return observations_of(table, "n", custom(sirs_file(unit)).model, series, per_period)


@pytest.mark.parametrize(
    ("heading", "unit", "step"),
    [
        ("Month", "month", 1),
        ("Meses", "year", 1 / 12),
        ("Month", "week", 365.25 / 84),
        ("Month", "day", 365 / 12),
        ("Années", "year", 1),
        ("Year", "month", 12),
        ("Semaines", "day", 7),
        ("t (days)", "week", 1 / 7),
        ("t", "week", 1),
        ("Tempo", "year", 1),
        ("step", "month", 1),
    ],
)
def test_numbered_rows_are_converted(heading, unit, step):
    data = observed(heading, [0, 1, 2], unit)
    assert data.times == pytest.approx([0, step, 2 * step], rel=1e-12)
    assert data.periods == pytest.approx([step] * 3, rel=1e-12)


@pytest.mark.parametrize(("heading", "offset"), [("Day", 2), ("t", 14), ("Week", 0)])
def test_days_and_plain_times_keep_their_place_in_the_run(heading, offset):
    assert observed(heading, [14, 21], "week").offset == pytest.approx(offset)


def test_a_header_of_words_that_could_be_units_is_kept():
    table = read_table(b"Day,Count\n0,40\n1,50\n", ReadOptions())
    assert (table.unit, table.series) == ("day", {"Count": [40, 50]})


def test_an_age_group_is_not_taken_for_the_year():
    table = read_table("Mes,Menores de 5 años\n1,40\n2,50\n".encode(), ReadOptions())
    assert (table.time, table.series) == ("Mes", {"Menores de 5 años": [40, 50]})


@pytest.mark.parametrize(("per_period", "value"), [(True, 70), (False, 10)])
def test_in_another_model_a_rate_is_converted_and_a_count_is_not(per_period, value):
    weekly = observed("t", [1, 2], "week", "new_infections", per_period)
    daily = for_model(weekly, custom(sirs_file("day")).model)
    assert (daily.offset, daily.times, daily.periods) == (7, (0, 7), (7, 7))
    assert daily.values == pytest.approx([value, value])


@pytest.mark.parametrize(
    ("unit", "start", "periods", "expected"),
    [
        ("week", "2020-01-06", [1, 1], 1 / 7),
        ("year", "2020-01-01", [31, 29], 31 / 365.25),
        ("week", "", [7, 7], 1),
        ("month", "", [365 / 12] * 2, 1),
        ("month", "", [31, 28], 31 / 30.4375),
        ("year", "", [365, 365], 1),
        ("week", "", [2, 2], 2),
        ("day", "", [365 / 12] * 2, 365 / 12),
    ],
)
def test_the_data_of_format_1_open_in_the_models_unit(unit, start, periods, expected):
    lesson = read_lesson(
        Table.parse(f"""
format = 1
models.own = '''{sirs_file(unit)}'''
[[steps]]
model = "own"
data.times = [0, {periods[0]}]
data.periods = {periods}
data.values = [4, 5]
data.series = "new_infections"
data.offset = 3
data.start = "{start}"
""")
    )
    scene = lesson.steps[0].scene
    data = for_model(scene.data, scene.scenario.model)
    assert (data.times[1], data.periods[0]) == pytest.approx((expected, expected), rel=1e-12)
    assert (data.offset, data.values) == (3, (4, 5))
    assert read_lesson(Table.parse(lesson_text(lesson))).steps[0].scene.data == scene.data
