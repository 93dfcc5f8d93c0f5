import pickle

import pytest

from malaria_desktop.files.lesson_reader import open_lesson
from malaria_desktop.files.model_file import parse_model
from malaria_desktop.files.translations import set_language
from malaria_desktop.model.errors import InputError, KeyPath, LineNumber
from tests.support import SHORT_FILE


def error_in(text):
    with pytest.raises(InputError) as caught:
        parse_model(text, "broken")
    return caught.value


def test_an_error_keeps_its_place_and_arguments_across_a_pipe():
    text = SHORT_FILE.replace("gamma * i", "gama * i")
    error = pickle.loads(pickle.dumps(error_in(text)))
    line = text.split("\n").index('rate = "gama * i"') + 1
    assert error.places == (LineNumber(line), KeyPath(("flows", "2", "rate")))
    assert (error.line, error.message.arguments["name"]) == (line, "gama")
    advice = "there is no name 'gama'; did you mean 'gamma'?"
    assert str(error) == f"line {line}: flows.2.rate: {advice}"


@pytest.mark.parametrize("line", ["mu = ", "mu = true"])
def test_the_line_is_known_in_any_language(line):
    set_language("fr")
    assert error_in(SHORT_FILE.replace("mu = 0.1", line)).line == 10


def test_a_key_with_a_dot_or_a_colon_in_it_has_its_own_line():
    text = SHORT_FILE + '[presets."v1.2: wet"]\nlabel = "Wet"\nuntil = true\n'
    assert error_in(text).line == text.count("\n")


def test_an_error_in_a_carried_model_names_its_line_in_the_lesson_and_in_the_model(tmp_path):
    (path := tmp_path / "a.malaria").write_text("title = 'A'\n[models]\nown = '''\nx =\n'''\n")
    with pytest.raises(InputError, match=r"^a\.malaria: line 3: models\.own: line 1: is not valid"):
        open_lesson(path)


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ('mu = "1/10', "quotation is not closed"),
        ("mu = { value = 1 max = 2 }", "comma is missing"),
        ("mu = fast", "text has no quotation marks"),
        ("mu = 1/10", "a formula needs quotation marks"),
        ("mu: 0.1", "key = value"),
        ("gamma = 0.1", "given twice"),
        (r'mu = "\gamma"', "backslash"),
    ],
)
def test_a_slip_in_toml_is_explained_in_the_users_language(line, reason):
    error = error_in(SHORT_FILE.replace("mu = 0.1", line))
    assert (reason in str(error), error.line) == (True, 10)
    set_language("fr")
    assert reason not in str(error)
