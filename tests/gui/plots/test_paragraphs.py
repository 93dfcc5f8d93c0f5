import pytest
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.paragraphs import paragraph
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
