import csv
import json
import os
import subprocess
import sys

import pytest

from malaria_desktop.files.catalogue import built_in_lessons, model_ids
from tests.support import SHORT_FILE


def test_models_lists_every_id_with_its_presets(command):
    status, out, _ = command("models")
    assert status == 0
    assert {line.split()[0] for line in out.splitlines()[::2]} == set(model_ids())
    assert "backward" in out


def test_run_writes_states_then_derived_series(command):
    _, out, _ = command(
        "run vector-counts --until 10 --step 2.5 --set I=2000 --set N_I=4000 --csv -"
    )
    header, *rows = csv.reader(out.splitlines())
    assert (
        ",".join(header)
        == "t,I,V,prevalence,new_infections,cumulative_infections,total_humans,total_mosquitoes,"
        "effective_r"
    )
    assert [float(row[0]) for row in rows] == [0, 2.5, 5, 7.5, 10]
    assert list(map(float, rows[0][:-1])) == [0, 2000, 0, 0.5, 0, 0, 4000, 5000]


def test_run_applies_seasons_and_scalings(command, tmp_path):
    command(
        "run vector --until 4 --step 1 --season p_b=0.5,4,1 --scale p_b=0.1@3 "
        "--decimal-comma --csv",
        tmp_path / "a",
    )
    rows = csv.DictReader(
        (tmp_path / "a").read_text().replace(",", ".").splitlines(), delimiter=";"
    )
    assert [float(row["p_b"]) for row in rows] == pytest.approx([0.3, 0.45, 0.3, 0.015, 0.03])


