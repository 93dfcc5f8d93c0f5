"""Where the compartment diagram's boxes and arrows go, in pixels."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.diagram_grid import Cell, column_count, grid_of, row_count
from malaria_desktop.gui.theme.rich_text import text_width
from malaria_desktop.gui.theme.symbols import rest_label
from malaria_desktop.model.language import tr, tr_model
from malaria_desktop.model.model import COUNTER, TOTAL, Flow, Model
from malaria_desktop.numerics.arrays import Array

# The parameter, from 0 to 1, of the points of each arrow's path.
_PATH_PARAMETER = np.linspace(0, 1, 33)
# The populations' names take at most this share of the width.
_MAX_NAMES_SHARE = 0.26
# The largest distance between the centres of neighbouring boxes, in text sizes.
_MAX_COLUMN_SPACING = 15
_MAX_ROW_SPACING = 11
# In column spacings: the room for births to enter the first column, and what the outer columns
# do not need, having a neighbour on one side only.
_BIRTHS_WIDTH = 0.25
_SPARE_WIDTH = 0.36
# An arrow between rows is this many half widths from the middle of a box.
_BETWEEN_ROWS_OFFSET = 0.6
# Two slanting arrows between the same boxes are each moved aside by this share of that.
_PASSING_OFFSET = 0.4
# In half widths: how far an arrow that passes a row is drawn towards the gap between columns.
_BOW = 0.7
# An arrow that passes below the last row is this many half heights under its boxes' centres, and
# bends over this many half widths.
_BELOW_DEPTH = 2.75
_BELOW_BEND = 0.8
# Cutting corners this often leaves none that can be seen.
_CORNER_CUTS = 3


@dataclass(frozen=True)
class Node(Cell):
    """One box of the diagram."""

    centre: complex
    is_first: bool
    """Whether it is the first box of its population."""

    @property
    def title(self) -> str:
        if self.state:
            by_role = {COUNTER: tr("Tally"), TOTAL: tr("Total")}
            return tr_model(self.state.label) or by_role.get(self.state.role, "")
        return rest_label(self.population)


class DiagramLayout:
    """The positions of a model's boxes in `area`, and the paths of the arrows between them."""

    def __init__(self, model: Model, area: QRectF, size: int) -> None:
        cells = grid_of(model)
        self._rows = rows = row_count(model)
        columns = column_count(model)
        widest_name = max(
            text_width((tr_model(each.name),), size, True) for each in model.populations
        )
        names_width = min(widest_name + size, _MAX_NAMES_SHARE * area.width())
        room = area.adjusted(names_width, 0.5 * size, -0.3 * size, -0.5 * size)
        leftmost = {cell.state.name for cell in cells if cell.state and cell.column == 0}
        has_births = any(flow.source is None and flow.target in leftmost for flow in model.flows)
        births = _BIRTHS_WIDTH if has_births else 0.0
        x_step = min(room.width() / (columns - _SPARE_WIDTH + births), _MAX_COLUMN_SPACING * size)
        y_step = min(room.height() / rows, _MAX_ROW_SPACING * size)
        self._step = complex(x_step, y_step)
        self.half = complex(0.31 * x_step, min(0.19 * y_step, 0.22 * x_step))
        """Half the width of a box + i half its height."""
        first = complex(
            room.center().x() - x_step * (columns - 1 - births) / 2,
            room.center().y() - y_step * (rows - 1) / 2,
        )
        self.names_right = first.real - self.half.real - births * x_step - 0.6 * size
        """Where the populations' names end, left of everything else."""
        self.nodes = [
            Node(
                **vars(cell),
                centre=first + complex(cell.column * x_step, cell.row * y_step),
                is_first=index == 0 or cell.population is not cells[index - 1].population,
            )
            for index, cell in enumerate(cells)
        ]
        self._by_name = {node.state.name: node for node in self.nodes if node.state}

    def owner(self, flow: Flow) -> Node:
        """The box that a flow enters, or if it enters none, the one that it leaves."""
        return self._by_name[flow.target or flow.source or ""]

    def source_row(self, flow: Flow) -> int:
        """The row that a flow's arrow starts in."""
        return self._by_name[flow.source or flow.target or ""].row

    def outward(self, node: Node) -> complex:
        """Up, or down for the last of several rows, which keeps the space between rows clear."""
        return 1j if node.row == self._rows - 1 and node.row > 0 else -1j

    def flow_path(self, flow: Flow) -> Array:
        """The points of a flow's arrow, from its tail to its tip."""
        half = self.half
        source, target = self._ends(flow)
        if source and target and source.row != target.row:
            return self._between_rows(source, target)
        if source and target and target.column == source.column + 1:
            start = source.centre + half.real
            end = target.centre - half.real
        elif source and target:
            return self._arch(source, target)
        elif source:
            # An outflow leaves downwards.
            start = source.centre + 1j * half.imag
            end = start + 1.05j * half.imag
        else:
            # An inflow enters the first column from the left, and any other from above.
            assert target
            if target.column == 0:
                end = target.centre - half.real
                start = end - 0.75 * half.real
            else:
                end = target.centre - 1j * half.imag
                start = end - 0.95j * half.imag
        return start + _PATH_PARAMETER * (end - start)

    def influence_path(self, carrier: str, point: complex, gap: float) -> Array:
        """A path from the box of `carrier` to `gap` short of `point` on a flow's arrow."""
        centre = self._by_name[carrier].centre
        vertical = 1j * np.sign((point - centre).imag)
        sideways = _BETWEEN_ROWS_OFFSET * self.half.real * np.sign((point - centre).real)
        start = centre + vertical * self.half.imag + sideways
        rise = vertical * abs((point - start).imag)
        return _bezier(start, start + 0.55 * rise, point - 0.9 * rise, point - vertical * gap)

    def _ends(self, flow: Flow) -> tuple[Node | None, Node | None]:
        """The boxes that a flow leaves and enters.

        An infected state's flow from or to nowhere joins the box of the uninfected, if any.
        """
        owner = self.owner(flow)
        uninfected = [
            node for node in self.nodes if not node.state and node.population is owner.population
        ]
        default = uninfected[0] if uninfected and owner.state and owner.state.infected else None
        source = self._by_name[flow.source] if flow.source else default
        target = self._by_name[flow.target] if flow.target else default
        return source, target

    def _between_rows(self, source: Node, target: Node) -> Array:
        """A path to another row. Those going down and those going up keep to different sides."""
        half = self.half
        down = np.sign(target.row - source.row)
        right = np.sign(target.column - source.column)
        to_edge = 1j * half.imag * down
        offset = _BETWEEN_ROWS_OFFSET * half.real
        if self._can_pass_below(source, target):
            # A slant would cross every arrow between the two rows.
            start = source.centre + to_edge - right * offset
            end = target.centre + to_edge + right * offset
            y = target.centre.imag + _BELOW_DEPTH * half.imag
            bend = right * _BELOW_BEND * half.real
            corners = [complex(start.real, end.imag), complex(start.real, y)]
            corners += [corners[1] + bend, complex(end.real, y) - bend, complex(end.real, y)]
            return _rounded(np.array([start, *corners, end]))
        if min(abs(target.row - source.row), abs(target.column - source.column)) > 1:
            # It follows the gap beside its own row, and then the gap beside its target's column.
            start = source.centre + to_edge
            end = target.centre - right * half.real - to_edge / 2
            x = target.centre.real - right * self._step.real / 2
            y = source.centre.imag + down * self._step.imag / 2
            corners = [complex(start.real, y), complex(x, y), complex(x, end.imag)]
            return _rounded(np.array([start, *corners, end]))
        if abs(target.row - source.row) > 1:
            # It bows into the gap between two columns, to pass the rows between.
            leaving = right or down
            start = source.centre + leaving * half.real + to_edge / 2
            end = target.centre + (-right or down) * half.real - to_edge / 2
            bow = _BOW * half.real
            return _bezier(start, start + leaving * bow, end + (-right or down) * bow, end)
        if right:
            start = source.centre + to_edge + (right - _PASSING_OFFSET * down) * offset
            end = target.centre - to_edge - (right + _PASSING_OFFSET * down) * offset
        else:
            start = source.centre + to_edge - down * offset
            end = target.centre - to_edge - down * offset
        return start + _PATH_PARAMETER * (end - start)

    def _can_pass_below(self, source: Node, target: Node) -> bool:
        """Whether the target is far along the last row, which is empty under the source."""
        is_far = abs(target.column - source.column) > 2
        is_free = all((each.row, each.column) != (target.row, source.column) for each in self.nodes)
        return is_far and is_free and source.row + 1 == target.row == self._rows - 1

    def _arch(self, source: Node, target: Node) -> Array:
        """A curved path within a row: outside it if going left, and inside if going right.

        Its length sets where it lands and how high it rises, which keeps arches apart.
        """
        half = self.half
        columns = abs(target.column - source.column)
        side = self.outward(source) * (-1 if target.column > source.column else 1)
        forward = half.real * np.sign(target.column - source.column)
        start = source.centre + side * half.imag + 0.45 * forward
        end = target.centre + side * half.imag - forward * max(1.0 - 0.55 * columns, -0.85)
        lift = side * half.imag * min(0.75 + 0.35 * columns, 1.8)
        return _bezier(start, start + lift + 0.3 * forward, end + lift - 0.3 * forward, end)


def _rounded(points: Array) -> Array:
    """A polyline with its corners cut repeatedly (Chaikin, 1974), and the same ends."""
    for _ in range(_CORNER_CUTS):
        cuts = points[:-1, None] + np.diff(points)[:, None] * np.array([0.25, 0.75])
        points = np.concatenate([points[:1], cuts.ravel(), points[-1:]])
    return points


def _bezier(a: complex, b: complex, c: complex, d: complex) -> Array:
    """Points of the cubic Bézier curve from `a` to `d`, with control points `b` and `c`."""
    t, s = _PATH_PARAMETER, 1 - _PATH_PARAMETER
    return s**3 * a + 3 * s * t * (s * b + t * c) + t**3 * d
