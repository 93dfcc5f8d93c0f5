import csv
import json
import subprocess
import sys

import pytest

from malaria_desktop.__main__ import main
from tests.support import MODELS, SHORT_FILE


@pytest.fixture
def command(capsys):
    def run(line, *more):
        status = main([*line.split(), *map(str, more)])
        return status, *capsys.readouterr()

    return run


def test_models_lists_every_id_with_its_presets(command):
    status, out, _ = command("models")
    assert status == 0
    assert {line.split()[0] for line in out.splitlines()[::2]} == set(MODELS)
    assert "backward" in out


def test_run_writes_states_then_derived_series(command):
    _, out, _ = command("run vector-counts --until 10 --step 2.5 --set I=2000 --set N_I=4000 --csv -")
    header, *rows = csv.reader(out.splitlines())
    assert ",".join(header) == "t,I,V,prevalence,new_infections,cumulative_infections,total_humans,total_mosquitoes"
    assert [float(row[0]) for row in rows] == [0, 2.5, 5, 7.5, 10]
    assert list(map(float, rows[0])) == [0, 2000, 0, 0.5, 0, 0, 4000, 5000]


def test_run_applies_seasons_and_scalings(command, tmp_path):
    command(
        "run vector --until 4 --step 1 --season p_b=0.5,4,1 --scale p_b=0.1@3 --decimal-comma --csv", tmp_path / "a"
    )
    rows = csv.DictReader((tmp_path / "a").read_text().replace(",", ".").splitlines(), delimiter=";")
    assert [float(row["p_b"]) for row in rows] == pytest.approx([0.3, 0.45, 0.3, 0.015, 0.03])


def test_analyse_as_json_and_as_text(command, tmp_path):
    (tmp_path / "mine.toml").write_text(SHORT_FILE)
    result = json.loads(command("analyse --json", tmp_path / "mine.toml")[1])
    assert (result["r0"], result["r0_per_generation"], result["r0_seasonal"]) == pytest.approx((2.25, 1.5, None))
    assert result["sensitivity"] == pytest.approx({"p_b": 2, "gamma": -1, "mu": -1})
    assert [(point["kind"], point["stability"], point["type"]) for point in result["equilibria"]] == [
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
        "import sys, malaria_desktop.__main__ as m; sys.exit(m.main(['run', 'vector']) or 'PySide6' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0
