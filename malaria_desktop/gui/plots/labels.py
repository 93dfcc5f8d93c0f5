"""Placing labels so that they cover neither each other nor, where it can be helped, a curve."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.marks import Box, Curve, Label, Mark, StraightLine
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.gui.theme.colours import translucent
from malaria_desktop.gui.theme.rich_text import (
    RichText,
    TextLike,
    elided,
    fitting_size,
    rich,
    text_width,
)
from malaria_desktop.numerics.arrays import Array

# Sets of directions in which a label may stand from its anchor, in order of preference.
AROUND = np.array([1 + 1j, -1 - 1j, 1, -1, 1 - 1j, -1 + 1j, 1j, -1j])
BESIDE = np.array([1 + 0j, -1 + 0j])
RIGHT = np.array([1 + 0j])
ABOVE_OR_BELOW_RIGHT = np.array([1 - 1j, 1 + 1j])
CENTRED = np.array([0j])

# How much further, in text sizes along x and y, a label with a leader line may go.
_LEADER_STEPS = np.array([0, 1.2 + 1.2j, 1.8j, 2.6 + 2.6j, 3.4j])
# Each of those steps costs as much as covering this many points of an obstacle.
_STEP_COST = 0.4
# A diagonal position has its gap both ways, so each is this share of the gap.
_DIAGONAL_GAP = 0.6
# An obstacle is thinned to at most this many points.
_MAX_OBSTACLE_POINTS = 100
_BACKING_OPACITY = 0.88
# In text sizes.
_STACK_LINE_SPACING = 1.16
_READOUT_LINE_SPACING = 1.25


class LabelPlacer:
    """A greedy layout of labels: each in turn takes the clearest spot beside one of its anchors.

    A box is given by its centre and its half size, which is half its width + i half its height.
    """

    def __init__(
        self, area: QRectF, appearance: Appearance, obstacles: Iterable[Array] = ()
    ) -> None:
        """`obstacles` are points along whatever should stay in sight: see `resample_evenly`."""
        self._area = area
        self._appearance = appearance
        thinned = (points[:: 1 + len(points) // _MAX_OBSTACLE_POINTS] for points in obstacles)
        self._obstacles = np.concatenate([np.empty(0, complex), *thinned])
        self._reserved: list[tuple[complex, complex]] = []

    def reserve(self, centre: complex, half: complex) -> None:
        """Keep labels off the box that reaches `half` either way from `centre`."""
        self._reserved.append((centre, half))

    def reserve_labels(self, marks: Iterable[Mark]) -> None:
        """Keep labels off those among `marks`."""
        for rect in (mark.rect for mark in marks if isinstance(mark, Label)):
            centre = complex(rect.center().x(), rect.center().y())
            self.reserve(centre, complex(rect.width(), rect.height()) / 2)

    def place(
        self,
        text: RichText,
        anchors: Sequence[complex] | Array,
        colour: str,
        gap: float,
        directions: Array = AROUND,
        leader: bool = False,
        bold: bool = False,
    ) -> list[Mark]:
        """Place a label where it covers the fewest obstacle points, and reserve its box.

        Parameters
        ----------
        text : RichText
        anchors : sequence of complex
            The points that the label may stand beside, in order of preference.
        colour : str
            It is darkened or lightened if the text would be hard to read.
        gap : float
            The pixels between an anchor and the label's box.
        directions : ndarray of complex
            The sides of an anchor to try. Each part is -1, 0 or 1.
        leader : bool
            Whether the label may go further to stay clear, with a line back to its anchor.
        bold : bool

        Returns
        -------
        list of Mark
            The label, after its leader line if it has one. Empty if there is no room for it.
        """
        appearance = self._appearance
        size = appearance.size
        half = complex(text_width(text, size, bold) / 2 + size / 6, 0.6 * size)
        anchors = np.asarray(anchors)[:, None]
        # Of shape (steps, anchors, directions).
        centres = anchors + _offsets(half, gap, size, tuple(directions.tolist()), leader)
        spots = centres.ravel()
        (free,) = self._is_free(spots, half).nonzero()
        if not len(free):
            return []

        offsets = np.subtract.outer(spots[free], self._obstacles)
        clearance = (1 + 1j) * size / 5
        covered = _within(offsets, half + clearance).sum(axis=1)
        best = (covered + _STEP_COST * (free // centres[0].size)).argmin()
        step, anchor_index = divmod(int(free[best]) // len(directions), len(anchors))
        centre = complex(spots[free[best]])
        self.reserve(centre, half)

        needs_backing = covered[best] or not gap
        backing = translucent(appearance.theme.paper, _BACKING_OPACITY) if needs_backing else ""
        label = Label(text, centre, appearance.readable(colour), size, bold, 0.5, backing)
        if not step:
            return [label]
        anchor = complex(anchors[anchor_index, 0])
        return [_leader_line(anchor, centre, half, colour, appearance.line_width / 3, gap), label]

    def _is_free(self, centres: Array, half: complex) -> Array:
        """Whether each box lies inside the area, and overlaps none that is reserved."""
        middle = self._area.center()
        room = complex(self._area.width() / 2, self._area.height() / 2) - half
        free = _within(centres - complex(middle.x(), middle.y()), room)
        if self._reserved:
            others, other_halves = np.array(self._reserved).T[..., None]
            free &= ~_within(centres - others, half + other_halves).any(axis=0)
        return free


@lru_cache(maxsize=256)
def _offsets(
    half: complex, gap: float, size: int, directions: tuple[complex, ...], leader: bool
) -> Array:
    """From an anchor to each place for a label's centre, of shape (steps, 1, directions)."""
    sides = np.array(directions)
    steps = _LEADER_STEPS if leader else _LEADER_STEPS[:1]
    gaps = gap * (1 + 1j) + size * steps[:, None, None]
    gaps = np.where(sides.real * sides.imag, _DIAGONAL_GAP * gaps, gaps)
    return np.asarray(sides.real * (half + gaps).real + 1j * sides.imag * (half + gaps).imag)


