"""Tables that are laid out in other ways than a row for each time."""

import random

import pytest

from malaria_desktop.model.errors import InputError
from tests.files.data.samples import lines, ods, read, workbook

KALEMO = "Kalemo,2019,11|Kalemo,2020,12|Kalemo,2021,13"
TIRUVA = "Tiruva,2019,21|Tiruva,2020,22|Tiruva,2021,23"


def notes(table):
    return " ".join(map(str, [*table.left_out, *table.notes]))


@pytest.mark.parametrize(
    "text",
    [
        f"x,year,cases|{KALEMO}|{TIRUVA}",
        f"district,year,cases|name,yyyy,persons|{KALEMO}|{TIRUVA}",
        f"district,year,cases|Health district,Calendar,Lab confirmed|{KALEMO}|{TIRUVA}",
        f"Report of,the region|district,year,cases|{KALEMO}|district,year,cases|{TIRUVA}",
        f"lat,lon,height|0.4,35.3,2000|district,year,cases|{KALEMO}|{TIRUVA}",
        "d,year,cases|Kalemo,2019,11|,2020,12|,2021,13|Tiruva,2019,21|,2020,22|,2021,23",
        "year,d,cases|2019,Kalemo,11|,Tiruva,21|2020,Kalemo,12|,Tiruva,22|2021,Kalemo,13|,Tiruva,23",
        "year,cases|Kalemo,|2019,11|2020,12|2021,13|Tiruva,|2019,21|2020,22|2021,23",
        "Kalemo|year,cases|2019,11|2020,12|2021,13||Tiruva|year,cases|2019,21|2020,22|2021,23",
        "d,2019,2020,2021,Total|Kalemo,11,12,13,36|Tiruva,21,22,23,66|Source: the clinic",
        f"d,year,cases|{KALEMO}|{TIRUVA}|Total,12120,102",
        "d,2019,2020,2021|,(n),(n),(n)|Kalemo,11,12,13|Tiruva,21,22,23|Total,32,34,36",
        f"district,year,cases|{KALEMO}|Tiruva,2019,21|TIRUVA,2020,22|Tiruva.,2021,23",
        "d,2021,2020,2019|Kalemo,13,12,11|Tiruva,23,22,21",
        "d,X2019,X2020,X2021|Kalemo,11,12,13|Tiruva,21,22,23",
        "d,2019 [YR2019],2020 [YR2020],2021*|Kalemo,11,12,13|Tiruva,21,22,23",
        "d,deaths_2019,cases_2019,cases_2020,cases_2021|Kalemo,0,11,12,13|Tiruva,1,21,22,23",
        ",2019,,2020,,2021,|d,Cases,Deaths,Cases,Deaths,Cases,Deaths|"
        "Kalemo,11,0,12,0,13,0|Tiruva,21,1,22,1,23,1",
        "District,Cases,,|,2019,2020,2021|Kalemo,11,12,13|Tiruva,21,22,23",
        "Source,Bank,|Updated,2023-05-10,|d,code,2018,2019,2020,2021,|Osandi,OS,,,,,|"
        "Kalemo,KA,,11,12,13,|Tiruva,TI,,21,22,23,",
        "id,d,year,cases,modified|1,Kalemo,2019,11,2020-02-03|2,Kalemo,2020,12,2021-03-09|"
        "3,Kalemo,2021,13,2022-01-20|4,Tiruva,2019,21,2020-02-11|5,Tiruva,2020,22,2021-04-02|"
        "6,Tiruva,2021,23,2022-02-01",
        "as of,d,year,cases|2023-01-05,Kalemo,2019,11|2023-01-06,Kalemo,2020,12|"
        "2023-01-19,Kalemo,2021,13|2023-02-27,Tiruva,2019,21|2023-03-01,Tiruva,2020,22|"
        "2023-05-17,Tiruva,2021,23",
        "paper,d,year,cases|a,Kalemo,2019,11|b,Kalemo,2020,12|b,Kalemo,2021,13|"
        "c,Tiruva,2019,21|d,Tiruva,2020,22|d,Tiruva,2021,23",
        f"d,year,cases|Kalemo,20x9,<5|Kalemo,2020,1|Kalemo,2020,2|Kalemo,2021,3|{TIRUVA}",
        f"district,year,cases|Kalemo,2016,1|Kalemo,2017,2|Kalemo,2018,3|{TIRUVA}",
    ],
)
def test_each_layout_gives_the_same_series(text):
    table = read(lines(text), place="Tiruva")
    rows = zip(table.t, table.periods, table.values(table.likeliest_series), strict=True)
    filled = [row for row in rows if row[2] is not None]
    assert [(t - filled[0][0], *rest) for t, *rest in filled] == [
        (0, 365, 21),
        (365, 366, 22),
        (731, 365, 23),
    ]
    assert table.places[-2:] == ["Kalemo", "Tiruva"]


