"""The base class of plots: panels with axes, which pan and zoom through a pyqtgraph ViewBox."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.geometry import Viewport
from malaria_desktop.gui.plots.marks import Label, Mark, StraightLine
from malaria_desktop.gui.plots.panel import Layer, Panel
from malaria_desktop.gui.plots.ticks import Ticks, linear_ticks, log_ticks
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.rich_text import RichText, as_plain, elided, text_width
from malaria_desktop.gui.theme.symbols import title_of, with_unit
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model
from malaria_desktop.model.number_format import format_percent
from malaria_desktop.model.scene import Span
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis

_MAX_X_TICKS = 9
_MAX_Y_TICKS = 6
# The width of the x axis's numbers is measured on a trial set of about this many ticks.
_TRIAL_X_TICKS = 8
# The data area keeps this many pixels each way, however small the panel.
_MIN_AREA_PIXELS = 8
# Axis.foot takes at most this share of the data area's height.
_MAX_FOOT_SHARE = 0.2
# A y axis's title up to this wide, in text sizes, is upright: on its side, I looks like a dash.
_MAX_UPRIGHT_TITLE = 1.5
# How narrow and how wide the user may zoom, as multiples of the axis's own span.
_MIN_ZOOM_SPAN = 1e-7
_MAX_ZOOM_SPAN = 20


@dataclass(frozen=True)
class Axis:
    """The range, title and tick style of one axis of a plot."""

    span: Span
    """The lowest and highest value. On a log axis, their logarithms to base 10."""
    title: RichText = ()
    log: bool = False
    zoom: str = ""
    """The axis's key in Display.zoom. Without one, the user cannot pan or zoom it."""
    unit: float = 1.0
    """Ticks count in multiples of this: 365 numbers an axis of days in years."""
    numbered: bool = True
    """Whether the ticks have labels."""
    whole: bool = False
    """Whether only whole numbers get ticks."""
    percent: bool = False
    """Whether ticks are labelled as percentages, with 1 as 100%."""
    foot: float = 0.0
    """Pixels to leave below a y axis's span, for labels."""
    short_title: RichText = ()
    """What stands for a y axis's title if that does not fit."""


def parameter_axis(model: Model, swept: ParameterAxis) -> Axis:
    """An axis over the range of a swept parameter, titled with its name and unit."""
    quantity = model.quantities[swept.name]
    span = (math.log10(swept.low), math.log10(swept.high)) if swept.log else (swept.low, swept.high)
    return Axis(span, with_unit(title_of(quantity), tr(quantity.unit)), log=swept.log)