def _leader_line(
    anchor: complex, centre: complex, half: complex, colour: str, width: float, gap: float
) -> StraightLine:
    """A line from beside `anchor` to the nearest point of a label's box."""
    offset = anchor - centre
    x = min(max(offset.real, -half.real), half.real)
    y = min(max(offset.imag, -half.imag), half.imag)
    end = centre + complex(x, y)
    start = anchor + 0.6 * gap * (end - anchor) / abs(end - anchor)
    return StraightLine(start, end, colour, width)


def _within(offsets: Array, half: complex | Array) -> Array:
    """Whether each offset from a box's centre lies inside the box."""
    return (np.abs(offsets.real) <= half.real) & (np.abs(offsets.imag) <= half.imag)


def _spread_vertically(labels: Sequence[Label], top: float, bottom: float) -> list[Label]:
    """The labels in the same order, moved up or down until none overlaps, and shrunk if need be."""
    if not labels:
        return []
    size = max(1, min(labels[0].size, int((bottom - top) / len(labels) / _STACK_LINE_SPACING)))
    line_height = _STACK_LINE_SPACING * size
    downwards = sorted(range(len(labels)), key=lambda index: labels[index].at.imag)
    # Push each label below the one above it. Then pull back any that went past the bottom.
    heights = {}
    y = top - line_height / 2
    for index in downwards:
        y = max(labels[index].at.imag, y + line_height)
        heights[index] = y
    y = bottom + line_height / 2
    for index in reversed(downwards):
        y = min(heights[index], y - line_height)
        heights[index] = y
    return [
        replace(label, at=complex(label.at.real, heights[index]), size=size)
        for index, label in enumerate(labels)
    ]


def _end_label_gap(appearance: Appearance) -> float:
    """The pixels from the end of a curve to its name."""
    return (0.6 if appearance.compact else 0.8) * appearance.size


def end_labels_width(names: Iterable[TextLike], appearance: Appearance) -> float:
    """The right margin in which `end_labels` has room for each of `names`."""
    widest = max(text_width(rich(name), appearance.size, bold=True) for name in names)
    return widest + _end_label_gap(appearance) + 0.2 * appearance.size


def end_labels(
    named: Sequence[tuple[RichText, Curve]],
    area: QRectF,
    right: float,
    appearance: Appearance,
    within: QRectF | None = None,
) -> list[Mark]:
    """Each curve's name beside its end, between `area` and `right`, with a leader line.

    The names keep to the height of `within`, which by default is a little more than the area's.
    Given `within`, they stand over the plot, and so have a backing.
    """
    size, stroke = appearance.size, appearance.line_width
    left = area.right() + _end_label_gap(appearance)
    backing = translucent(appearance.theme.paper, _BACKING_OPACITY) if within else ""
    labels = []
    ends = []
    for text, curve in named:
        if len(curve.points) and text:
            y = float(np.interp(area.right(), curve.points.real, curve.points.imag))
            y = min(max(y, area.top()), area.bottom())
            ends.append((complex(area.right(), y), curve.colour))
            text_size = fitting_size(text, size, right - left, bold=True)
            shown = elided(text, text_size, right - left, bold=True)
            colour = appearance.readable(curve.colour)
            labels.append(
                Label(shown, complex(left, y), colour, text_size, bold=True, backing=backing)
            )
    within = within or area.adjusted(0, -0.6 * size, 0, 0.5 * size)
    labels = _spread_vertically(labels, within.top(), within.bottom())
    leaders = [
        StraightLine(end + stroke, label.at - size / 6, colour, stroke / 3)
        for (end, colour), label in zip(ends, labels, strict=True)
    ]
    return [*leaders, *labels]


def readout(
    lines: Sequence[tuple[RichText, str]], pointer: complex, bounds: QRectF, appearance: Appearance
) -> list[Mark]:
    """A tooltip of (text, colour) lines beside the pointer, kept inside `bounds`.

    The first line is a heading, in bold.
    """
    largest_size = int(bounds.height() / (_READOUT_LINE_SPACING * len(lines) + 1))
    size = max(1, min(appearance.size, largest_size))
    padding = size / 2
    line_height = _READOUT_LINE_SPACING * size
    room = bounds.width() - 2 * padding - 2
    texts = [elided(text, size, room, bold=row == 0) for row, (text, _) in enumerate(lines)]
    width = 2 * padding + max(text_width(text, size, row == 0) for row, text in enumerate(texts))
    height = padding + line_height * len(lines)
    left = _beside(pointer.real, size, width, bounds.right())
    top = _beside(pointer.imag, size, height, bounds.bottom())
    box = QRectF(max(left, bounds.left() + 1), max(top, bounds.top() + 1), width, height)
    first = complex(box.left() + padding, box.top() + (padding + line_height) / 2)
    marks: list[Mark] = [Box(box, appearance.theme.paper, appearance.theme.line, radius=size / 4)]
    for row, (text, (_, colour)) in enumerate(zip(texts, lines, strict=True)):
        at = first + 1j * row * line_height
        marks.append(Label(text, at, appearance.readable(colour), size, bold=row == 0))
    return marks


def _beside(position: float, gap: float, length: float, limit: float) -> float:
    """Where a box of `length` starts: after `position` if it ends by `limit`, or else before."""
    after = position + gap
    return after if after + length < limit else position - gap - length
