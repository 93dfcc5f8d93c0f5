import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from malaria_desktop.files.export.csv_table import csv_blocks, run_columns
from malaria_desktop.model.errors import InputError
from malaria_desktop.numerics.run import simulate
from malaria_desktop.numerics.sampling import table_times
from tests.files.data.samples import read, workbook
from tests.support import scenario

MONTHS = [("Nov", 1993, "25"), ("Dec", 1993, "9068"), ("Jan", 1994, ""), ("Feb", 1994, "310")]
CLEAN = "Month,Year,Cases\n" + "".join(f"{month},{year},{cases}\n" for month, year, cases in MONTHS)


def dated(*dates):
    return "Date,Cases\n" + "".join(
        f"{date},{row[2]}\n" for date, row in zip(dates, MONTHS, strict=True)
    )


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN,
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace("Month,Year", "Mois,Année")
        .replace("Dec", "déc.")
        .replace("Feb", "Février")
        .encode("cp1252"),
        CLEAN.replace(",", ";").replace("25", "25,0"),
        CLEAN.replace(",", ";").replace("25", "25,0").replace("9068", "9.068"),
        CLEAN.replace(",", "\t").replace("9068", "9,068"),
        CLEAN.replace("9068", '"9,068"'),
        CLEAN.replace("9068", "9\u00a0068"),
        CLEAN.replace("1994,\n", "1994,NA\n"),
        CLEAN.replace("Dec,1993", "Dec,"),
        "Malaria in the district, 1993\nAll ages,,\n\n"
        + CLEAN
        + ",,\nTotal,,9403\nSource: the clinic\n",
        CLEAN.replace("Cases\n", "Cases\n,,(people)\n"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Month,Year,Cases\n" + "\n".join(CLEAN.splitlines()[:0:-1]),
        "Month,Year,Cases\n11,1993,25\n12,1993,9068\n1,1994,\n2,1994,310",
        dated("Nov-93", "Dec-93", "Jan-94", "Feb-94"),
        dated("1993-11", "1993-12", "1994-01", "1994-02"),
        dated("1993.833", "1993.917", "1994", "1994.083"),
        dated("01/11/1993", "01/12/1993", "01/01/1994", "01/02/1994"),
        dated("11/1/93", "12/1/93", "1/1/94", "2/1/94"),
        dated("1 November 1993", '"Dec 1, 1993"', "1994-01-01 00:00:00", "01.02.1994"),
        dated(34274, 34304, 34335, 34366),
        workbook(
            ["A title"],
            ["Month", "Year", "Cases"],
            *([m, y, int(c) if c else ""] for m, y, c in MONTHS),
        ),
    ],
)
def test_a_file_as_people_save_it_reads_like_the_clean_one(saved):
    table = read(saved)
    assert (table.start, table.t, table.periods) == (
        "1993-11-01",
        [0, 30, 61, 92],
        [30, 31, 31, 28],
    )
    assert table.series == {"Cases": [25, 9068, None, 310]}


@pytest.mark.parametrize(
    ("saved", "cause"),
    [
        (CLEAN.replace(",", ";").replace("9068", "9,068"), "could mean 9068 or 9.068"),
        (CLEAN.replace("9068", "9,068"), "line 3 has more cells"),
        (CLEAN.replace("9068", "<5"), "line 3: '<5' in 'Cases'"),
        (CLEAN.replace("Dec", "Dex"), "line 3: '1993 Dex'"),
        (CLEAN.replace("Dec", "Nov"), "lines 2 and 3 have the same time"),
        ("Date,Cases\n01/02/2020,1\n03/04/2020,2\n", "day or the month"),
        ("t;x\n0;1,5\n1;2.5\n", "mixes decimal marks"),
        ("", "no table"),
        ("id,cases\n1,40\n2,50\n3,45\n", "no column that is clearly the time"),
        (b"PK\x03\x04junk", "damaged"),
        ("t,x\n" + "1,1\n" * 1_100_000, "2 million cells"),
        (
            workbook(["t", "x"], extra='<row r="999999"><c r="XFD999999"><v>1</v></c></row>'),
            "2 million cells",
        ),
    ],
    ids=range(12),
)
def test_what_is_ambiguous_or_wrong_is_named(saved, cause):
    with pytest.raises(InputError, match=cause):
        read(saved)


