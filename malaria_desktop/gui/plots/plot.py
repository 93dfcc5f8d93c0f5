"""The base class of plots: panels that are pyqtgraph PlotItems."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.axis import Axis, AxisItem
from malaria_desktop.gui.plots.base_plot import BasePlot
from malaria_desktop.gui.plots.geometry import Viewport, clip_segments, segments_of, view_scale
from malaria_desktop.gui.plots.marks import Curve, Mark, Segments
from malaria_desktop.gui.plots.panel import BasePanel, Layer
from malaria_desktop.gui.plots.plot_layer import PlotLayer
from malaria_desktop.gui.plots.plot_titles import (
    heading_row,
    legible,
    with_backing,
    x_title,
    x_unit,
    y_title,
)
from malaria_desktop.gui.plots.sketch import stroke_marks
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.rich_text import RichText, as_plain, text_width
from malaria_desktop.model.scene import Span

_MAX_X_TICKS = 9
_MAX_Y_TICKS = 6
# The width of the x axis's numbers is measured on a trial set of about this many ticks.
_TRIAL_X_TICKS = 8
# The data area keeps this many pixels each way, however small the panel.
_MIN_AREA_PIXELS = 8
# Axis.foot takes at most this share of the data area's height.
_MAX_FOOT_SHARE = 0.2
# How narrow and how wide the user may zoom, as multiples of the axis's own span.
_MIN_ZOOM_SPAN = 1e-7
_MAX_ZOOM_SPAN = 20
# The axes lie beneath the ViewBox, so that they hide no curve at zero.
_AXIS_Z = -200
# In text sizes.
_HEADING_HEIGHT = 2.0
_COMPACT_HEADING_HEIGHT = 1.6
_INSET_TOP_MARGIN = 0.3
# Beside an inset heading, no number comes closer than this to the top of the plot.
_TOP_NUMBER_GAP = 1.0
# An inset heading adds at most this share of the data area's height to the y axis.
_MAX_HEAD_SHARE = 0.35


class Plot(BasePlot):
    """A panel with an x axis and a y axis.

    A subclass must override `describe_axes`, and draws by overriding the `..._marks` methods of
    BasePanel. There it turns data into pixels with `self.viewport`.
    """

    layer_type = PlotLayer
    can_inset_heading = False
    """Whether a compact plot has its heading inside the data area, over the room above the curves.

    A subclass that sets it must keep its labels within `label_area`.
    """

    def __init__(self, key: str) -> None:
        self._axis_items = {side: AxisItem(side) for side in ("bottom", "left")}
        super().__init__(key, self._axis_items)
        for item in self._axis_items.values():
            item.setZValue(_AXIS_Z)
        self._headings = Layer(self, self._heading_marks, z_value=1)
        self._stable_spans: dict[str, tuple[object, Span]] = {}
        self.x_axis = self.y_axis = Axis((0, 1))
        self.heading: RichText = ()
        """The bold title above the plot."""
        self.curve_name: tuple[RichText, str] | None = None
        """The name and colour of the plot's only curve, if that follows the heading."""
        self.remark: RichText = ()
        """A muted note after the heading."""
        # Figure.arrange may set these before `place`, to line several plots up. A right margin of
        # zero stands for `wanted_right_margin`.
        self.left_margin = self.right_margin = 0.0

    @property
    def name(self) -> str:
        return as_plain(self.heading)

    @property
    def marks(self) -> list[Mark]:
        axes = [mark for item in self._axis_items.values() for mark in item.marks]
        return [*axes, *self._headings.marks, *super().marks]

    @property
    def axes_meaning(self) -> object:
        return type(self), self.x_axis.quantity, self.y_axis.quantity

    @property
    def heading_inset(self) -> bool:
        """Whether the heading is in the top of the data area, and not above it."""
        return self.appearance.compact and self.can_inset_heading and bool(self.heading)

    @property
    def top_margin(self) -> float:
        """The pixels above the data area, for the heading."""
        if self.heading_inset:
            return self.appearance.size * _INSET_TOP_MARGIN
        heading = _COMPACT_HEADING_HEIGHT if self.appearance.compact else _HEADING_HEIGHT
        return self.appearance.size * (heading if self.heading else 0.7)

    @property
    def bottom_margin(self) -> float:
        """The pixels below the data area, for the x axis's numbers and title."""
        numbers = 1.2 if self.x_axis.numbered else 0.0
        title = 1.3 if self.x_axis.title and not self._unit_in_numbers else 0.0
        return self.appearance.size * ((0.55 if self.appearance.compact else 0.6) + numbers + title)

    @property
    def label_area(self) -> QRectF:
        """The part of the data area where a label may go, which is all but an inset heading."""
        inset = _COMPACT_HEADING_HEIGHT * self.appearance.size if self.heading_inset else 0
        return self.area.adjusted(0, inset, 0, 0)

    @property
    def bleed(self) -> float:
        """How far past the data area its items may reach."""
        return self.appearance.line_width / 2

    def describe_axes(self) -> tuple[Axis, Axis]:
        """Override to return the x and y axes for `self.frame`, and to set `heading` and `remark`.

        It is called by `set_frame`, before any marks are made. Pass a span that depends on the
        results through `stable_span`, so that the axis holds still during a drag.
        """
        raise NotImplementedError

    def revealing_marks(self, share: float) -> list[Mark]:
        """The question's marks, and the answer's curves from the left to `share` of the way."""
        done = self.area.adjusted(0, 0, (share - 1) * self.area.width(), 0)
        marks = self.question_marks()
        for mark in self.static_marks():
            if isinstance(mark, Curve | Segments):
                pieces = mark.pieces(self.area)
                segments = clip_segments(pieces if pieces.ndim > 1 else segments_of(pieces), done)
                marks.append(Segments(segments, mark.colour, mark.width, mark.name))
        return marks

    def sketch_marks(self) -> list[Mark]:
        return stroke_marks(self)

    def wanted_right_margin(self, width: float) -> float:
        """The pixels to leave right of the data, in a plot this wide. Override it to fit labels."""
        return (0.8 if self.appearance.compact else 1.3) * self.appearance.size

    def stable_span(self, slot: str, meaning: object, wanted: Span) -> Span:
        """A span that holds still during a drag, and otherwise only grows to include `wanted`.

        Parameters
        ----------
        slot : str
            Any name that tells this span from the plot's others, such as "y".
        meaning : object
            What the axis measures. When this or `frame.axes_version` changes, the span starts
            afresh from `wanted`.
        wanted : (float, float)
            The span that would suit this frame alone.
        """
        key = (meaning, self.frame.axes_version)
        previous_key, span = self._stable_spans.get(slot, (None, wanted))
        if previous_key != key:
            span = wanted
        elif not self.frame.dragging:
            span = min(span[0], wanted[0]), max(span[1], wanted[1])
        self._stable_spans[slot] = key, span
        return span

    def frozen_span(self, slot: str, meaning: object) -> Span | None:
        """The span that `stable_span` is holding still for a drag, or None if it is not.

        Asking this first saves computing a wanted span that would be ignored.
        """
        key, span = self._stable_spans.get(slot, (None, None))
        return span if self.frame.dragging and key == (meaning, self.frame.axes_version) else None

    def adopt_axes(self, other: BasePanel) -> None:
        if isinstance(other, Plot):
            self._stable_spans = dict(other._stable_spans)

    def set_frame(self, frame: Frame) -> None:
        super().set_frame(frame)
        self.x_axis, self.y_axis = self.describe_axes()
        size = self.appearance.size
        numbers = max(self._widest_tick_label(self.y_axis, _MAX_Y_TICKS), 1.9 * size)
        title = 1.4 if self.y_axis.title else 0.0
        self.left_margin = numbers + size * ((0.6 if self.appearance.compact else 0.8) + title)
        self.right_margin = 0.0

    def place(self, rect: QRectF) -> None:
        area = self._data_area(rect)
        x_span = self._shown_span(self.x_axis)
        low, high = self._shown_span(self.y_axis)
        if self.y_axis.zoom not in self.frame.display.zoom:
            foot = min(self.y_axis.foot / area.height(), _MAX_FOOT_SHARE)
            head = self._head_share(area.height())
            length = (high - low) / (1 - foot - head)
            low, high = low - foot * length, high + head * length
        scales = view_scale(self.x_axis.span), view_scale(self.y_axis.span)
        viewport = Viewport(area, x_span, (low, high), self.x_axis.log, self.y_axis.log, scales)
        texts = self.heading, self.curve_name, self.remark
        key = (viewport, rect, self.x_axis, self.y_axis, self.appearance, texts)
        is_new = key != self.layout_key
        if is_new:
            self.layout_key, self.viewport = key, viewport
            self._set_margins(rect, area)
        super().place(rect)
        self.area = area
        if is_new:
            self._set_ranges()
            self._configure_axes()

    def zoomed_spans(self) -> dict[str, Span]:
        """The spans that the user has just set with the mouse, by their key in Display.zoom."""
        axes = zip((self.x_axis, self.y_axis), self.viewRange(), self.viewport.scales, strict=True)
        return {
            axis.zoom: (float(low * scale), float(high * scale))
            for axis, (low, high), scale in axes
            if axis.zoom
        }

    @property
    def _unit_in_numbers(self) -> bool:
        return self.appearance.compact and bool(self.x_axis.unit)

    def _head_share(self, height: float) -> float:
        """The share of the height to add above the y axis's span, to clear an inset heading."""
        if not self.heading_inset:
            return 0.0
        needed = _COMPACT_HEADING_HEIGHT * self.appearance.size / height
        free = self.y_axis.headroom
        return min(max((needed - free) / (1 - free), 0.0), _MAX_HEAD_SHARE)

    def _data_area(self, rect: QRectF) -> QRectF:
        """The panel less its margins, in whole pixels."""
        right = self.right_margin or self.wanted_right_margin(rect.width())
        left, top = round(self.left_margin), round(self.top_margin)
        width = max(round(rect.width() - left - right), _MIN_AREA_PIXELS)
        height = max(round(rect.height() - top - self.bottom_margin), _MIN_AREA_PIXELS)
        return QRectF(left, top, width, height)

    def _set_margins(self, rect: QRectF, area: QRectF) -> None:
        """Make the PlotItem's layout put the ViewBox at `area`."""
        right = max(rect.width() - area.right(), 0)
        self.layout.setContentsMargins(0, area.top(), right, 0)
        self._axis_items["left"].setWidth(area.left())
        self._axis_items["bottom"].setHeight(max(rect.height() - area.bottom(), 0))
        self.getViewBox().setMinimumSize(area.size())
        self.getViewBox().setMaximumSize(area.size())
        self.setGeometry(rect)
        self.layout.activate()

    def _set_ranges(self) -> None:
        box, viewport = self.getViewBox(), self.viewport
        box.set_bleed(self.bleed)
        box.setMouseEnabled(bool(self.x_axis.zoom), bool(self.y_axis.zoom))
        ranges: dict[str, Any] = {}
        limits = {}
        axes = zip(
            "xy", (self.x_axis, self.y_axis), viewport.view_spans, viewport.scales, strict=True
        )
        for name, axis, (low, high), scale in axes:
            length = (axis.span[1] - axis.span[0]) / scale
            ranges[f"{name}Range"] = low, high
            # A saved zoom stands even if the axis has since changed.
            limits[f"min{name.upper()}Range"] = min(_MIN_ZOOM_SPAN * length, high - low)
            limits[f"max{name.upper()}Range"] = max(_MAX_ZOOM_SPAN * length, high - low)
        box.setLimits(**limits)
        box.setRange(**ranges, padding=0)
        # Left until the next repaint, this would ask for a second one.
        box.updateMatrix()
        self.view_bounds = box.mapToView(box.boundingRect()).boundingRect()

    def _shown_span(self, axis: Axis) -> Span:
        """The user's zoom if there is one, or else the axis's own span."""
        return self.frame.display.zoom.get(axis.zoom, axis.span)

    def _widest_tick_label(self, axis: Axis, max_count: float) -> float:
        ticks = axis.ticks(self._shown_span(axis), max_count)
        return max((text_width((text,), self.appearance.size) for _, text in ticks), default=0)

    def _configure_axes(self) -> None:
        size = self.appearance.size
        x_spacing = self._widest_tick_label(self.x_axis, _TRIAL_X_TICKS) + 1.2 * size
        x_count = min(self.area.width() / x_spacing, _MAX_X_TICKS)
        y_count = min(self.area.height() / (1.8 * size), _MAX_Y_TICKS)
        x_ticks = self.x_axis.ticks(self._shown_span(self.x_axis), x_count)
        y_ticks = self.y_axis.ticks(self._shown_span(self.y_axis), y_count)
        if self._unit_in_numbers:
            unit, right = self.x_axis.unit, self.rect().right()
            x_ticks, below = x_unit(unit, x_ticks, self.viewport, right, self.appearance)
        else:
            below = x_title(self.x_axis, self.area, self.rect(), self.appearance)
        if self.heading_inset:
            top = _TOP_NUMBER_GAP * size
            y_ticks = [tick for tick in y_ticks if self._tick_height(tick[0]) >= top]
        beside = y_title(self.y_axis, self.area, self.appearance)
        x_scale, y_scale = self.viewport.scales
        for side, axis, ticks, scale, title in (
            ("bottom", self.x_axis, x_ticks, x_scale, below),
            ("left", self.y_axis, y_ticks, y_scale, beside),
        ):
            scaled = [(value / scale, text) for value, text in ticks]
            self._axis_items[side].configure(
                scaled, self.appearance, self.exact, legible([title]), axis.numbered
            )
        self._headings.setRect(QRectF(0, 0, self.rect().width(), 2 * size))
        self._headings.set_cached(not self.exact)
        self._headings.invalidate()

    def _tick_height(self, position: float) -> float:
        """The pixel of a y axis's tick, whose position on a log axis is already a logarithm."""
        low, high = self.viewport.y_span
        return self.area.top() + self.area.height() * (high - position) / (high - low)

    def _heading_marks(self) -> list[Mark]:
        appearance = self.appearance
        heading = self.heading_mark(self.heading, self.area.left() if appearance.compact else 0)
        labels = heading_row(heading, self.curve_name, self.remark, self.rect().right(), appearance)
        return [*(with_backing(labels, appearance) if self.heading_inset else labels)]