@pytest.mark.parametrize("seed", range(20))
def test_the_roles_are_found_from_the_values_whatever_the_order_of_rows_and_columns(seed):
    chance = random.Random(seed)
    rows = [
        {
            "a": f"2021-{month:02}",
            "b": district,
            "c": str(age),
            "d": f"ref-{chance.randrange(10**6)}",
            "e": f"2023-05-{chance.randint(1, 28):02}",
            "f": str(chance.randrange(500)),
        }
        for district in ("Kalemo", "Tiruva", "Osandi")
        for age in (5, 15)
        for month in range(1, 13)
    ]
    expected = [float(row["f"]) for row in rows[36:48]]
    chance.shuffle(rows)
    order = chance.sample("abcdef", 6)
    text = "\n".join(
        ",".join(row[name] for name in order) for row in [{k: k for k in order}, *rows]
    )
    table = read(text, place="Tiruva, 15")
    assert (table.time, len(table.places), table.series) == ("a", 6, {"f": expected})


@pytest.mark.parametrize(
    ("header", "t"),
    [
        ("Semana 01,Semana 02,Semana 03", [0, 7, 14]),
        ("202101,202102,202103", [0, 31, 59]),
        ("2021W1,2021W2,2021W3", [0, 7, 14]),
        ("Jan-21,Feb-21,Mar-21", [0, 31, 59]),
        ("Malaria January 2021,Malaria February 2021,Malaria March 2021", [0, 31, 59]),
        ("1/31/21,2/1/21,2/2/21", [0, 1, 2]),
        ("week_1,week_2,week_3", [0, 7, 14]),
    ],
)
def test_a_column_for_each_period_is_turned_round(header, t):
    table = read(lines(f"Place,{header}|A,5,,7|Total,8,9,10"))
    assert (table.t, table.places) == (t, ["A", "Total"])
    assert list(table.series.values()) == [[5, None, 7]]


def test_numbered_months_across_and_years_down():
    row = ",".join(str(5 * month) for month in range(12))
    table = read(lines(f"Year,{','.join(map(str, range(1, 13)))}|2020,{row}|2021,{row}"))
    assert (table.start, len(table.t), table.t[-1]) == ("2020-01-01", 24, 700)


def test_years_across_and_months_down():
    table = read(lines("Month,2020,2021|Jan,1,4|Feb,2,5|Mar,3,6"))
    assert (table.t, table.series) == ([0, 31, 60, 366, 397, 425], {"value": [1, 2, 3, 4, 5, 6]})


def test_years_in_the_headings_of_a_dated_table_are_only_names():
    table = read(lines("month,pop 2000,pop 2010,pop 2020|2021-01,1,2,3|2021-02,1,2,3"))
    assert list(table.series) == ["pop 2000", "pop 2010", "pop 2020"]


def test_named_columns_for_each_year_beside_the_weeks_stay_apart():
    table = read(lines("week,cases_2019,cases_2020,cases_2021|1,4,5,6|2,7,8,9"))
    assert table.series["cases_2020"] == [5, 8]


def test_the_times_need_no_heading():
    assert read(lines(",cases|2021-01-04,4|2021-01-11,5")).series == {"cases": [4, 5]}


def test_counts_that_look_like_years_are_no_header():
    table = read(lines("day,A,B,C|0,2001,2002,2003|1,7,8,9"))
    assert table.series["B"] == [2002, 8]


