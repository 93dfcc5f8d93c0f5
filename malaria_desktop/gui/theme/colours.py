"""Mixing colours, and measuring their contrast."""

from __future__ import annotations

from functools import lru_cache

from PySide6.QtGui import QColor

TEXT_CONTRAST = 7.0


def contrast(first: str, second: str) -> float:
    """The WCAG 2 contrast ratio."""
    darker, lighter = sorted(map(_luminance, (first, second)))
    return (lighter + 0.05) / (darker + 0.05)


@lru_cache(maxsize=512)
def blend(first: str, second: str, weight: float) -> str:
    pairs = zip(_channels(first), _channels(second), strict=True)
    return QColor.fromRgbF(*(a + weight * (b - a) for a, b in pairs)).name()


@lru_cache(maxsize=512)
def readable_on(colour: str, paper: str) -> str:
    extreme = "#000000" if _luminance(paper) > 0.5 else "#ffffff"
    shades = (blend(colour, extreme, step / 40) for step in range(40))
    return next((shade for shade in shades if contrast(shade, paper) >= TEXT_CONTRAST), extreme)


def _channels(name: str) -> tuple[float, float, float]:
    colour = QColor(name)
    return colour.redF(), colour.greenF(), colour.blueF()


def _luminance(name: str) -> float:
    red, green, blue = (
        c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in _channels(name)
    )
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


def translucent(colour: str, opacity: float) -> str:
    return f"#{round(255 * opacity):02x}{colour[1:]}"
