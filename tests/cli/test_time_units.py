"""The same model gives the same results whether it is written in days, weeks, months or years."""

import csv
import json

import numpy as np
import pytest

from malaria_desktop.__main__ import main
from tests.time_units import BETA, DAYS, GAMMA, sirs_file, true_run, weekly_cases


@pytest.fixture
def run(tmp_path, capsys):
    def rows(model, *options):
        (path := tmp_path / "model.toml").write_text(model, "utf-8")
        assert main(["run", str(path), "--csv", "-", *map(str, options)]) == 0
        return capsys.readouterr().out

    return rows


@pytest.fixture
def fit(tmp_path, capsys):
    def fitted(model, table, free, *options, column="Cases"):
        (path := tmp_path / "model.toml").write_text(model, "utf-8")
        (data := tmp_path / "data.csv").write_text(table, "utf-8")
        arguments = ["--data", str(data), "--column", column, "--to", "new_infections", "--json"]
        assert main(["fit", str(path), *arguments, "--free", free, *options]) == 0
        result = json.loads(capsys.readouterr().out)
        values = {name: each["value"] for name, each in result["parameters"].items()}
        return values, result["warnings"]

    return fitted


@pytest.mark.parametrize("unit", DAYS)
def test_a_season_lasts_a_year(run, unit):
    year = 365 if unit == "day" else 365.25
    in_unit = year / DAYS[unit]
    options = ("--season", "beta=0.4", "--until", 2 * in_unit, "--step", in_unit / 8)
    rows = csv.DictReader(run(sirs_file(unit, beta=BETA), *options).splitlines())
    infected, _ = true_run(np.linspace(0, 2 * year, 17), amplitude=0.4, period=year)
    assert [float(row["I"]) for row in rows] == pytest.approx(infected, rel=1e-5)


@pytest.mark.parametrize("heading", ["Date", "Day", "Week"])
@pytest.mark.parametrize("unit", DAYS)
def test_weekly_cases_give_the_same_rates(fit, unit, heading):
    values, warnings = fit(sirs_file(unit), weekly_cases(heading), "beta,gamma")
    per_day = [value / DAYS[unit] for value in values.values()]
    assert per_day == pytest.approx([BETA, GAMMA], rel=1e-4)
    from_first_row = "'Week' starts at 1, but time is counted from the first row."
    assert warnings == ([from_first_row] if (unit, heading) == ("week", "Week") else [])


@pytest.mark.parametrize("unit", DAYS)
def test_the_peak_of_a_season_is_found_anywhere_in_the_year(fit, unit):
    year = 365 if unit == "day" else 365.25
    table = weekly_cases("Date", weeks=80, amplitude=0.3, period=year, peak=250)
    values, warnings = fit(sirs_file(unit, beta=BETA), table, "amplitude,peak")
    assert (values["amplitude"], values["peak"] * DAYS[unit]) == pytest.approx((0.3, 250), rel=1e-4)
    assert warnings == []


@pytest.mark.parametrize("unit", ["week", "year"])
def test_our_own_table_counts_in_the_models_unit(run, fit, unit):
    table = run(sirs_file(unit, beta=BETA), "--step", 10 / DAYS[unit])
    values, (warning,) = fit(sirs_file(unit), table, "beta", column="new_infections")
    assert values["beta"] / DAYS[unit] == pytest.approx(BETA, rel=1e-5)
    assert "'t' was taken to count in the model's own unit" in warning


def test_the_offset_is_in_the_models_unit(fit):
    heading, *rows = weekly_cases("Date").splitlines()
    table = "\n".join([heading, *rows[5:]])
    values, _ = fit(sirs_file("week", "Semanas"), table, "beta", "--offset", "5")
    assert values["beta"] == pytest.approx(7 * BETA, rel=1e-5)


def test_with_a_unit_that_is_only_a_label_dates_count_in_days_with_a_warning(fit):
    values, (warning,) = fit(sirs_file("day", "generation"), weekly_cases("Date"), "beta")
    assert values["beta"] == pytest.approx(BETA, rel=1e-5)
    assert "counted in days, since the model's time_unit, 'generation'," in warning


def test_a_fit_without_the_season_of_the_data_says_that_it_is_poor(fit):
    table = weekly_cases("Date", weeks=100, amplitude=0.5, peak=100)
    _, (large, pattern) = fit(sirs_file("week"), table, "beta", "--method", "poisson")
    assert "The fit is poor" in large
    assert "The model misses a pattern" in pattern
