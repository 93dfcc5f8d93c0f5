"""Colours and sizes. A colour has one meaning everywhere."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import font_source_sans_pro
from PySide6.QtGui import QFont, QFontDatabase

from malaria_desktop.gui.theme.colours import readable_on
from malaria_desktop.model.model import Model, State

FONT_FAMILY = "Source Sans Pro"


@dataclass(frozen=True, eq=False)
class Theme:
    name: str
    paper: str
    panel: str
    ink: str
    muted: str
    """Secondary text."""
    line: str
    """Outlines, axes and flow arrows."""
    faint: str
    """Decoration that carries no meaning."""
    accent: str
    warning: str
    """The background of a notice."""
    hues: Mapping[str, str]
    weight: float = 1.0
    """Of lines."""


# Okabe and Ito's palette. On white, its paler hues are darkened until a line in them reaches a contrast of 3:1.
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
    weight=1.3,
)
THEMES = {theme.name: theme for theme in (LIGHT, DARK, CONTRAST)}

_ROLE_HUES = {"susceptible": "blue", "exposed": "orange", "infectious": "red", "recovered": "green"}


@dataclass(frozen=True)
class Appearance:
    """`size` is the height of ordinary text in pixels; every other length follows from it."""

    theme: Theme = LIGHT
    size: int = 15

    @property
    def stroke(self) -> float:
        return self.theme.weight * self.size / 5

    @property
    def dot(self) -> float:
        """The radius of an equilibrium."""
        return 2.7 * self.stroke

    def font(self, scale: float = 1.0, bold: bool = False) -> QFont:
        return font_of(round(self.size * scale), bold)

    def hue(self, name: str) -> str:
        return self.theme.hues[name]

    def colour_of(self, model: Model, state: State) -> str:
        if state.role == "total":
            return self.theme.muted
        own = next(population for population in model.populations if state in population.states)
        if len({other.role for other in own.states}) < len(own.states) or not (
            state.role or state.infected
        ):
            hues = list(self.theme.hues.values())
            return hues[own.states.index(state) % len(hues)]
        role = state.role or "infectious"
        # Infectious people and infectious mosquitoes meet in the phase portrait, so they must differ.
        return self.hue(
            "purple"
            if role == "infectious" and own is not model.populations[0]
            else _ROLE_HUES[role]
        )

    def readable(self, colour: str) -> str:
        """`colour`, made darker or lighter just enough to serve as text."""
        return readable_on(colour, self.theme.paper)


@cache
def load_fonts() -> None:
    """The program brings its own font, so that Greek letters and layouts are the same on every machine."""
    for weight in ("Regular", "Bold"):
        file = Path(font_source_sans_pro.__file__).parent / "files" / f"SourceSansPro-{weight}.ttf"
        QFontDatabase.addApplicationFontFromData(file.read_bytes())


@lru_cache(maxsize=256)
def font_of(pixels: int, bold: bool = False, for_pdf: bool = False) -> QFont:
    load_fonts()
    font = QFont(FONT_FAMILY)
    font.setPixelSize(max(pixels, 1))
    font.setBold(bold)
    # Hinted text changes width with its size, so an export would not be a true enlargement.
    font.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
    font.setFeature(QFont.Tag("liga"), 0)
    # This gives a capital I serifs, so that the infected cannot be read as a bar or an l. Like a ligature, it would
    # drop out of a PDF's searchable text.
    font.setFeature(QFont.Tag("ss04"), int(not for_pdf))
    return font
