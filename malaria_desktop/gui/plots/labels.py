"""Placing text so that it covers neither other text nor, where it can be helped, a curve."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.marks import Box, Curve, Label, LeaderLine, Mark
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.gui.theme.colours import translucent
from malaria_desktop.gui.theme.rich_text import RichText, elided, text_width
from malaria_desktop.numerics.arrays import Array

AROUND = np.array([1 + 1j, -1 - 1j, 1, -1, 1 - 1j, -1 + 1j, 1j, -1j])
BESIDE, ON_IT = np.array([1 + 0j, -1 + 0j]), np.array([0j])
OFF_A_LINE = np.array([1 - 1j, 1 + 1j])
# How much further, in text sizes, a label with a leader may go. Each step counts as much as covering this many points.
_FURTHER, _STEP_COST = np.array([0.0, 1.2, 2.6]), 0.6


class LabelPlacer:
    """Sets labels down one at a time, each in the clearest spot beside one of its anchors."""

    def __init__(
        self, area: QRectF, appearance: Appearance, obstacles: Iterable[Array] = ()
    ) -> None:
        """`obstacles` are points along whatever should stay in sight: see `resample_evenly`."""
        self._area, self._look = area, appearance
        self._obstacles = np.concatenate(
            [np.empty(0, complex), *(o[:: 1 + len(o) // 100] for o in obstacles)]
        )
        self._taken: list[tuple[complex, complex]] = []

    def reserve(self, centre: complex, half: complex) -> None:
        """Keep labels off the box that reaches `half` either way from `centre`."""
        self._taken.append((centre, half))

    def place(
        self,
        text: RichText,
        anchors: Sequence[complex] | Array,
        colour: str,
        gap: float,
        directions: Array = AROUND,
        leader: bool = False,
    ) -> list[Mark]:
        """The label, or nothing if there is no room for it. `directions` are where it may go from an anchor.

        With `leader` it may go further, to stay clear, and a line then leads back to the anchor.
        """
        appearance, size = self._look, self._look.size
        half = complex(text_width(text, size) / 2 + size / 6, 0.6 * size)
        gaps = gap + size * _FURTHER[: None if leader else 1, None, None]
        gaps = np.where(directions.real * directions.imag, 0.6 * gaps, gaps)
        # By step, anchor and direction.
        anchors = np.asarray(anchors)[:, None]
        centres = (
            anchors
            + directions.real * (half.real + gaps)
            + 1j * directions.imag * (half.imag + gaps)
        )
        free = np.flatnonzero(self._is_free(centres.ravel(), half))
        if not len(free):
            return []
        offsets = np.subtract.outer(centres.ravel()[free], self._obstacles)
        covered = _within(offsets, half + (1 + 1j) * size / 5).sum(axis=1)
        best = (covered + _STEP_COST * (free // centres[0].size)).argmin()
        step, which, _ = np.unravel_index(free[best], centres.shape)
        centre, anchor = complex(centres.ravel()[free[best]]), complex(anchors[which, 0])
        self.reserve(centre, half)
        backing = translucent(appearance.theme.paper, 0.88) if covered[best] or not gap else ""
        label = Label(text, centre, appearance.readable(colour), size, anchor=0.5, backing=backing)
        return (
            [_leader(anchor, centre, half, colour, appearance.stroke / 3, gap), label]
            if step
            else [label]
        )

    def _is_free(self, centres: Array, half: complex) -> Array:
        middle, room = (
            self._area.center(),
            complex(self._area.width() / 2, self._area.height() / 2) - half,
        )
        free = _within(centres - complex(middle.x(), middle.y()), room)
        for centre, other in self._taken:
            free &= ~_within(centres - centre, half + other)
        return free


def _leader(
    anchor: complex, centre: complex, half: complex, colour: str, width: float, gap: float
) -> LeaderLine:
    """From beside `anchor` to the nearest point of a label."""
    away = anchor - centre
    end = centre + complex(
        min(max(away.real, -half.real), half.real), min(max(away.imag, -half.imag), half.imag)
    )
    return LeaderLine(anchor + 0.6 * gap * (end - anchor) / abs(end - anchor), end, colour, width)


def _within(offsets: Array, half: complex) -> Array:
    return (np.abs(offsets.real) <= half.real) & (np.abs(offsets.imag) <= half.imag)


def stacked(labels: Sequence[Label], top: float, bottom: float) -> list[Label]:
    """The labels in their own order, moved up or down until none overlaps. They shrink if they must."""
    if not labels:
        return []
    size = max(1, min(labels[0].size, int((bottom - top) / len(labels) / 1.16)))
    pitch = 1.16 * size
    order = sorted(range(len(labels)), key=lambda index: labels[index].at.imag)
    heights, floor = {}, top - pitch / 2
    for index in order:
        heights[index] = floor = max(labels[index].at.imag, floor + pitch)
    ceiling = bottom + pitch / 2
    for index in reversed(order):
        heights[index] = ceiling = min(heights[index], ceiling - pitch)
    return [
        replace(label, at=complex(label.at.real, heights[k]), size=size)
        for k, label in enumerate(labels)
    ]


def end_labels(
    named: Sequence[tuple[RichText, Curve]], area: QRectF, right: float, appearance: Appearance
) -> list[Mark]:
    """Each curve's name beside its end, between `area` and `right`, with a line that leads to it."""
    left = area.right() + 0.8 * appearance.size
    labels, ends = [], []
    for text, curve in named:
        if len(curve.points) and text:
            y = float(np.interp(area.right(), curve.points.real, curve.points.imag))
            ends.append(
                (complex(area.right(), y := min(max(y, area.top()), area.bottom())), curve.colour)
            )
            text = elided(text, appearance.size, right - left, True)
            labels.append(
                Label(
                    text, complex(left, y), appearance.readable(curve.colour), appearance.size, True
                )
            )
    labels = stacked(
        labels, area.top() - 0.6 * appearance.size, area.bottom() + 0.5 * appearance.size
    )
    leaders = [
        LeaderLine(
            end + appearance.stroke, label.at - appearance.size / 6, colour, appearance.stroke / 3
        )
        for (end, colour), label in zip(ends, labels, strict=True)
    ]
    return [*leaders, *labels]


def readout(
    lines: Sequence[tuple[RichText, str]], pointer: complex, bounds: QRectF, appearance: Appearance
) -> list[Mark]:
    """A box of (text, colour) lines beside the pointer, kept inside `bounds`. Its first line is a heading."""
    size = max(1, min(appearance.size, int(bounds.height() / (1.25 * len(lines) + 1))))
    pad, pitch = size / 2, 1.25 * size
    texts = [
        elided(text, size, bounds.width() - 2 * pad - 2, row == 0)
        for row, (text, _) in enumerate(lines)
    ]
    width = 2 * pad + max(text_width(text, size, row == 0) for row, text in enumerate(texts))
    height = pad + pitch * len(lines)
    left = (
        pointer.real + size
        if pointer.real + size + width < bounds.right()
        else pointer.real - size - width
    )
    top = (
        pointer.imag + size
        if pointer.imag + size + height < bounds.bottom()
        else pointer.imag - size - height
    )
    box = QRectF(max(left, bounds.left() + 1), max(top, bounds.top() + 1), width, height)
    origin = complex(box.left() + pad, box.top() + (pad + pitch) / 2)
    return [
        Box(box, appearance.theme.paper, appearance.theme.line, 1.0, size / 4),
        *(
            Label(text, origin + 1j * row * pitch, appearance.readable(colour), size, bold=row == 0)
            for row, (text, (_, colour)) in enumerate(zip(texts, lines, strict=True))
        ),
    ]
