"""The catalogues are complete, and the check that says so can fail."""

import importlib
import shutil
import subprocess
from pathlib import Path

import polib
import pytest

from malaria_desktop.files.translations import catalogue_path
from tests.support import TRANSLATED

UPDATE = "Run: python3 packaging/launch.py translations"


@pytest.fixture(scope="module")
def tool():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(Path(__file__).parents[1] / "packaging")
        return importlib.import_module("translations")


@pytest.fixture(scope="module")
def texts(tool):
    return importlib.import_module("translatable_texts")


@pytest.fixture(scope="module")
def template(tool, texts):
    return tool.template_of(texts.all_texts())


def test_the_template_is_up_to_date(tool, template):
    is_current = tool.TEMPLATE.read_text("utf-8") == str(template)
    assert is_current, UPDATE


@pytest.mark.parametrize("code", TRANSLATED)
def test_every_text_has_a_translation_that_matches_it(tool, template, code):
    catalogue = polib.pofile(str(catalogue_path(code)))
    assert list(tool.problems(catalogue, template)) == [], UPDATE


@pytest.mark.skipif(not shutil.which("msgfmt"), reason="needs GNU gettext")
@pytest.mark.parametrize("code", TRANSLATED)
def test_gnu_gettext_accepts_the_catalogue(code, tmp_path):
    command = ["msgfmt", "--check-format", "-o", tmp_path / "out.mo", catalogue_path(code)]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (result.returncode, result.stderr) == (0, "")


def test_texts_are_collected_from_the_source_the_models_and_the_lessons(template):
    keys = {(entry.msgctxt, entry.msgid, entry.msgid_plural) for entry in template}
    assert keys >= {
        (None, "&File", ""),
        (None, "{count} week", "{count} weeks"),
        ("equilibrium", "stable", ""),
        ("model", "Biting rate", ""),
        ("model", "Infected mosquitoes", ""),
        ("lesson", "Seasons", ""),
    }
    assert any(text == "Months later" and "biting" in context for context, text, _ in keys)


def test_a_text_is_collected_even_inside_an_f_string(texts):
    [text] = texts.source_texts("""f"{tr('a' 'b', 'c')}!" """, "x.py")
    assert (text.text, text.context) == ("ab", "c")


@pytest.mark.parametrize("call", ["tr(label)", 'tr(f"{n} runs")', 'Message("a " + noun)'])
def test_a_text_that_is_not_a_literal_is_refused(texts, call):
    with pytest.raises(ValueError, match=r"x\.py:1"):
        list(texts.source_texts(call, "x.py"))


@pytest.mark.parametrize(
    ("english", "translation", "problem"),
    [
        ("Save", "", "not translated"),
        ("Saved {name}.", "Enregistré.", "placeholders"),
        ("Saved {name}.", "{nom} enregistré.", "placeholders"),
        ("Saved {name}.", "{name} enregistré}.", "braces"),
        ("required: %s", "requis", "placeholders"),
        ("&Save", "Enregistrer", "&"),
        ("R₀ is 0.87.", "R₀ vaut 0.87.", "numbers"),
        ("R₀ is 0.87.", "R₀ vaut 0,78.", "numbers"),
        ("Yes", "Oui, " * 10, "longer than 40"),
        ("R₀ is 0.87 in 1,000 {members}.", "R₀ vaut 0,87 pour 1 000 {members}.", None),
    ],
)
def test_a_faulty_translation_is_found(tool, texts, english, translation, problem):
    template = tool.template_of([texts.Text("resources/a.malaria", english, limit=40)])
    catalogue = tool.updated(polib.POFile(), template)
    catalogue[0].msgstr = translation
    found = list(tool.problems(catalogue, template))
    assert [problem in each.partition(":")[0] for each in found] == ([True] if problem else [])


def test_a_fuzzy_translation_or_a_missing_plural_is_no_translation(tool, texts):
    template = tool.template_of([texts.Text("a.py", "Save"), texts.Text("a.py", "a", plural="b")])
    catalogue = tool.updated(polib.POFile(), template)
    catalogue[0].msgstr, catalogue[0].flags = "Enregistrer", ["fuzzy"]
    catalogue[1].msgstr_plural[0] = "un"
    assert len(list(tool.problems(tool.updated(catalogue, template), template))) == 2


def test_a_translation_outlasts_a_change_of_its_english(tool, texts):
    catalogue = tool.updated(polib.POFile(), tool.template_of([texts.Text("a.py", "Save")]))
    catalogue[0].msgstr = "Enregistrer"
    merged = tool.updated(catalogue, tool.template_of([texts.Text("a.py", "Save it")]))
    assert [entry.msgstr for entry in merged.obsolete_entries()] == ["Enregistrer"]
