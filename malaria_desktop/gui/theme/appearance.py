"""Themes, fonts and sizes. A colour has one meaning everywhere."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import font_source_sans_pro
from PySide6.QtGui import QFont, QFontDatabase

from malaria_desktop.gui.theme.colours import readable_on
from malaria_desktop.model.inference.roles import apparent_roles
from malaria_desktop.model.model import COUNTER, TOTAL, Model, State

FONT_FAMILY = "Source Sans Pro"


@dataclass(frozen=True, eq=False)
class Theme:
    """A named colour scheme. Each colour is a string of the form "#rrggbb"."""

    name: str
    paper: str
    """The background of plots and text fields."""
    panel: str
    """The background of toolbars, docks and dialogs."""
    ink: str
    """Ordinary text."""
    muted: str
    """Secondary text."""
    line: str
    """Outlines, axes and flow arrows."""
    faint: str
    """Decoration that carries no meaning."""
    accent: str
    """Selections, links and the keyboard focus."""
    warning: str
    """The background of a notice."""
    hues: Mapping[str, str]
    """The colours of data, by name."""
    line_weight: float = 1.0
    """A factor on the width of lines."""


# Okabe and Ito's colour-blind-safe palette. On white, its paler hues are darkened until a line in
# them reaches a contrast of 3:1.
LIGHT = Theme(
    "light",
    paper="#ffffff",
    panel="#f2f4f7",
    ink="#16202b",
    muted="#434d59",
    line="#7d8794",
    faint="#dde2e8",
    accent="#00548a",
    warning="#fff1cc",
    hues={
        "blue": "#0072b2",
        "orange": "#bd8200",
        "red": "#d55e00",
        "green": "#009e73",
        "purple": "#b8558f",
        "sky": "#2b93cc",
    },
)

DARK = Theme(
    "dark",
    paper="#11161d",
    panel="#1c242e",
    ink="#f1f4f8",
    muted="#b9c3cf",
    line="#7b8797",
    faint="#333e4b",
    accent="#7cc4f5",
    warning="#3d3110",
    hues={
        "blue": "#4da3e0",
        "orange": "#e8b53a",
        "red": "#ff7a33",
        "green": "#1fbf92",
        "purple": "#e08cbb",
        "sky": "#8fd0f5",
    },
)

# For a washed-out projector: black on white, darker hues and heavier lines.
CONTRAST = Theme(
    "contrast",
    paper="#ffffff",
    panel="#ffffff",
    ink="#000000",
    muted="#000000",
    line="#444444",
    faint="#8a8a8a",
    accent="#003a75",
    warning="#ffee99",
    hues={
        "blue": "#004f8f",
        "orange": "#8a6000",
        "red": "#b33c00",
        "green": "#00684c",
        "purple": "#8e2a6b",
        "sky": "#146a9e",
    },
    line_weight=1.3,
)

THEMES = {theme.name: theme for theme in (LIGHT, DARK, CONTRAST)}

# The usual hue of each role, followed by those for further states of that role.
_ROLE_HUES = {
    "susceptible": ("blue", "sky", "green"),
    "exposed": ("orange", "purple", "red"),
    "infectious": ("red", "purple", "orange"),
    "recovered": ("green", "sky", "blue"),
}

# The text size is this many times the width of a curve.
_STROKES_PER_TEXT_SIZE = 5
_DOT_RADIUS_IN_STROKES = 2.7


@dataclass(frozen=True)
class Appearance:
    """A theme and a text size, which together decide how everything is drawn."""

    theme: Theme = LIGHT
    size: int = 15
    """The height of ordinary text in pixels. Every other length follows from it."""
    compact: bool = False
    """Whether text shares rows, to leave the plots more of a projector's screen."""

    @property
    def line_width(self) -> float:
        """The width of a curve, in pixels."""
        return self.theme.line_weight * self.size / _STROKES_PER_TEXT_SIZE

    @property
    def dot_radius(self) -> float:
        """The radius of an equilibrium's marker, in pixels."""
        return _DOT_RADIUS_IN_STROKES * self.line_width

    def font(self, scale: float = 1.0, bold: bool = False) -> QFont:
        """The font at `scale` times the size of ordinary text."""
        return font_of(round(self.size * scale), bold)

    def hue(self, name: str) -> str:
        return self.theme.hues[name]

    def colour_of(self, model: Model, state: State) -> str:
        """The colour of a state, which follows from its role.

        Further states of one role get related colours, for as long as any are unused.
        """
        if state.role == TOTAL:
            return self.theme.muted
        if state.role == COUNTER:
            # Counters share a plot. They take the hues from the far end, which have no role.
            colours = [self.theme.muted, *list(self.theme.hues.values())[::-1]]
            return colours[model.counters.index(model.state_index[state.name]) % len(colours)]
        population = next(each for each in model.populations if state in each.states)
        members = [each for each in population.states if each.role not in (TOTAL, COUNTER)]
        roles = [apparent_roles(model)[member.name] for member in members]
        if len(set(roles)) < len(roles) or "" in roles:
            # A seventh state is grey before any hue is repeated.
            hue = _distinct_hues(roles, [*self.theme.hues, "grey"])[members.index(state)]
            return self.theme.hues.get(hue, self.theme.muted)
        role = roles[members.index(state)]
        # Infectious people and mosquitoes appear together in the phase portrait, so must differ.
        if role == "infectious" and population is not model.populations[0]:
            return self.hue("purple")
        return self.hue(_ROLE_HUES[role][0])

    def readable(self, colour: str) -> str:
        """`colour`, made darker or lighter just enough to serve as text."""
        return readable_on(colour, self.theme.paper)


def _distinct_hues(roles: Sequence[str], palette: Sequence[str]) -> list[str]:
    """A hue for each of `roles`. None is repeated until the whole palette is in use."""
    hues = [
        _ROLE_HUES[role][0] if role in _ROLE_HUES and roles.index(role) == index else ""
        for index, role in enumerate(roles)
    ]
    for index, role in enumerate(roles):
        hues[index] = hues[index] or min((*_ROLE_HUES.get(role, ()), *palette), key=hues.count)
    return hues


@cache
def load_fonts() -> None:
    """Register the bundled font, which makes Greek letters and layouts the same everywhere."""
    for weight in ("Regular", "Bold"):
        file = Path(font_source_sans_pro.__file__).parent / "files" / f"SourceSansPro-{weight}.ttf"
        QFontDatabase.addApplicationFontFromData(file.read_bytes())


@lru_cache(maxsize=256)
def font_of(pixels: int, bold: bool = False, for_pdf: bool = False) -> QFont:
    """The bundled font at a size in pixels. The result is cached, so do not modify it."""
    load_fonts()
    font = QFont(FONT_FAMILY)
    font.setPixelSize(max(pixels, 1))
    font.setBold(bold)
    # Hinted text changes width with its size, so an export would not be a true enlargement.
    font.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
    font.setFeature(QFont.Tag("liga"), 0)
    # This stylistic set gives a capital I serifs, so that the symbol for the infected cannot be
    # read as a bar or an l. Like a ligature, it would drop out of a PDF's searchable text.
    font.setFeature(QFont.Tag("ss04"), int(not for_pdf))
    return font