def test_a_column_for_each_month_is_one_series():
    table = read("Year,Jan,Feb,Mar,Total\n1990,1,2,3,6\n1991,4,,6,10\n")
    assert (table.t, table.series) == ([0, 31, 59, 365, 396, 424], {"value": [1, 2, 3, 4, None, 6]})


def test_the_user_settles_what_is_ambiguous():
    assert read("t;x\n0;9,068\n1;12\n", decimal="comma").series["x"] == [9.068, 12]
    assert (
        read("Date,Cases\n01/02/2020,1\n03/04/2020,2\n", dates="month-first").start == "2020-01-02"
    )


def test_one_place_of_many_with_a_gap_that_lengthens_no_period():
    table = read("geo,time,cases\nabc,1990,1\nxyz,1990,2\nxyz,1991,3\nxyz,1996,4\n", place="xyz")
    assert (table.places, table.series, table.periods) == (
        ["abc", "xyz"],
        {"cases": [2, 3, 4]},
        [365, 365, 366],
    )


@pytest.mark.parametrize("decimal_comma", [False, True])
@pytest.mark.parametrize("step", [0.125, 1, 100])
def test_our_own_export_reads_back(decimal_comma, step):
    columns = run_columns(simulate(scenario("seir-sei", until=2000), table_times(2000, step)[:40]))
    table = read("".join(csv_blocks(columns, decimal_comma)))
    assert {"t": table.t, **table.series} == {
        name: values.tolist() for name, values in columns.items()
    }


@given(
    st.lists(
        st.none() | st.integers(0, 10**7).map(lambda cents: cents / 100), min_size=3, max_size=12
    ).filter(any),
    st.sampled_from([(",", "."), (";", ","), ("\t", ","), ("\t", ".")]),
    st.sampled_from(["%Y-%m-%d", "%d %b %Y", "%d-%b-%y"]),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
)
def test_any_series_survives_any_dialect(values, marks, shape, encoding):
    days = [datetime.date(1999, 12, 20) + datetime.timedelta(7 * k) for k in range(len(values))]
    rows = [
        (day.strftime(shape), "" if v is None else f"{v:.2f}".replace(".", marks[1]))
        for day, v in zip(days, values, strict=True)
    ]
    table = read("\n".join(map(marks[0].join, [("Fecha", "Niños"), *rows])), encoding)
    assert (table.start, table.t[-1], table.series) == (
        "1999-12-20",
        7 * (len(values) - 1),
        {"Niños": values},
    )


@given(
    st.lists(
        st.sampled_from(
            [
                *',,;;\t\n\n"./- %',
                "1",
                "0",
                "1994",
                "13",
                "1e308",
                "Jan",
                "year",
                "week",
                "date",
                "t",
                "NA",
                "é",
                "\0",
            ]
        ),
        max_size=50,
    )
)
def test_any_text_gives_a_table_or_a_message(pieces):
    try:
        table = read("".join(pieces))
    except InputError:
        return
    assert table.t[0] == 0
    assert all(len(values) == len(table.t) for values in table.series.values())


@pytest.mark.parametrize(
    ("header", "reason"),
    [
        ("Jan,January,Feb", "'Jan' and 'January' name the same period"),
        ("Jan,Feb,Mar,Jan", "'Jan' and 'Jan' name the same period"),
        ("Mar,Avr,Mai,Jui", "'Jui' could be either of two months"),
    ],
)
def test_month_headings_must_each_name_one_month(header, reason):
    cells = ",7" * len(header.split(","))
    with pytest.raises(InputError, match=reason):
        read(f"Year,{header}\n1994{cells}\n1995{cells}\n")


def test_jui_is_neither_june_nor_july():
    text = "Année,Mois,Cas\n1994,Avr,1\n1994,Mai,2\n1994,{},3\n"
    assert read(text.format("Juin")).t[-1] == 61
    assert read(text.format("Juil")).t[-1] == 91
    with pytest.raises(InputError, match=r"'1994 Jui' in .* is not a time"):
        read(text.format("Jui"))