class Plot(Panel):
    """A panel with an x axis and a y axis.

    A subclass must override `axes`, and draws by overriding the `..._marks` methods of Panel. There
    it turns data into pixels with `self.viewport`. The axes, ticks and titles are drawn for it.
    """

    viewport: Viewport
    """The map between data and pixels. `place` sets it, so `axes` cannot use it."""

    def __init__(self, key: str) -> None:
        super().__init__(key)
        self.view_box = pg.ViewBox(parent=self, enableMenu=False, defaultPadding=0)
        self.view_box.disableAutoRange()
        self.axes_layer = Layer(self, self._axes_marks, z_value=-1)
        self.layout_key: object = None
        """Everything that the picture of the axes depends on, or None before the first `place`."""
        self._stable_spans: dict[str, tuple[object, Span]] = {}
        self.x_axis = self.y_axis = Axis((0, 1))
        self.heading: RichText = ()
        """The bold title above the plot."""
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
        return self.axes_layer.marks + super().marks

    @property
    def bottom_margin(self) -> float:
        """The pixels below the data area, for the x axis's numbers and title."""
        numbers = 1.2 if self.x_axis.numbered else 0.0
        title = 1.3 if self.x_axis.title else 0.0
        return self.appearance.size * (0.6 + numbers + title)

    def axes(self) -> tuple[Axis, Axis]:
        """Override to return the x and y axes for `self.frame`, and to set `heading` and `remark`.

        It is called by `set_frame`, before any marks are made. Pass a span that depends on the
        results through `stable_span`, so that the axis holds still during a drag.
        """
        raise NotImplementedError

    def wanted_right_margin(self, width: float) -> float:
        """The pixels to leave right of the data, in a plot this wide. Override it to fit labels."""
        return 1.3 * self.appearance.size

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

    def adopt_axes(self, other: Panel) -> None:
        if isinstance(other, Plot):
            self._stable_spans = dict(other._stable_spans)

    def set_frame(self, frame: Frame) -> None:
        super().set_frame(frame)
        self.x_axis, self.y_axis = self.axes()
        size = self.appearance.size
        numbers = max(self._widest_tick_label(self.y_axis, _MAX_Y_TICKS), 1.9 * size)
        title = 1.4 if self.y_axis.title else 0.0
        self.left_margin = numbers + size * (0.8 + title)
        self.right_margin = 0.0

    def place(self, rect: QRectF) -> None:
        super().place(rect)
        self.area = self._data_area(rect.width())
        x_span = self._shown_span(self.x_axis)
        low, high = self._shown_span(self.y_axis)
        if self.y_axis.zoom not in self.frame.display.zoom:
            foot = min(self.y_axis.foot / self.area.height(), _MAX_FOOT_SHARE)
            low -= (high - low) * foot / (1 - foot)
        self.viewport = Viewport(self.area, x_span, (low, high), self.x_axis.log, self.y_axis.log)
        layout_key = (
            self.viewport,
            self.rect(),
            self.x_axis,
            self.y_axis,
            self.appearance,
            self.heading,
            self.remark,
        )
        if layout_key != self.layout_key:
            self.layout_key = layout_key
            self._lay_out_axes()

    def vertical_line(self, x: float) -> Array:
        """The two ends of a vertical line across the data area, at pixel `x`."""
        return x + 1j * np.array([self.area.top(), self.area.bottom()])

    def zoomed_spans(self) -> dict[str, Span]:
        """The spans that the user has just set with the mouse, by their key in Display.zoom."""
        spans = zip((self.x_axis, self.y_axis), self.view_box.viewRange(), strict=True)
        return {axis.zoom: (float(low), float(high)) for axis, (low, high) in spans if axis.zoom}

    def _data_area(self, width: float) -> QRectF:
        """The panel less its margins, in whole pixels."""
        top = self.appearance.size * (2.0 if self.heading else 0.7)
        right = self.right_margin or self.wanted_right_margin(width)
        area = self.rect().adjusted(self.left_margin, top, -right, -self.bottom_margin)
        return QRectF(
            round(area.left()),
            round(area.top()),
            max(round(area.width()), _MIN_AREA_PIXELS),
            max(round(area.height()), _MIN_AREA_PIXELS),
        )

    def _shown_span(self, axis: Axis) -> Span:
        """The user's zoom if there is one, or else the axis's own span."""
        return self.frame.display.zoom.get(axis.zoom, axis.span)

    def _ticks(self, axis: Axis, max_count: float) -> Ticks:
        span = self._shown_span(axis)
        ticks = log_ticks(span, max_count) if axis.log else linear_ticks(span, max_count, axis.unit)
        if axis.percent:
            return [(value, format_percent(value)) for value, _ in ticks]
        return [(value, text) for value, text in ticks if not (axis.whole and value % 1)]

    def _widest_tick_label(self, axis: Axis, max_count: float) -> float:
        size = self.appearance.size
        widths = (text_width((text,), size) for _, text in self._ticks(axis, max_count))
        return max(widths, default=0)

    def _lay_out_axes(self) -> None:
        box = self.view_box
        box.setGeometry(self.area)
        box.setMouseEnabled(bool(self.x_axis.zoom), bool(self.y_axis.zoom))
        x_length = self.x_axis.span[1] - self.x_axis.span[0]
        y_length = self.y_axis.span[1] - self.y_axis.span[0]
        box.setLimits(minXRange=_MIN_ZOOM_SPAN * x_length, minYRange=_MIN_ZOOM_SPAN * y_length)
        box.setLimits(maxXRange=_MAX_ZOOM_SPAN * x_length, maxYRange=_MAX_ZOOM_SPAN * y_length)
        box.setRange(xRange=self.viewport.x_span, yRange=self.viewport.y_span, padding=0)
        self.axes_layer.resize(self.rect())
        self.axes_layer.invalidate()

    def _axes_marks(self) -> list[Mark]:
        # pyqtgraph's AxisItem is not used: its cached picture changes size with the resolution of
        # an export.
        return [*self._tick_marks(), *self._title_marks()]

    def _tick_marks(self) -> list[Mark]:
        """The two axis lines, with their ticks and numbers."""
        area = self.area
        size = self.appearance.size
        theme = self.appearance.theme
        # The ticks of a log axis are logarithms already.
        linear = Viewport(area, self.viewport.x_span, self.viewport.y_span)
        tick_length = size / 3
        corner = complex(area.left(), area.bottom())
        lines = [
            (corner, complex(area.left(), area.top())),
            (corner, complex(area.right(), area.bottom())),
        ]
        labels: list[Mark] = []

        x_spacing = self._widest_tick_label(self.x_axis, _TRIAL_X_TICKS) + 1.2 * size
        for value, text in self._ticks(self.x_axis, min(area.width() / x_spacing, _MAX_X_TICKS)):
            at = complex(linear.x(value), area.bottom())
            lines.append((at, at + 1j * tick_length))
            if not self.x_axis.numbered:
                continue
            if at.real + text_width((text,), size) / 2 <= self.rect().right():
                labels.append(Label((text,), at + 1.05j * size, theme.muted, size, anchor=0.5))

        y_spacing = 1.8 * size
        for value, text in self._ticks(self.y_axis, min(area.height() / y_spacing, _MAX_Y_TICKS)):
            at = complex(area.left(), linear.y(value))
            lines.append((at, at - tick_length))
            if self.y_axis.numbered:
                labels.append(Label((text,), at - 1.6 * tick_length, theme.muted, size, anchor=1.0))
        return [*(StraightLine(start, end, theme.line, size / 12) for start, end in lines), *labels]

    def _title_marks(self) -> list[Mark]:
        """The heading, the remark and the axes' titles, except any that have no room at all."""
        size = self.appearance.size
        theme = self.appearance.theme
        bounds = self.rect()
        centre = self.area.center()
        heading = self.heading_mark(self.heading)

        remark_at = complex(heading.rect.right() + 0.5 * size, 0.82 * size)
        remark = elided(self.remark, size, bounds.right() - remark_at.real)

        x_title_at = complex(centre.x(), bounds.bottom() - 0.8 * size)
        x_title = elided(self.x_axis.title, size, 2 * min(centre.x(), bounds.right() - centre.x()))

        y_title_at = complex(0.8 * size, centre.y())
        y_room = self.area.height() + 2 * size
        y_title = self.y_axis.title
        if text_width(y_title, size) > y_room:
            y_title = elided(self.y_axis.short_title or y_title, size, y_room)
        is_vertical = text_width(y_title, size) > _MAX_UPRIGHT_TITLE * size

        labels = [
            heading,
            Label(remark, remark_at, theme.muted, size),
            Label(x_title, x_title_at, theme.ink, size, anchor=0.5),
            Label(y_title, y_title_at, theme.ink, size, anchor=0.5, vertical=is_vertical),
        ]
        return [label for label in labels if label.text and label.text != ("…",)]
