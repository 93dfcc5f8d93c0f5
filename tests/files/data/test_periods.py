"""The ways to write a time, and the period that each row is given."""

import datetime

import pytest

from malaria_desktop.model.errors import InputError
from tests.files.data.samples import lines, read


def times(heading, cells, **options):
    rows = "".join(f"{cell};{7 * k % 5}\n" for k, cell in enumerate(cells.split("|")))
    return read(f"{heading};cases\n{rows}", **options)


def notes(table):
    return " ".join(map(str, [*table.left_out, *table.notes]))


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Period", "202311|202312|202401|202402"),
        ("time", "202311|202312|202401|202402"),
        ("x", "202311|202312|202401|202402"),
        ("pe", "2023M11|2023M12|2024M01|2024M02"),
        ("year_month", "2023_11|2023_12|2024_01|2024_02"),
        ("Mês", "2023/Nov|2023/Dez|2024/Jan|2024/Fev"),
        ("when", "11/2023|12/2023|1/2024|2/2024"),
        ("when", "01NOV23:00:00:00|01DEC23:00:00:00|01JAN24:00:00:00|01FEB24:00:00:00"),
        ("when", "01NOV2023|01DEC2023|01JAN2024|01FEB2024"),
        ("when", "2023-11-30|2023-12-31|2024-01-31|2024-02-29"),
        ("when", "30/11/2023|31/12/2023|31/01/2024|29/02/2024"),
        ("month", "2023.11|2023.12|2024.01|2024.02"),
        ("Ano;Mês", "2023;11-Nov|2023;12-Dez|2024;01-Jan|2024;02-Fev"),
        ("date", "1st November 2023|1st December 2023|1er janvier 2024|February 1st, 2024"),
        (
            "date",
            "Wednesday, November 1, 2023|Fri 1 Dec 2023|lundi 1 janvier 2024"
            "|quinta-feira, 1 de fevereiro de 2024",
        ),
        ("Month", "45231|45261|45292|45323"),
        ("timestamp", "2023-11-01T00:00Z|2023-12-01T00:00Z|2024-01-01T00:00Z|2024-02-01T00:00Z"),
        ("Year;Month", "2023;Month 11|;Month 12|2024;Month 1|;Month 2"),
        (
            "from;to",
            "2023-11-01;2023-12-01|2023-12-01;2024-01-01|2024-01-01;2024-02-01|2024-02-01;2024-03-01",
        ),
    ],
)
def test_months(heading, cells):
    table = times(heading, cells)
    assert (table.start, table.t, table.periods) == (
        "2023-11-01",
        [0, 30, 61, 92],
        [30, 31, 31, 29],
    )


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("period", "2020W52|2020W53|2021W1|2021W2"),
        ("period", "W52 2020|W53 2020|W1 2021|W2 2021"),
        ("period", "Week 52, 2020|Week 53, 2020|Week 1, 2021|Week 2, 2021"),
        ("période", "2020-S52|2020-S53|2021-S01|2021-S02"),
        ("period", "202052|202053|202101|202102"),
        ("period", "2020-52|2020-53|2021-01|2021-02"),
        ("Ano;Semana", "2020;Semana 52|2020;Semana 53|2021;Semana 01|2021;Semana 02"),
        ("year;WeekOfYear", "2020;52|2020;53|2021;1|2021;2"),
        ("year;doy", "2020;356|2020;363|2021;4|2021;11"),
        ("Week ending", "2020-12-27|2021-01-03|2021-01-10|2021-01-17"),
        (
            "period",
            "2020-12-21/2020-12-27|W53 2020-12-28 - 2021-01-03|"
            "4 Jan to 10 Jan 2021|11 January 2021 – 17 January 2021",
        ),
    ],
)
def test_weeks(heading, cells):
    table = times(heading, cells)
    assert (table.start, table.t, table.periods) == ("2020-12-21", [0, 7, 14, 21], [7] * 4)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("period", "2020Q1|2020Q2|2020Q3"),
        ("period", "Q1 2020|Q2 2020|Q3 2020"),
        ("period", "January - March 2020|April - June 2020|July - September 2020"),
        ("period", "2020-01|2020-04|2020-07"),
        ("period", "2020-03-31|2020-06-30|2020-09-30"),
        ("year;quarter", "2020;1|2020;2|2020;3"),
        ("year;part", "2020;Q1|2020;Q2|2020;Q3"),
    ],
)
def test_quarters(heading, cells):
    table = times(heading, cells)
    assert (table.start, table.t, table.periods) == ("2020-01-01", [0, 91, 182], [91, 91, 92])


