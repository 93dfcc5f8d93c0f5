import pytest
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.paragraphs import paragraph, wrap_lines
from malaria_desktop.gui.theme.rich_text import (
    text_width,
)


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


def test_lines_break_only_at_spaces_and_never_beside_an_equals_sign(qapp):
    words = ["disease-free", "R0 = 1", "1/day", "𝛽𝛾", "Routh–Hurwitz", "end"]
    assert wrap_lines(" ".join(words), 20, 1) == words
    assert wrap_lines("one  two\n\nthree", 20, 1000) == ["one two", "", "three"]