CASES = lines(
    "id,date,age,sex|1,2021-03-01,55,F|2,2021-03-01,4,M|3,2021-03-03,9,F|4,2021-03-16,31,F"
)


@pytest.mark.parametrize(
    ("options", "counts"),
    [
        ({}, [2, 0, 1, *[0] * 12, 1]),
        ({"period": "week"}, [3, 0, 1]),
        ({"period": "week", "sum_by": ("sex",), "place": "F"}, [2, 0, 1]),
        ({"period": "month"}, [4]),
    ],
)
def test_a_row_for_each_case_is_counted(options, counts):
    table = read(CASES, **options)
    assert (table.start, table.series) == ("2021-03-01", {"cases": counts})
    assert "counted as one case" in notes(table)


def test_people_who_may_not_be_cases_are_not_counted_unasked():
    text = lines("date,age,positive|2021-03-01,55,1|2021-03-01,4,0|2021-03-01,7,1|2021-03-03,9,0")
    with pytest.raises(InputError, match="a row for each person"):
        read(text)
    assert read(text, sum_by=()).series["positive"] == [2, 0]
    assert read(text, rows="cases").series == {"cases": [3, 0, 1]}


def test_values_that_are_not_numbers_do_not_make_a_list_of_cases():
    with pytest.raises(InputError, match="no column of numbers"):
        read(lines("month,d,x|2021-01,A,few|2021-02,A,many|2021-01,B,few|2021-02,B,few"))


GROUPS = lines(
    "district,age,year,cases|A,<5,2020,1|A,5+,2020,2|A,Total,2020,3|B,<5,2020,10|B,5+,2020,20|"
    "A,<5,2021,4|A,5+,2021,5|A,Total,2021,9|B,<5,2021,40|B,5+,2021,"
)


def test_groups_can_be_added_up_without_their_totals():
    assert len(read(GROUPS).places) == 5
    district = read(GROUPS, sum_by=("district",))
    assert (district.places, district.series) == (["A", "B"], {"cases": [3, 9]})
    assert "Totals were left out of the sums: 2 (line 4, 9)." in notes(district)
    assert "too low" not in notes(district)
    everyone = read(GROUPS, sum_by=())
    assert everyone.series == {"cases": [33, 49]}
    assert "too low" in notes(everyone)


def test_a_repeated_row_is_not_explained_by_a_column_of_values():
    rows = "|".join(f"{week},{week % 2}" for week in (*range(1, 20), 7))
    with pytest.raises(InputError, match="lines 8 and 21 have the same time"):
        read(lines(f"week,x|{rows[:-1]}0"))


def test_a_place_can_be_chosen_by_its_code_or_by_all_its_labels():
    text = lines(
        "iso,country,year,n|KA,Kalemo,2020,1|KA,Kalemo,2021,2|TI,Tiruva,2020,3|TI,Tiruva,2021,4"
    )
    for place in ("Tiruva", "TI", "TI, Tiruva"):
        assert read(text, place=place).series == {"n": [3, 4]}


@pytest.mark.parametrize("count", [1, 3])
def test_total_is_an_ordinary_label_where_it_adds_nothing_up(count):
    labels = ["Confirmed"] * (5 - count) + ["Total"] * count
    rows = "|".join(f"2021-0{month},{label},{month}" for month, label in enumerate(labels, 1))
    assert read(lines(f"month,definition,cases|{rows}")).series == {"cases": [1, 2, 3, 4, 5]}


def test_rows_with_no_time_are_counted_in_a_note():
    table = read(lines("month,cases|2021-01,4|,9|Unknown,2|2021-02,5|Total,"))
    assert table.series == {"cases": [4, 5]}
    assert list(map(str, table.left_out)) == ["Rows with no time were left out: 2 (line 3, 4)."]


def test_an_error_matters_only_in_the_column_that_is_used():
    table = read(lines("day;growth;rain;cases|0;Inf;1,5;4|1;2;2.5;5"))
    assert (table.likeliest_series, table.values("cases")) == ("cases", [4, 5])
    with pytest.raises(InputError, match="line 2: 'Inf' in 'growth'"):
        table.values("growth")
    with pytest.raises(InputError, match="rain: mixes decimal marks"):
        table.values("rain")