@pytest.mark.parametrize(
    ("cells", "periods"),
    [
        ("2019|2020|2021-01|2021-02", [365, 366, 31, 28]),
        ("2000|2005|2010", [366, 365, 365]),
        ("2021S1|2021S2|2022S1", [181, 184, 181]),
        ("2021-01-04|2021-01-11|2021-02-01|2021-02-08", [7, 7, 7, 7]),
        ("2021-01-01|2021-02-01|2021-06-01|2021-09-01", [31, 28, 30, 30]),
        (
            "2021-01-01|2021-02-01|2021-03-01|2021-04-01|2021-04-08|2021-04-15|2021-04-22|2021-04-29",
            [31, 28, 31, 7, 7, 7, 7, 7],
        ),
        (
            "2017-01-01|2018-01-01|2019-01-01|2020-01-01|2020-02-01|2020-03-01|2020-04-01",
            [365, 365, 365, 31, 29, 31, 30],
        ),
    ],
)
def test_every_row_has_its_own_period(cells, periods):
    assert times("period", cells).periods == periods


@pytest.mark.parametrize("year", range(2010, 2027))
def test_weeks_from_monday_or_from_sunday_run_on_through_any_new_year(year):
    for shift in (0, 1):
        first = datetime.date.fromisocalendar(year, 50, 1) - datetime.timedelta(shift)
        # A week belongs to the year that holds its fourth day.
        middles = [first + datetime.timedelta(7 * k + 3) for k in range(7)]
        cells = [f"{day.year};{(day.timetuple().tm_yday - 1) // 7 + 1}" for day in middles]
        assert times("year;week", "|".join(cells)).t == [7 * k for k in range(7)]


def test_a_week_53_that_no_calendar_has_is_the_years_last_days():
    table = times("year;week", "2018;52|2018;53|2019;1")
    assert (table.t, table.periods) == ([0, 7, 8], [7, 1, 7])


@pytest.mark.parametrize(
    ("heading", "cells", "t"),
    [
        ("week", "51|52|1|2", [0, 7, 14, 21]),
        ("x", "Week 53|Week 1", [0, 7]),
        ("x", "Dec|Jan", [0, 31]),
    ],
)
def test_periods_with_no_year_go_on_into_the_next(heading, cells, t):
    assert times(heading, cells).t == t


def test_month_names_start_again_for_each_place():
    table = read(lines("site,month,n|A,Jan,1|A,Feb,2|A,Mar,3|B,Jan,4|B,Feb,5|B,Mar,6"), place="B")
    assert (table.t, table.series) == ([0, 31, 59], {"n": [4, 5, 6]})


def test_numbers_that_could_be_months_or_weeks_say_so_and_can_be_set():
    assert "If it is a week" in notes(times("period", "202101|202102|202103"))
    assert times("period", "202101|202102|202103", period="week").t == [0, 7, 14]
    assert times("SE", "202101|202102|202103").t == [0, 7, 14]


def test_one_mistyped_month_does_not_turn_the_rest_into_weeks():
    with pytest.raises(InputError, match="line 4: '202131'"):
        times("period", "202101|202102|202131|202104")


def test_one_mistyped_year_does_not_turn_the_rest_into_days():
    with pytest.raises(InputError, match="line 4: '19920'"):
        times("time", "1990|1991|19920|1993")


