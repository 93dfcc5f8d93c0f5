from pathlib import Path

import pytest
from PySide6.QtGui import QRawFont

import malaria_desktop
from malaria_desktop.files.catalogue import RESOURCES, built_in
from malaria_desktop.gui.theme.appearance import THEMES, Appearance
from malaria_desktop.gui.theme.colours import contrast
from malaria_desktop.model.names import GREEK
from tests.support import blackboard, custom


@pytest.mark.parametrize("theme", THEMES.values(), ids=THEMES)
def test_text_has_a_contrast_of_seven_and_lines_of_three(theme):
    appearance = Appearance(theme)
    for ground in (theme.paper, theme.panel):
        assert min(contrast(text, ground) for text in (theme.ink, theme.muted, theme.accent)) >= 7
        assert contrast(theme.line, ground) >= 3
    assert contrast(theme.ink, theme.warning) >= 7
    for hue in theme.hues.values():
        assert contrast(hue, theme.paper) >= 3
        assert contrast(appearance.readable(hue), theme.paper) >= 7


def test_the_bundled_font_has_every_character_that_is_shown(qapp):
    sources = [
        *Path(malaria_desktop.__file__).parent.glob("gui/**/*.py"),
        *RESOURCES.glob("[ml]*/*"),
    ]
    text = "".join(
        path.read_text("utf-8") for path in sources if path.name != "selftest.py"
    ) + "".join(GREEK.values())
    font = QRawFont.fromFont(Appearance().font())
    assert {
        letter for letter in text if not (letter.isspace() or font.supportsCharacter(ord(letter)))
    } == set()


def test_states_without_roles_get_the_colours_of_a_built_in_model():
    equations = "R = g*I; C = b*S*I; I = s*E - g*I; E = b*S*I - s*E; S = -b*S*I"
    own = custom(blackboard(equations, b=1, s=1, g=1, S=9, I=1)).model
    stated = built_in("seir-sei")
    appearance = Appearance()
    for name in "SEIR":
        wanted = appearance.colour_of(stated, stated.state(f"{name}_H"))
        assert appearance.colour_of(own, own.state(name)) == wanted
    assert appearance.colour_of(own, own.state("C")) == appearance.theme.muted


def test_two_groups_keep_the_infected_warm_and_the_susceptible_cool():
    force = "b*(I1 + I2)"
    equations = "; ".join(
        f"S{k} = g*I{k} - {force}*S{k}; I{k} = {force}*S{k} - g*I{k}" for k in (1, 2)
    )
    text = blackboard(equations, "I1 I2", b=1, g=1, S1=9, S2=9, I1=1, I2=1)
    model = custom(text).model
    appearance = Appearance()
    colours = [appearance.colour_of(model, state) for state in model.states]
    assert colours == [appearance.hue(name) for name in ("blue", "red", "green", "purple")]
