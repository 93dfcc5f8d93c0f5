"""Parameters that follow a table, on the command line, against closed forms."""

import csv
import json
import math

import numpy as np
import pytest

from malaria_desktop.__main__ import main

DECAY = """
until = 100
parameters = { k = { value = 0.01, max = 1 } }
states = { x = 200 }
flows = [{ from = "x", rate = "k * x" }]
"""
TABLE = """Date,"Rain, mm",Level
2020-01-01,10,0.02
2020-01-11,,0.01
2020-01-21,40,0.03
2020-01-31,10,0
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "decay.toml").write_text(DECAY)
    (tmp_path / "table.csv").write_text(TABLE)


def run(capsys, *options):
    assert main(["run", "decay.toml", "--step", "5", "--csv", "-", *options]) == 0
    out, err = capsys.readouterr()
    return {float(row["t"]): float(row["x"]) for row in csv.DictReader(out.splitlines())}, err


def test_each_value_holds_from_its_row_plus_the_lag_and_the_outer_ones_beyond(capsys):
    x, _ = run(capsys, "--data", "table.csv", "--drive", "k=Level,5")
    hazards = {10: 0.2, 15: 0.3, 25: 0.4, 35: 0.7, 100: 0.7}
    assert [x[t] for t in hazards] == pytest.approx([200 * math.exp(-h) for h in hazards.values()])


def test_a_shape_is_scaled_to_the_parameters_value_and_a_blank_keeps_the_last(capsys):
    x, err = run(capsys, "--set", "k=0.02", "--data", "table.csv", "--drive-shape", "k=Rain, mm")
    assert [x[20], x[30], x[100]] == pytest.approx(200 * np.exp([-0.2, -0.6, -1.3]))
    assert "'Rain, mm' is blank in 1 of its rows" in err


def test_a_sweep_also_says_what_it_assumed_of_the_table(capsys):
    options = ["--data", "table.csv", "--drive-shape", "mu=Rain, mm", "--vary", "p_b=0.1:0.3:2"]
    assert main(["sweep", "vector", *options]) == 0
    assert "'Rain, mm' is blank in 1 of its rows" in capsys.readouterr().err


def test_a_run_that_outlasts_its_table_says_so(capsys):
    options = ("--data", "table.csv", "--drive", "k=Level,5")
    assert "'Level' ends at t = 45;" in run(capsys, *options)[1]
    assert "ends at" not in run(capsys, *options, "--until", "45")[1]


def test_a_parameter_can_be_set_for_a_time(capsys):
    x, _ = run(capsys, "--set", "k=0.1@10:20")
    assert x[100] == pytest.approx(200 * math.exp(-1.9))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--drive", "k=Level"], "add --data"),
        (["--data", "table.csv"], "add --drive"),
        (["--data", "table.csv", "--drive", "k=Levle"], "did you mean 'Level'"),
        (["--data", "table.csv", "--drive", "x=Level"], "no parameter 'x'"),
        (["--data", "table.csv", "--drive", "k=Rain, mm"], "k must be at most 1, not 10"),
        (["--data", "table.csv", "--drive", "k=Level,-3"], "the lag must be from 0"),
        (["--data", "table.csv", "--drive", "k=Level", "--drive-shape", "k=Level"], "only one"),
        (["--data", "table.csv", "--drive", "k=Level", "--csv", "table.csv"], "would overwrite"),
    ],
)
def test_a_mistake_is_explained(capsys, options, words):
    assert main(["run", "decay.toml", *options]) == 2
    assert words in capsys.readouterr().err


def test_r0_is_at_the_tables_mean_and_says_so(capsys):
    assert (
        main(["analyse", "vector", "--data", "table.csv", "--drive", "gamma=Level", "--json"]) == 0
    )
    report = json.loads(capsys.readouterr().out)
    assert report["r0"] == pytest.approx(2.25 * 0.05 / 0.015)
    assert "mean values" in " ".join(report["warnings"])
    # With the last value nobody recovers.
    assert report["outcome"]["prevalence"] == pytest.approx(1)


@pytest.mark.parametrize("lag", [23.0, 141.0])
def test_a_fit_finds_the_lag_at_which_data_were_made(capsys, tmp_path, lag):
    random = np.random.default_rng(0)
    days = 10 * np.arange(40)
    rain = random.uniform(0, 100, len(days))
    edges = np.concatenate([[0], days[1:] + lag, [1000]])
    hazard = np.interp(days, edges, np.append(0, np.cumsum(np.diff(edges) * rain / rain.mean())))
    values = 200 * np.exp(-0.004 * hazard)
    rows = [f"{day},{wet},{x}" for day, wet, x in zip(days, rain, values, strict=True)]
    (tmp_path / "made.csv").write_text("\n".join(["Day,Rain,Left", *rows]))
    options = ["--data", "made.csv", "--drive-shape", "k=Rain", "--column", "Left", "--to", "x"]
    assert main(["fit", "decay.toml", *options, "--free", "k,lag", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)["parameters"]
    assert (found["k"]["value"], found["lag"]["value"]) == pytest.approx((0.004, lag), rel=1e-3)
