"""The options and the JSON of the `data` and `fit` commands."""

import json

import pytest

from malaria_desktop.__main__ import main
from malaria_desktop.files.example import EXAMPLE_TABLE
from tests.files.data.samples import lines

TABLE = (
    "Report|site,sex,month,cases,growth|"
    "A,F,2021-01,1,Inf|A,M,2021-01,-,2|B,F,2021-01,4,3|A,F,2021-02,8,4"
)


@pytest.fixture
def data(tmp_path, capsys):
    def run(text, options=""):
        (path := tmp_path / "table.csv").write_text(lines(text), encoding="utf-8")
        status = main(["data", str(path), "--json", *options.split()])
        output = capsys.readouterr()
        return output.err if status else json.loads(output.out)

    return run


@pytest.mark.parametrize(
    ("options", "periods", "cases"),
    [
        ("--header 2", [31, 28], [1, 8]),
        ("--group-all", [31, 28], [5, 8]),
        ("--group-all --period year", [365], [13]),
        ("--group-by site --group-by sex --place M --dashes zero", [31], [0]),
        ("--rows cases", [31, 28], [3, 1]),
    ],
)
def test_the_options_of_reading(data, options, periods, cases):
    table = data(TABLE, options)
    assert (table["periods"], table["series"]["cases"]) == (periods, cases)


def test_an_error_is_a_note_in_another_column_and_a_refusal_in_the_cases(data):
    assert "line 3: 'Inf' in 'growth'" in " ".join(data(TABLE)["notes"])
    assert "line 3: '<5' in 'cases'" in data("day,cases,rain|0,7,1|1,<5,2|2,8,3")


def test_a_fit_gives_its_band_and_its_goodness(capsys):
    scene, column = EXAMPLE_TABLE.with_suffix(".malaria"), "simulated_cases"
    options = f"--column {column} --to new_infections --free p_b,amplitude,peak,reporting --json"
    method = ["--method", "negative-binomial"]
    assert main(["fit", str(scene), "--data", str(EXAMPLE_TABLE), *options.split(), *method]) == 0
    fit = json.loads(capsys.readouterr().out)
    rows = zip(fit["band"]["low"], fit["fitted"], fit["band"]["high"], strict=True)
    assert [low < fitted < high for low, fitted, high in rows] == [True] * 72
    # The counts were drawn with a size of 30.
    assert 20 < fit["goodness"]["size"] < 60
    assert min(fit["goodness"]["r_squared"], fit["goodness"]["within_band"]) > 0.9