def test_dashes_and_codes_for_missing_values():
    text = lines("day,cases,rain|0,-,-999|1,5,0.5")
    assert read(text).series == {"cases": [None, 5], "rain": [None, 0.5]}
    assert "Dashes were read as blanks" in notes(read(text))
    assert read(text, dashes="zero").series["cases"] == [0, 5]


def test_the_user_chooses_the_sheet_and_the_header():
    book = ods(Long=[["day", "x"], [0, 1], [1, 2], [2, 3]], Short=[["day", "y"], [0, 7]])
    assert list(read(book).series) == ["x"]
    assert read(book, sheet="Short").series == {"y": [7]}
    text = lines("day,old|0,1|1,2|day,new|5,3|6,4")
    assert read(text, header=4).series == {"new": [3, 4]}


def test_numbered_places_in_a_workbook_have_no_decimals():
    book = workbook(
        ["year", "district", "n"], [2020, 3, 1], [2021, 3, 2], [2020, 8, 3], [2021, 8, 4]
    )
    assert read(book).places == ["3", "8"]


EMPTY_ROWS = (
    '<table:table-row table:number-rows-repeated="1000000">'
    '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
)


def test_an_ods_file_with_one_far_cell_is_refused_but_empty_rows_are_no_matter():
    rows = [["day", "x", "y"], [0, 1, 2], EMPTY_ROWS]
    assert read(ods(A=rows)).series == {"x": [1], "y": [2]}
    with pytest.raises(InputError, match="stray cell"):
        read(ods(A=[*rows, ["far"]]))


def test_a_thousand_facilities_side_by_side():
    names = [f"Clinic {number}" for number in range(1000)]
    rows = [",".join([f"20210{month}", *map(str, range(month, month + 1000))]) for month in (1, 2)]
    assert read("\n".join([",".join(["periodid", *names]), *rows])).series["Clinic 999"] == [
        1000,
        1001,
    ]


def test_a_row_that_starts_with_a_hash_is_not_lost_in_silence():
    text = "# Sites: 1, 2|#,date,cases|1,2021-01-04,5|#2,2021-01-11,6|#N/A,2021-01-18,7|# The end"
    table = read(lines(text))
    assert (table.t, table.series["cases"]) == ([0, 14], [5, 7])
    assert list(map(str, table.left_out)) == ["Rows that start with # were left out: 1 (line 4)."]


def test_a_register_of_tests_says_that_negatives_were_counted():
    text = lines(
        "patient,date,rdt|a,2020-01-06,Positive|b,2020-01-06,Negative|c,2020-01-08,Positive"
    )
    assert "to leave them out, sum by 'rdt'" in notes(read(text))
    positive = read(text, sum_by=("rdt",), place="Positive")
    assert positive.series == {"cases": [1, 0, 1]}
    assert "Negative results" not in notes(positive)


@pytest.mark.parametrize("months", [2, 12])
def test_subtotals_under_each_year_are_left_out(months):
    rows = [
        f"{year},{month},{10 * k},{k}"
        for year in (2019, 2020)
        for k, month in enumerate([*range(1, months + 1), "Sub-total"], 1)
    ]
    table = read(lines("|".join(["Year,Month,Tested,Positive", *rows])))
    assert table.series["Positive"] == [*range(1, months + 1)] * 2
    assert "left out: 2" in notes(table)


def test_a_column_with_units_in_its_cells_is_not_dropped_in_silence():
    table = read(lines("year,cases,rain|2019,5,79 mm|2020,6,81.5 mm"))
    assert table.series == {"cases": [5, 6]}
    assert "'79 mm' in 'rain' is not a number" in str(table.errors["rain"])


def test_a_table_of_only_stamps_and_text_is_refused():
    with pytest.raises(InputError, match="has no column of numbers"):
        read(lines("updated,site|2020-01-01,a|2020-01-02,a|2020-01-03,a"))
