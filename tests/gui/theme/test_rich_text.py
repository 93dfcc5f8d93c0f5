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
