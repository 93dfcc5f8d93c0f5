import pytest
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.paragraphs import paragraph
from malaria_desktop.gui.theme.rich_text import (
    Subscript,
    elided,
    format_rich,
    join_rich,
    text_width,
)


def test_a_sentence_is_filled_in_any_order_and_its_parts_stay_text():
    symbol = ("p", Subscript("b"))
    assert format_rich("{b} < {a}", a=symbol, b="{a}") == ("{a} < p", Subscript("b"))
    assert join_rich(["", symbol, (), "x"]) == ("p", Subscript("b"), ", x")


def test_text_that_is_cut_short_keeps_its_subscripts(qapp):
    text = ("p", Subscript("b"), " and a great many more words")
    short = elided(text, 20, 80)
    assert (short[:2], short[-1][-1]) == (text[:2], "…")
    assert 50 < text_width(short, 20) <= 80


@pytest.mark.parametrize(
    "text",
    [
        "The other equilibrium comes up to meet the origin, and it does so exactly when P = 1",
        "word " * 17,
    ],
)
def test_a_caption_leaves_no_word_alone_on_its_last_line(qapp, text):
    width = 0.97 * text_width((text.strip(),), 20)
    first, last = paragraph(text, QRectF(0, 0, width, 60), 20, "#000000")
    assert f"{first.text[0]} {last.text[0]}" == text.strip()
    assert last.rect.width() > 0.7 * first.rect.width()
