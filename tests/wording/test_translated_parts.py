"""Labels and numbers that are put into a sentence follow its language."""

from gettext import NullTranslations

import pytest

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.model.drivers import Column, Driver
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import ENGLISH, LANGUAGES, MODEL_CONTEXT, install_language
from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.numerics.studies.comparison_runs import PIN, ComparisonRun
from malaria_desktop.wording.comparison_runs import other_differences
from malaria_desktop.wording.headline_details import r0_details
from tests.files.data.samples import read
from tests.files.model_form.test_writer import edited, said
from tests.support import scenario


class CapitalModelTexts(NullTranslations):
    """A catalogue that puts a model's texts in capitals, and leaves the rest in English."""

    def pgettext(self, context, message):
        return message.upper() if context == MODEL_CONTEXT else message


@pytest.fixture(autouse=True)
def _with_decimal_comma():
    install_language(LANGUAGES["fr"], CapitalModelTexts())
    yield
    install_language(ENGLISH, NullTranslations())


def test_the_presets_that_an_edit_affects_are_translated():
    draft = edited(built_in("ross-macdonald"), "*a*", "*", "= a*", "= ", "a = 0.3\n", "")
    assert "DYING OUT" in said(draft)


def test_an_ambiguous_cell_is_explained_with_the_languages_decimal_mark():
    with pytest.raises(InputError, match="could mean 9068 or 9,068"):
        read("day;cases\n0;310\n1;9.068\n2;25\n").values("cases")


def test_semicolons_separate_the_drivers_of_a_pinned_run():
    main = scenario("vector")
    column = Column("Rain", (0.0, 1.0), (1.0, 2.0))
    pin = main.with_driver(Driver("p_b", column, by_shape=True, lag=1.5))
    pin = pin.with_driver(Driver("mu", column, by_shape=True))
    [phrase] = other_differences(ComparisonRun(PIN, pin, main))
    assert sorted(phrase.split("; ")) == ["mu: follows Rain", "p_b: follows Rain, 1,5 days later"]


def test_the_meaning_of_r0_does_not_depend_on_how_people_are_translated():
    assert r0_details(analyse(scenario("vector")))[0].text == "Full cycle, from person to person"
