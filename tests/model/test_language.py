import pickle
import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

from malaria_desktop.files.translations import set_language
from malaria_desktop.model.errors import InputError, LineNumber
from malaria_desktop.model.language import (
    LANGUAGES,
    in_english,
    tr,
    tr_lesson,
    tr_model,
    uncapitalised,
)
from malaria_desktop.model.messages import Message, PluralMessage
from malaria_desktop.model.number_format import format_number, format_percent, join_list
from malaria_desktop.model.number_input import parse_field, parse_number
from malaria_desktop.model.parser import parse
from malaria_desktop.model.printing import LatexPrinter
from malaria_desktop.model.time_wording import duration_phrase
from tests.support import TRANSLATED


@pytest.mark.parametrize(
    ("code", "phrases"),
    [
        ("en", ["0 days", "1 day", "1.5 days", "2 days", "2.5 days"]),
        ("es", ["0 días", "1 día", "1,5 días", "2 días", "2,5 días"]),
        ("fr", ["0 jour", "1 jour", "1,5 jour", "2 jours", "2,5 jours"]),
        ("pt", ["0 dia", "1 dia", "1,5 dia", "2 dias", "2,5 dias"]),
    ],
)
def test_plurals_follow_the_unicode_rules_for_the_number_as_it_is_shown(code, phrases):
    set_language(code)
    written = [duration_phrase("day", days, 2) for days in (0, 1.001, 1.5, 1.999, 2.5)]
    assert [" ".join(each.split()) for each in written] == phrases


@pytest.mark.parametrize("code", TRANSLATED)
def test_numbers_have_a_decimal_comma_and_their_lists_semicolons(code):
    set_language(code)
    assert join_list(map(format_number, (0.25, 1.5e-7, 12345.6))) == "0,25; 1,5e-7; 12346"
    assert "".join(format_percent(0.037).split()) == "3,7%"
    assert LatexPrinter({"x": "x"}).write(parse("min(0.5, x)")) == r"\min(0{,}5; x)"


@pytest.mark.parametrize("code", LANGUAGES)
@given(value=st.floats(-1e12, 1e12, allow_subnormal=False) | st.floats(1, 10))
def test_a_field_reads_back_what_it_shows(code, value):
    set_language(code)
    assert parse_field(format_number(value)) == pytest.approx(value, rel=5e-4, abs=0)


@pytest.mark.parametrize(("code", "plain", "doubtful"), [("en", ".", ","), ("pt", ",", ".")])
def test_a_field_refuses_only_the_mark_that_may_separate_thousands(code, plain, doubtful):
    set_language(code)
    assert parse_field(f"1{plain}500") == 1.5
    assert parse_field(f"0{doubtful}500") == 0.5
    with pytest.raises(InputError, match=f"1500 .+ 1[{plain}]500"):
        parse_field(f"1{doubtful}500")
    # Files and commands mean the same in every language.
    assert parse_number("1.500") == 1.5


def test_a_users_words_are_not_taken_for_the_windows():
    set_language("fr")
    assert tr("Light") != "Light"
    assert (tr_model("Light"), tr_lesson("Light"), tr("")) == ("Light", "Light", "")


def test_an_error_is_translated_where_it_is_shown_and_not_where_it_was_made():
    message = PluralMessage("{count} run", "{count} runs", count=1)
    error = pickle.loads(pickle.dumps(InputError(message, "a.toml", LineNumber(3))))
    assert str(error) == "a.toml: line 3: 1 run"
    set_language("fr")
    assert " ".join(str(error).split()) == "a.toml : ligne 3 : 1 simulation"


def test_english_for_a_file_does_not_reach_another_thread():
    set_language("fr")
    seen = []
    with in_english():
        thread = threading.Thread(target=lambda: seen.append(format_number(0.5)))
        thread.start()
        thread.join()
        seen.append(format_number(0.5))
    assert [*seen, format_number(0.5)] == ["0,5", "0.5", "0,5"]


def test_a_sentence_gets_a_capital_but_a_name_keeps_its_case():
    template = Message("{name} must be more than 0, not {value}.")
    assert template.with_arguments(name="b", value=0).as_sentence().startswith("b must")
    period = template.with_arguments(name=Message("the period"), value=0)
    assert period.as_sentence().startswith("The period")
    assert list(map(uncapitalised, ["Bed nets", "ITN use"])) == ["bed nets", "ITN use"]