@pytest.mark.parametrize(
    "cells", ["01/01/2020;31/12/2020|01/02/2021;28/02/2021", "43831;44196|44228;44255"]
)
def test_a_start_and_an_end_are_read_together(cells):
    table = times("start date;end date", cells)
    assert (table.start, table.t, table.periods) == ("2020-01-01", [0, 397], [366, 28])


def test_a_year_that_holds_its_months_is_left_out_with_a_note():
    table = read(lines("period,cases|2021,30|2021-01,10|2021-02,20|2020,99"))
    assert table.series == {"cases": [99, 10, 20]}
    assert "left out: 1 (line 2)" in notes(table)


def test_the_title_can_give_the_year():
    table = read(lines("Casos por semana|Período:2021|Semana;Casos|Semana 01;4|Semana 02;5"))
    assert table.start == "2021-01-04"


def test_a_longer_period_adds_up_the_rows_in_it():
    table = read(lines("date,cases|2021-01-30,1|2021-01-31,2|2021-02-01,4"), period="month")
    assert (table.start, table.periods, table.series) == ("2021-01-01", [31, 28], {"cases": [3, 4]})
    assert "may be too low" in notes(table)


@pytest.mark.parametrize(
    "text",
    [
        "id,cases|1,40|2,52|3,47",
        "x,cases|1,40|2,52|3,47",
        ",cases|0,40|1,52|2,47",
        "cases,deaths|10,1|20,2|30,3",
        "tested,positive|1990,4|2075,9|1840,7|2011,3",
        "Age (years),cases|5,40|10,52|15,47",
        "district,cases,updated|A,4,2023-03-04|B,5,2023-03-04",
    ],
)
def test_a_row_number_a_count_or_a_stamp_is_not_taken_for_the_time(text):
    with pytest.raises(InputError, match="clearly the time"):
        read(lines(text))


def test_the_user_can_name_any_column_as_the_time_and_give_its_unit():
    assert read(lines("x,cases|1,40|2,52|3,47"), time="x", period="week").t == [0, 7, 14]


def test_evenly_spaced_days_need_no_heading():
    table = read(lines("0,40|7,52|14,47"))
    assert table.t == [0, 7, 14]
    assert "taken to count days" in notes(table)


def test_a_day_and_month_with_no_year_is_refused():
    with pytest.raises(InputError):
        times("date", "1-Jan|2-Jan|3-Jan")


JULY_TO_JUNE = [*range(7, 13), *range(1, 7)]


@pytest.mark.parametrize("years", [("2019", "2020"), ("2019/20", "2020/21"), ("FY 2019-2020",)])
def test_years_that_run_from_july_to_june(years):
    rows = [(year, month) for year in years for month in JULY_TO_JUNE]
    body = "".join(f"{year},{month},{k}\n" for k, (year, month) in enumerate(rows))
    table = read(f"year,month,cases\n{body}")
    assert (table.start, table.series["cases"]) == ("2019-07-01", list(range(len(rows))))
    assert table.periods[:8] == [31, 31, 30, 31, 30, 31, 31, 29]
    assert "runs past December" in notes(table)


def test_a_season_of_weeks_and_one_with_a_column_for_each_month():
    weekly = times("season;week", "2018/19;51|2018/19;52|2018/19;1|2018/19;2")
    assert (weekly.start, weekly.t) == ("2018-12-17", [0, 7, 14, 21])
    wide = read(lines("season,Nov,Dec,Jan|2009/10,1,2,3|2010/11,4,5,6"))
    assert (wide.start, wide.t) == ("2009-11-01", [0, 30, 61, 365, 395, 426])
    assert wide.series == {"value": [1, 2, 3, 4, 5, 6]}


def test_a_place_that_began_to_report_in_july_does_not_move_the_year():
    rows = [f"A;2019;{month}" for month in range(7, 13)]
    rows += [f"B;2019;{month}" for month in range(1, 13)]
    table = times("site;year;month", "|".join(rows), place="B")
    assert (table.start, table.t[-1]) == ("2019-01-01", 334)


