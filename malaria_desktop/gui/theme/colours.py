"""Mixing colours, and measuring their contrast."""

from __future__ import annotations

from functools import lru_cache

from PySide6.QtGui import QColor

# The contrast ratio that WCAG 2 requires of text at level AAA.
_TEXT_CONTRAST = 7.0
# WCAG 2 adds this to each luminance, to allow for ambient light.
_FLARE = 0.05
# A background with a higher relative luminance takes dark text.
_LIGHT_LUMINANCE = 0.5
# The number of shades tried between a colour and black or white.
_SHADE_STEPS = 40


def contrast(first: str, second: str) -> float:
    """The WCAG 2 contrast ratio of two colours, from 1 to 21."""
    darker, lighter = sorted(map(_luminance, (first, second)))
    return (lighter + _FLARE) / (darker + _FLARE)


@lru_cache(maxsize=512)
def blend(first: str, second: str, weight: float) -> str:
    """Interpolate linearly in sRGB, from `first` at a weight of 0 to `second` at 1."""
    pairs = zip(_channels(first), _channels(second), strict=True)
    channels = (start + weight * (end - start) for start, end in pairs)
    return QColor.fromRgbF(*channels).name()


@lru_cache(maxsize=512)
def readable_on(colour: str, background: str) -> str:
    """`colour`, blended with just enough black or white to serve as text on `background`."""
    extreme = "#000000" if _luminance(background) > _LIGHT_LUMINANCE else "#ffffff"
    for step in range(_SHADE_STEPS):
        shade = blend(colour, extreme, step / _SHADE_STEPS)
        if contrast(shade, background) >= _TEXT_CONTRAST:
            return shade
    return extreme


def translucent(colour: str, opacity: float) -> str:
    """Turn "#rrggbb" into Qt's "#aarrggbb", with an opacity from 0 to 1."""
    alpha = round(255 * opacity)
    return f"#{alpha:02x}{colour[1:]}"


def _channels(name: str) -> tuple[float, float, float]:
    colour = QColor(name)
    return colour.redF(), colour.greenF(), colour.blueF()


def _luminance(name: str) -> float:
    """The relative luminance as WCAG 2 defines it, from 0 for black to 1 for white."""
    red, green, blue = map(_srgb_to_linear, _channels(name))
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


def _srgb_to_linear(channel: float) -> float:
    """Undo the gamma encoding of the sRGB standard."""
    if channel <= 0.04045:
        return channel / 12.92
    return ((channel + 0.055) / 1.055) ** 2.4
