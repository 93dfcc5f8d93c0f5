"""Faults that only a language other than English, or a change of language, would show."""

from gettext import NullTranslations

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from malaria_desktop.files.catalogue import built_in_models
from malaria_desktop.files.translations import set_language
from malaria_desktop.gui.plots.diagram_arrows import arrows_of
from malaria_desktop.gui.plots.headline import _fitting_line
from malaria_desktop.gui.plots.ticks import linear_ticks
from malaria_desktop.gui.theme.rich_text import as_plain
from malaria_desktop.model.language import LANGUAGES, install_language
from malaria_desktop.wording.headline_details import Detail
from tests.gui.support import HUMANS


class _QuotingCatalogue(NullTranslations):
    """A catalogue that puts every text in French quotation marks, with their no-break spaces."""

    def gettext(self, message):
        return f"«\N{NO-BREAK SPACE}{message}\N{NO-BREAK SPACE}»"

    def pgettext(self, context, message):
        return self.gettext(message)


@pytest.fixture
def translate():
    """A function that changes to a language in which every text and the decimal mark differ."""
    yield lambda: install_language(LANGUAGES["fr"], _QuotingCatalogue())
    set_language("en")


def test_ticks_follow_a_change_of_the_decimal_mark(translate):
    assert linear_ticks((0, 1), 2)[1] == (0.5, "0.5")
    translate()
    assert linear_ticks((0, 1), 2)[1] == (0.5, "0,5")


def test_the_label_of_a_delayed_flow_follows_a_change_of_language(translate):
    model = next(model for model in built_in_models() if model.delayed)

    def labels():
        return [text for arrow in arrows_of(model) if "after" in (text := as_plain(arrow.label))]

    english = labels()
    assert english
    translate()
    assert labels() == [_QuotingCatalogue().gettext(text) for text in english]


def test_a_number_with_a_decimal_comma_takes_no_more_room_in_the_headline(application):
    def details_kept(mark, width):
        details = [Detail(f"a = 0{mark}25", 1), Detail(f"b = 1{mark}5", 2)]
        return as_plain(_fitting_line(built_in_models()[0], details, 20, width, False)).count("=")

    for width in range(0, 400, 20):
        assert details_kept(",", width) == details_kept(".", width)


@pytest.mark.parametrize(
    ("view", "panel"),
    [("dynamics", HUMANS), ("dynamics", "portrait"), ("threshold", "diagram"), ("map", "map")],
)
def test_a_sketch_outlasts_a_change_of_language(driver, translate, view, panel):
    driver.show_view(view)
    driver.keys("P")
    driver.sketch(panel, (0.1, 0.1), (200, 0.3))
    assert driver.marks(panel, "sketch")
    translate()
    driver.store.fit_axes()
    driver.wait_until_idle()
    assert any("«" in text for text in driver.texts(panel))
    assert driver.marks(panel, "sketch")


def test_the_percentiles_of_an_ensemble_are_written_in_the_language(driver, translate):
    translate()
    driver.store.set_view_option("chance.runs", "200")
    driver.show_view("chance")
    assert _QuotingCatalogue().gettext("95%") in driver.texts("spread")


def test_a_no_break_space_in_a_translated_lesson_is_no_edit(driver, lesson, translate):
    translate()
    driver.command("edit-lesson")
    caption = driver.window.lesson_editor.caption_page.caption
    driver.until(caption.hasFocus)
    QTest.keyClick(caption, Qt.Key.Key_Tab)
    assert not driver.window.documents.modified