def test_weeks_that_count_from_the_start_of_a_season_are_not_given_dates():
    with pytest.raises(InputError, match="which rows of '2018/19' fall in which calendar year"):
        times("season;week", "2018/19;1|2018/19;2|2018/19;3|2019/20;1|2019/20;2|2019/20;3")


@pytest.mark.parametrize(
    ("cells", "periods"),
    [
        ("2003-04|2004-05|2005-06", [365, 366, 365]),
        ("2003/2004|2004/2005|2005/2006", [365, 366, 365]),
        ("2003-2004|2005-2006", [731, 730]),
    ],
)
def test_split_years_are_not_months(cells, periods):
    table = times("year", cells)
    assert (table.start, table.periods) == ("2003-01-01", periods)
    assert "January was taken" in notes(table)


def test_a_month_that_looks_like_a_split_year_stays_a_month():
    assert times("month", "2010-11|2010-12|2011-01").periods == [30, 31, 31]
    assert times("month", "2010-11").start == "2010-11-01"


def test_s01_is_a_week_only_under_such_a_heading():
    table = times("Année;Semaine;Lieu", "2020;S53;S1|2021;S01;S1|2020;S53;S2|2021;S01;S2")
    assert (table.start, table.t, table.places) == ("2020-12-28", [0, 7], ["S1", "S2"])


@pytest.mark.parametrize(("heading", "clock"), [("lastupdated", ""), ("saved", "T10:15:00")])
def test_a_stamp_is_not_the_time_however_regular(heading, clock):
    rows = (f"2022-03-0{k}{clock};20210{k}" for k in (1, 2, 3))
    assert times(f"{heading};period", "|".join(rows)).start == "2021-01-01"


def test_a_week_after_a_point_is_not_a_fraction_of_the_year():
    assert times("week", "2019.09|2019.10|2019.11").periods == [7, 7, 7]
    assert times("year", "2019.25|2019.5|2019.75").periods == [91, 92, 92]


def test_quarters_headed_by_their_months():
    table = read(lines("district,Jul-Sep 2019,Oct-Dec 2019,Jan-Mar 2020|A,1,2,3"))
    assert (table.start, table.periods) == ("2019-07-01", [92, 92, 91])
    assert table.series == {"value": [1, 2, 3]}


def test_a_time_column_that_cannot_be_read_is_named_with_an_example():
    with pytest.raises(InputError, match="'Meskerem' in 'Month' is not a time; write times as"):
        times("Month", "Meskerem|Tikimt|Hidar")


@pytest.mark.parametrize("cells", ["08-Jan|15-Jan|22-Jan|29-Jan|05-Feb", "Jan 11|Jan 12|Jan 13"])
def test_days_with_no_year_are_not_taken_for_years(cells):
    with pytest.raises(InputError, match="have no year"):
        times("date", cells)


@pytest.mark.parametrize(
    "cells",
    ["19-Dec|20-Jan|20-Feb", "Jan-19|Jan-20|Jan-21", "19-Dec|20-Dec|21-Dec|19-Jan|20-Jan|21-Jan"],
)
def test_years_of_two_digits_are_not_taken_for_days(cells):
    assert times("when", cells).start.startswith("2019")


def test_a_year_with_its_day_in_one_number():
    table = times("date", "2019361|2020004|2020012")
    assert (table.start, table.t) == ("2019-12-27", [0, 8, 16])
    assert "taken to count days" in notes(times("date", "3|10|17"))


def test_ranges_of_years():
    assert times("year", "1990-1994|1995-1999").periods == [1826, 1826]


def test_a_month_among_its_days_is_left_out():
    table = times("date", "2020-01|2020-01-01|2020-01-02|2020-01-03")
    assert (table.t, table.periods) == ([0, 1, 2], [1, 1, 1])
    assert "hold those of other rows were left out: 1 (line 2)" in notes(table)


def test_a_period_that_ends_on_the_first_day_of_the_calendar():
    assert times("week ending", "0001-01-01|2020-01-05").start == "0001-01-01"
