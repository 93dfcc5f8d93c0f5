"""The base of every plot: pyqtgraph's view box, under a panel with axes."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.geometry import Viewport
from malaria_desktop.gui.plots.marks import Label, LeaderLine, Mark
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


@dataclass(frozen=True)
class Axis:
    """`zoom` is the axis's key in Display.zoom, if the user may zoom it. Ticks count in multiples of `unit`."""

    span: Span
    title: RichText = ()
    log: bool = False
    zoom: str = ""
    unit: float = 1.0
    numbered: bool = True
    whole: bool = False
    """Whether only whole numbers get ticks."""
    percent: bool = False
    foot: float = 0.0
    """Pixels to leave below an upright axis's span, for labels."""


def parameter_axis(model: Model, scale: ParameterAxis) -> Axis:
    quantity = model.quantities[scale.name]
    span = (math.log10(scale.low), math.log10(scale.high)) if scale.log else (scale.low, scale.high)
    return Axis(span, with_unit(title_of(quantity), tr(quantity.unit)), log=scale.log)


class Plot(Panel):
    """A panel with axes. Subclasses give `axes`, and draw through `viewport`."""

    viewport: Viewport

    def __init__(self, key: str) -> None:
        super().__init__(key)
        self.box = pg.ViewBox(parent=self, enableMenu=False, defaultPadding=0)
        self.box.disableAutoRange()
        self.scales = Layer(self, lambda: [*self._scale_marks(), *self._title_marks()], -1)
        self.laid_out: object = None
        self._fitted: dict[str, tuple[object, Span]] = {}
        self.x_axis = self.y_axis = Axis((0, 1))
        self.heading: RichText = ()
        self.remark: RichText = ()
        self.left_margin = self.right_margin = 0.0

    @property
    def name(self) -> str:
        return as_plain(self.heading)

    @property
    def marks(self) -> list[Mark]:
        return self.scales.marks + super().marks

    @property
    def bottom_margin(self) -> float:
        return self.appearance.size * (
            0.6 + 1.2 * self.x_axis.numbered + 1.3 * bool(self.x_axis.title)
        )

    def axes(self) -> tuple[Axis, Axis]:
        """The x and y axes for `self.frame`. It may also set `heading` and `remark`."""
        raise NotImplementedError

    def wanted_right_margin(self, width: float) -> float:
        """The room wanted to the right of the data, in a plot this wide."""
        return 1.3 * self.appearance.size

    def stable_span(self, slot: str, meaning: object, wanted: Span) -> Span:
        """A span that holds still during a drag and otherwise only grows, until `meaning` or the epoch changes."""
        meaning = (meaning, self.frame.axes_version)
        known, span = self._fitted.get(slot, (None, wanted))
        if known != meaning:
            span = wanted
        elif not self.frame.dragging:
            span = min(span[0], wanted[0]), max(span[1], wanted[1])
        self._fitted[slot] = meaning, span
        return span

    def frozen_span(self, slot: str, meaning: object) -> Span | None:
        """What `stable_span` would give whatever is wanted, which during a drag spares working that out."""
        known, span = self._fitted.get(slot, (None, None))
        return span if self.frame.dragging and known == (meaning, self.frame.axes_version) else None

    def adopt_axes(self, other: Panel) -> None:
        if isinstance(other, Plot):
            self._fitted = dict(other._fitted)

    def set_frame(self, frame: Frame) -> None:
        super().set_frame(frame)
        self.x_axis, self.y_axis = self.axes()
        size = self.appearance.size
        widest = max(
            (text_width((text,), size) for _, text in self._ticks(self.y_axis, 6)), default=0
        )
        self.right_margin = 0.0
        self.left_margin = max(widest, 1.9 * size) + size * (0.8 + 1.4 * bool(self.y_axis.title))

    def place(self, rect: QRectF) -> None:
        super().place(rect)
        size = self.appearance.size
        right = self.right_margin or self.wanted_right_margin(rect.width())
        area = self.rect().adjusted(
            self.left_margin, size * (2.0 if self.heading else 0.7), -right, -self.bottom_margin
        )
        self.area = QRectF(
            round(area.left()),
            round(area.top()),
            max(round(area.width()), 8),
            max(round(area.height()), 8),
        )
        x_span, y_span = (self._span(axis) for axis in (self.x_axis, self.y_axis))
        if self.y_axis.zoom not in self.frame.display.zoom:
            foot = min(self.y_axis.foot / self.area.height(), 0.2)
            y_span = y_span[0] - (y_span[1] - y_span[0]) * foot / (1 - foot), y_span[1]
        self.viewport = Viewport(self.area, x_span, y_span, self.x_axis.log, self.y_axis.log)
        layout = (
            self.viewport,
            self.rect(),
            self.x_axis,
            self.y_axis,
            self.appearance,
            self.heading,
            self.remark,
        )
        if layout != self.laid_out:
            self.laid_out = layout
            self._lay_out_axes()

    def upright(self, x: float) -> Array:
        """The ends of a line from the top of the data to the bottom."""
        return x + 1j * np.array([self.area.top(), self.area.bottom()])

    def zoomed(self) -> dict[str, Span]:
        """The spans that the user has just set with the mouse."""
        spans = zip((self.x_axis, self.y_axis), self.box.viewRange(), strict=True)
        return {axis.zoom: (float(low), float(high)) for axis, (low, high) in spans if axis.zoom}

    def _span(self, axis: Axis) -> Span:
        return self.frame.display.zoom.get(axis.zoom, axis.span)

    def _ticks(self, axis: Axis, most: float) -> Ticks:
        span = self._span(axis)
        ticks = log_ticks(span, most) if axis.log else linear_ticks(span, most, axis.unit)
        if axis.percent:
            return [(value, format_percent(value)) for value, _ in ticks]
        return [tick for tick in ticks if not (axis.whole and tick[0] % 1)]

    def _lay_out_axes(self) -> None:
        self.box.setGeometry(self.area)
        self.box.setMouseEnabled(bool(self.x_axis.zoom), bool(self.y_axis.zoom))
        reach = {
            name: axis.span[1] - axis.span[0]
            for name, axis in (("x", self.x_axis), ("y", self.y_axis))
        }
        self.box.setLimits(**{f"min{n.upper()}Range": 1e-7 * r for n, r in reach.items()})
        self.box.setLimits(**{f"max{n.upper()}Range": 20 * r for n, r in reach.items()})
        self.box.setRange(xRange=self.viewport.x_span, yRange=self.viewport.y_span, padding=0)
        self.scales.resize(self.rect())
        self.scales.invalidate()

    def _scale_marks(self) -> list[Mark]:
        """Drawn as marks, not with AxisItem, whose cached picture changes size with the resolution of an export."""
        area, size, theme = self.area, self.appearance.size, self.appearance.theme
        plain = Viewport(area, self.viewport.x_span, self.viewport.y_span)
        corner, tick = complex(area.left(), area.bottom()), size / 3
        lines = [
            (corner, complex(area.left(), area.top())),
            (corner, complex(area.right(), area.bottom())),
        ]
        labels: list[Mark] = []
        widest = max(
            (text_width((text,), size) for _, text in self._ticks(self.x_axis, 8)), default=0
        )
        for value, text in self._ticks(self.x_axis, min(area.width() / (widest + 1.2 * size), 9)):
            at = complex(plain.x(value), area.bottom())
            lines.append((at, at + 1j * tick))
            if (
                self.x_axis.numbered
                and at.real + text_width((text,), size) / 2 <= self.rect().right()
            ):
                labels.append(Label((text,), at + 1.05j * size, theme.muted, size, anchor=0.5))
        for value, text in self._ticks(self.y_axis, min(area.height() / (1.8 * size), 6)):
            at = complex(area.left(), plain.y(value))
            lines.append((at, at - tick))
            if self.y_axis.numbered:
                labels.append(Label((text,), at - 1.6 * tick, theme.muted, size, anchor=1.0))
        return [*(LeaderLine(start, end, theme.line, size / 12) for start, end in lines), *labels]

    def _title_marks(self) -> list[Mark]:
        area, size, theme, bounds = (
            self.area,
            self.appearance.size,
            self.appearance.theme,
            self.rect(),
        )
        heading = self.heading_mark(self.heading)
        after = heading.rect.right() + 0.5 * size
        room = 2 * min(area.center().x(), bounds.right() - area.center().x())
        x_title, y_title = (
            elided(self.x_axis.title, size, room),
            elided(self.y_axis.title, size, area.height() + 2 * size),
        )
        labels = [
            heading,
            Label(
                elided(self.remark, size, bounds.right() - after),
                complex(after, 0.82 * size),
                theme.muted,
                size,
            ),
            Label(
                x_title,
                complex(area.center().x(), bounds.bottom() - 0.8 * size),
                theme.ink,
                size,
                anchor=0.5,
            ),
            Label(
                y_title,
                complex(0.8 * size, area.center().y()),
                theme.ink,
                size,
                anchor=0.5,
                upright=True,
            ),
        ]
        return [label for label in labels if label.text and label.text != ("…",)]
