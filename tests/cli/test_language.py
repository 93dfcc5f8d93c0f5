import json
import os
import subprocess
import sys

import pytest

from malaria_desktop.__main__ import main
from malaria_desktop.files.example import EXAMPLE_TABLE
from tests.support import TRANSLATED

MALARIA = {"es": "El paludismo", "fr": "Le paludisme", "pt": "A malária"}
SENTENCE_KEYS = ("warnings", "inferred", "notes")
PINNED = """
[[steps]]
model = "vector"
until = 20
interventions = [{ name = "nets", coverage = 0.55, start = 2.5, half_life = 1.5 }]
pins = [{ set = { p_b = 0.25 }, seasons = [{ amplitude = 0.5 }] }]
"""


@pytest.mark.parametrize("code", TRANSLATED)
def test_the_flag_may_stand_before_or_after_the_command(command, code):
    status, out, _ = command(f"analyse vector --set p_b=0.3 --language {code}")
    assert status == 0
    assert MALARIA[code] in out
    assert "2,25" in out
    assert command(f"--language={code} analyse vector --set p_b=0.3")[1] == out


def test_a_command_is_in_english_whatever_the_system_speaks():
    environment = os.environ | {"LANG": "fr_FR.UTF-8", "LANGUAGE": "fr"}
    arguments = [sys.executable, "-m", "malaria_desktop", "analyse", "vector"]
    assert b"Malaria persists" in subprocess.check_output(arguments, env=environment)


@pytest.mark.parametrize("code", TRANSLATED)
def test_tables_are_the_same_in_every_language(command, code, tmp_path):
    (tmp_path / "pinned.malaria").write_text(PINNED)
    for arguments in (
        ("run", tmp_path / "pinned.malaria"),
        ("run vector --until 1.500 --set p_b=0.125",),
        ("sweep chitnis --vary sigma_v=0.1:0.6:3",),
    ):
        status, english, _ = command(*arguments)
        assert status == 0
        assert command(*arguments, "--language", code)[1] == english
    assert "p_b = 0.25" in command("run", tmp_path / "pinned.malaria")[1]


@pytest.mark.parametrize("code", TRANSLATED)
@pytest.mark.parametrize("arguments", [("analyse chitnis",), ("data", EXAMPLE_TABLE)])
def test_json_changes_only_in_its_sentences(command, code, arguments):
    def values(*more):
        report = json.loads(command(*arguments, "--json", *more)[1])
        return {key: len(each) if key in SENTENCE_KEYS else each for key, each in report.items()}

    assert values("--language", code) == values()


@pytest.mark.parametrize("code", TRANSLATED)
@pytest.mark.parametrize(
    ("line", "english"),
    [
        ("run vectro", "did you mean"),
        ("run", "required"),
        ("run vector --until", "expected one"),
        ("run vector --colour", "unrecognized"),
        ("data a.csv --decimal dot", "invalid choice"),
        ("data no-such-file.csv", "No such file"),
        ("run vector --set gamma=-0.5", "must be at least"),
    ],
)
def test_errors_are_translated(command, code, line, english):
    assert english in command(line)[2]
    status, _, error = command(f"--language {code} {line}")
    assert status == 2
    assert english not in error


@pytest.mark.parametrize("code", TRANSLATED)
def test_help_is_translated(capsys, code):
    with pytest.raises(SystemExit):
        main(["fit", "--help", "--language", code])
    out = capsys.readouterr().out
    assert "--language {en,es,fr,pt}" in out
    assert not any(english in out for english in ("usage:", "positional", "show this", " the "))


def test_an_unknown_language_is_refused_with_the_choices(command):
    status, _, error = command("models --language de")
    assert status == 2
    assert all(code in error for code in ("'de'", *TRANSLATED))
