"""The text around a plot's data: its heading, and the titles of its axes."""

from collections.abc import Iterable
from dataclasses import replace

from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.axis import Axis, number_offset
from malaria_desktop.gui.plots.geometry import Viewport
from malaria_desktop.gui.plots.marks import Label
from malaria_desktop.gui.plots.ticks import Ticks
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.gui.theme.colours import translucent
from malaria_desktop.gui.theme.rich_text import RichText, as_plain, elided, fitting_size, text_width

# A y axis's title up to this wide, in text sizes, is upright: on its side, I looks like a dash.
_MAX_UPRIGHT_TITLE = 1.5
# In text sizes, between the last number of an x axis and its unit.
_UNIT_GAP = 0.4
_BACKING_OPACITY = 0.8


def legible(labels: Iterable[Label]) -> list[Label]:
    """The labels, except any that have no text, or no room at all."""
    return [label for label in labels if label.text and label.text != ("…",)]


def heading_row(
    heading: Label,
    curve_name: tuple[RichText, str] | None,
    remark: RichText,
    right: float,
    appearance: Appearance,
) -> list[Label]:
    """The heading, then any curve's name in its colour, then the remark, as far as `right`."""
    size = appearance.size
    name, colour = curve_name or ((), appearance.theme.ink)
    labels = [heading]
    for text, shade, bold in (
        (name, appearance.readable(colour), True),
        (remark, appearance.theme.muted, False),
    ):
        at = complex(labels[-1].rect.right() + 0.5 * size, 0.82 * size)
        text_size = fitting_size(text, size, right - at.real, bold)
        shown = elided(text, text_size, right - at.real, bold)
        # A few letters of a word say nothing.
        if shown == text or " " in as_plain(shown).strip():
            labels += legible([Label(shown, at, shade, text_size, bold)])
    return legible(labels)


def with_backing(labels: Iterable[Label], appearance: Appearance) -> list[Label]:
    """The labels on translucent paper, so that they can be read over a curve."""
    paper = translucent(appearance.theme.paper, _BACKING_OPACITY)
    return [replace(label, backing=paper) for label in labels]


def x_title(axis: Axis, area: QRectF, bounds: QRectF, appearance: Appearance) -> Label:
    """The title of an x axis, centred under `area` at the foot of the plot's `bounds`."""
    size = appearance.size
    x = area.center().x()
    room = 2 * min(x, bounds.right() - x)
    at = complex(x, bounds.bottom() - 0.8 * size)
    size = fitting_size(axis.title, size, room)
    return Label(elided(axis.title, size, room), at, appearance.theme.ink, size, anchor=0.5)


def y_title(axis: Axis, area: QRectF, appearance: Appearance) -> Label:
    """The title of a y axis, or its short title if there is no room."""
    size = appearance.size
    room = area.height() + 2 * size
    title = axis.title
    at = complex(0.8 * size, area.center().y())
    if text_width(title, size) > room:
        title = axis.short_title or title
        size = fitting_size(title, size, room)
        title = elided(title, size, room)
    vertical = text_width(title, size) > _MAX_UPRIGHT_TITLE * size
    return Label(title, at, appearance.theme.ink, size, anchor=0.5, vertical=vertical)


def x_unit(
    unit: str, ticks: Ticks, view: Viewport, right: float, appearance: Appearance
) -> tuple[Ticks, Label]:
    """An x axis's unit, after the last number that leaves it room; and the ticks to match."""
    size = appearance.size
    last_start = right - text_width((unit,), size)
    x = view.area.left()
    kept: Ticks = []
    for value, text in ticks:
        end = float(view.x(value)) + text_width((text,), size) / 2 + _UNIT_GAP * size
        is_labelled = bool(text) and end <= last_start
        kept.append((value, text if is_labelled else ""))
        x = end if is_labelled else x
    at = complex(x, view.area.bottom() + number_offset(size))
    return kept, Label((unit,), at, appearance.theme.ink, size)
