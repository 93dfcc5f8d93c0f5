from pathlib import Path

import pytest

from malaria_desktop.__main__ import main
from malaria_desktop.files.catalogue import built_in_lessons


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "line",
    [
        "run a.malaria --csv a.malaria",
        "run a.malaria --csv other.csv --png ./a.malaria",
        "run a.malaria --svg folder/../a.malaria",
        "run a.malaria --gif a.malaria",
        "sweep a.malaria --vary p_b=0.1:0.2:2 --csv a.malaria",
        "handout a.malaria --pdf a.malaria",
    ],
)
def test_no_command_writes_over_its_input(line, capsys):
    content = min(built_in_lessons()).read_bytes()
    Path("a.malaria").write_bytes(content)
    Path("folder").mkdir()
    assert main(line.split()) == 2
    assert f"{line.split()[-2]} would overwrite a.malaria" in capsys.readouterr().err
    assert Path("a.malaria").read_bytes() == content
    assert not Path("other.csv").exists()


def test_a_table_named_after_a_built_in_model_can_be_written_again():
    Path("vector-counts").write_text("old")
    assert main(["run", "vector-counts", "--until", "1", "--csv", "vector-counts"]) == 0
    assert Path("vector-counts").read_text().startswith("t,I,V")