def test_analyse_as_json_and_as_text(command, tmp_path):
    (tmp_path / "mine.toml").write_text(SHORT_FILE)
    result = json.loads(command("analyse --json", tmp_path / "mine.toml")[1])
    assert (result["r0"], result["r0_per_generation"], result["r0_seasonal"]) == pytest.approx(
        (2.25, 1.5, None)
    )
    assert result["sensitivity"] == pytest.approx({"p_b": 2, "gamma": -1, "mu": -1})
    assert [
        (point["kind"], point["stability"], point["type"]) for point in result["equilibria"]
    ] == [
        ("disease-free", "unstable", "saddle"),
        ("endemic", "stable", "node"),
    ]
    assert "R0 = 2.25 for the full cycle, 1.5 per generation" in command("analyse vector")[1]
    assert json.loads(command("analyse vector --set gamma=0 --json")[1])["r0"] is None


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run vectr", "did you mean 'vector'"),
        ("run nowhere.toml", "nowhere.toml: cannot be read"),
        ("run vector --preset endemc", "--preset: "),
        ("run vector --set p_b", "NAME=VALUE"),
        ("run vector --set p_b=fast", "--set p_b=fast: "),
        ("run vector --set i=2", "cannot start at 2"),
        ("run vector --season p_b=1.5", "at most 1"),
        ("run vector --scale p_b=0.5@20:10", "before the end"),
        ("run vector --until 0", "--until: "),
        ("run vector --step 0", "--step: "),
        ("run vector --csv no/such/folder.csv", "cannot be written"),
        ("run", "--help"),
    ],
)
def test_bad_input_exits_2_with_one_line(command, line, words):
    status, out, err = command(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert words in err


def test_a_failed_computation_exits_1_and_a_doubtful_one_warns(command):
    assert command("run seir-sei --set S_H=0 --set I_H=0")[0] == 1
    status, _, err = command("run bailey-logistic --set k1=0.05")
    assert status == 0
    assert "dying out" in err


def test_commands_never_load_qt():
    script = (
        "import sys, malaria_desktop.__main__ as m\n"
        "sys.exit(m.main(['run', 'vector']) or 'PySide6' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def test_sweep_writes_the_varied_names_then_r0_then_the_outcomes(command):
    _, out, _ = command("sweep vector --vary p_b=0.1:0.4:4 --vary mu=0.1:0.2:2 --csv -")
    header, *rows = csv.reader(out.splitlines())
    assert header == ["p_b", "mu", "r0", "prevalence", "i", "v"]
    assert list(map(float, rows[4])) == pytest.approx([0.3, 0.1, 2.25, 1 / 3, 1 / 3, 1 / 3])
    assert (
        command("sweep vector --vary p_I=0:2:3")[0]
        == command("sweep vector --vary p_b=0:1:1e9")[0]
        == 2
    )


def test_fit_recovers_the_value_behind_our_own_table(command, tmp_path):
    command("run vector --set p_b=0.45 --step 10 --csv", path := tmp_path / "a.csv")
    assert json.loads(command("data --json", path)[1])["t"][:2] == [0, 10]
    _, out, _ = command(
        "fit vector --column new_infections --to new_infections --free p_b --json --data", path
    )
    assert json.loads(out)["parameters"]["p_b"] == pytest.approx(
        {"value": 0.45, "low": 0.45, "high": 0.45}, rel=1e-5
    )


def test_a_step_of_a_lesson_is_a_model(command):
    path = next(path for path in built_in_lessons() if path.stem == "1-threshold")
    assert json.loads(command("analyse --json --lesson-step 5", path)[1])["r0"] == pytest.approx(
        1.69
    )


def test_pictures_are_drawn_with_no_display(tmp_path):
    environment = {
        name: value
        for name, value in os.environ.items()
        if name not in ("DISPLAY", "QT_QPA_PLATFORM")
    }
    arguments = ["run", "vector", "--png", "a.png", "--svg", "a.svg", "--pdf", "a.pdf"]
    assert (
        subprocess.check_output(
            [sys.executable, "-m", "malaria_desktop", *arguments], cwd=tmp_path, env=environment
        )
        == b""
    )
    assert [(tmp_path / name).read_bytes()[1:4] for name in ("a.png", "a.svg", "a.pdf")] == [
        b"PNG",
        b"?xm",
        b"PDF",
    ]


@pytest.mark.skipif(sys.platform != "linux", reason="for Linux desktops")
def test_the_menu_entry_is_added_and_removed_without_root(command, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    monkeypatch.setattr(sys, "executable", "/é 100%/a$b")
    assert command("desktop add")[0] == 0
    assert r'Exec="/é 100%%/a\\$b"' in (
        tmp_path / "applications/malaria-desktop.desktop"
    ).read_text("utf-8")
    assert len(list(tmp_path.rglob("malaria-desktop.*"))) == 3
    command("desktop remove")
    assert not list(tmp_path.rglob("*malaria-desktop*"))


def test_analyse_gives_the_outcome_of_the_scenario_with_its_interventions(command):
    result = json.loads(command("analyse vector --json")[1])
    third = pytest.approx(1 / 3)
    assert result["outcome"] == {"kind": "endemic", "prevalence": third, "peak": third}
    assert (result["warnings"], result["inferred"]) == ([], [])
    assert "dies out under control that lasts" in command("analyse vector --scale p_b=0.3@0")[1]
    collapsing = json.loads(command("analyse bailey-logistic --set k1=0.05 --json")[1])
    assert "dying out" in collapsing["warnings"][0]


def test_inferred_populations_are_reported_and_keep_their_common_total(command, tmp_path):
    path = tmp_path / "ross.toml"
    path.write_text(
        """
        [states]
        S = 90
        I = { initial = 10, infected = true }
        U = 400
        V = { initial = 0, infected = true }
        [equations]
        S = "0.05*I - 0.1*S*V/100"
        I = "0.1*S*V/100 - 0.05*I"
        U = "0.1*V - 0.1*U*I/100"
        V = "0.1*U*I/100 - 0.1*V"
        """
    )
    inferred = json.loads(command("analyse --json", path)[1])["inferred"]
    assert inferred
    assert all(sentence in command("analyse", path)[1] for sentence in inferred)
    first, *_, last = csv.DictReader(command("run --until 2000", path)[1].splitlines())
    assert float(last["total"]) == pytest.approx(500)
    assert [float(row["effective_r"]) for row in (first, last)] == pytest.approx([8 * 0.9, 1])
