import pytest

from malaria_desktop.gui.theme.rich_text import as_plain
from malaria_desktop.gui.theme.symbols import with_unit


@pytest.mark.parametrize(
    ("title", "unit", "expected"),
    [
        ("Infected people", "people", "Infected people"),
        ("People", "people", "People"),
        ("Incubation period", "d", "Incubation period (d)"),
        ("Durée de transmission", "ans", "Durée de transmission (ans)"),
    ],
)
def test_a_unit_is_left_out_only_if_it_is_a_word_of_the_title(title, unit, expected):
    assert as_plain(with_unit((title,), unit)) == expected
