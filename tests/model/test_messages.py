import ast
import pickle
from gettext import NullTranslations
from pathlib import Path
from string import Formatter

import pytest

import malaria_desktop
from malaria_desktop.model import language
from malaria_desktop.model.messages import Message, Rounded


@pytest.fixture
def catalogue():
    """A translation that is filled in by the test."""
    entries = {}
    translations = NullTranslations()
    translations.gettext = lambda text: entries.get(text, text)
    language.install_language(language.ENGLISH, translations)
    return entries


def test_a_message_is_translated_when_it_is_shown_and_not_when_it_is_made(catalogue):
    made = Message("{who} left by {time}.", who=Message("people"), time=1 / 3)
    received = pickle.loads(pickle.dumps(made))
    catalogue |= {"{who} left by {time}.": "Em {time}, {who}.", "people": "pessoas"}
    assert received == made
    assert str(received) == "Em 0.3333, pessoas."


def test_the_users_text_is_neither_translated_nor_read_as_a_template(catalogue):
    catalogue["people"] = "pessoas"
    assert str(Message("{a} and {b}", a="people", b="{a}")) == "people and {a}"
    assert str(Message("a label with {braces")) == "a label with {braces"


def test_a_number_keeps_the_digits_that_tell_it_from_a_limit():
    assert str(Rounded(1.0000002, 3)) == "1"
    assert str(Rounded(1.0000002, 3, distinct_from=1)) == "1.0000002"


def literal_template(call):
    """The text in Message("…"), tr("…").format() or format_rich(tr("…")), if it is a literal."""
    match call:
        case ast.Call(ast.Name("Message"), [ast.Constant(text)]):
            return text
        case ast.Call(ast.Name("PluralMessage"), [_, ast.Constant(text)]):
            return text
        case ast.Call(ast.Attribute(ast.Call(ast.Name("tr"), [ast.Constant(text)]), "format"), []):
            return text
        case ast.Call(
            ast.Name("format_rich" | "sentence_widgets"),
            [ast.Call(ast.Name("tr"), [ast.Constant(text)])],
        ):
            return text
    return None


def is_filled_later(template):
    """Whether it is one of the templates that get their fields from Message.with_arguments."""
    return template.endswith("'{name}'; {advice}") or template.startswith("Taken as")


def test_every_template_in_the_source_is_given_exactly_its_fields():
    checked = 0
    for path in Path(malaria_desktop.__file__).parent.rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if (template := literal_template(call)) and all(each.arg for each in call.keywords):
                fields = {name for _, name, _, _ in Formatter().parse(template) if name}
                given = {each.arg for each in call.keywords}
                if given or not (is_filled_later(template) or '"1 - coverage" }' in template):
                    assert fields == given, f"{path}:{call.lineno}"
                checked += 1
    assert checked > 200
