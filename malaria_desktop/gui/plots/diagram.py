"""The compartment diagram, drawn from the model's flows."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.diagram_arrows import arrows_of, diagram_symbol
from malaria_desktop.gui.plots.diagram_layout import DiagramLayout, Node
from malaria_desktop.gui.plots.geometry import arc_lengths
from malaria_desktop.gui.plots.labels import BESIDE, CENTRED, LabelPlacer
from malaria_desktop.gui.plots.marks import Box, Curve, Dash, Label, Mark, arrowhead, qpoint
from malaria_desktop.gui.plots.panel import Panel
from malaria_desktop.gui.plots.time_axis import time_label
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.colours import blend
from malaria_desktop.gui.theme.rich_text import RichText, elided, join_rich, text_width
from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.language import capitalised, tr, tr_model
from malaria_desktop.model.model import COUNTER, Flow, Model
from malaria_desktop.model.number_format import format_number
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.run import Run

# The largest flows are looked for at no more than this many times of the run.
_MAX_SAMPLED_TIMES = 300
# An arrow's width in strokes with no flow, and what the largest flow adds to that.
_MIN_ARROW_WIDTH = 0.45
_ARROW_WIDTH_RANGE = 1.5
_INFLUENCE_WIDTH = 0.55
_INFLUENCE_DASH = (2, 3)
# In strokes: between a flow's arrow and its label, or a dashed arrow that points at it.
_ARROW_GAP = 1.3
# An arrow that is less wide than this share of its height is labelled at its side.
_MAX_UPRIGHT_SLANT = 0.6
# How much of a colour is mixed into the paper, for a box's filling and an arrow's highlight.
_FILL_TINT = 0.3
_HIGHLIGHT_TINT = 0.25
# Text is measured at this size, to find its width per pixel of size.
_MEASURING_SIZE = 100
# A box has two lines of text only if they can be this share of the usual size.
_MIN_TWO_LINE_SIZE = 0.88
# A value below this is written with two digits instead of three.
_SMALL_VALUE = 0.01
# Below this share of a box's capacity, a value's digits may be the solver's error.
_NEGLIGIBLE_SHARE = 1e-10


class CompartmentDiagram(Panel):
    """A panel with a box for each state and an arrow for each flow, at the playhead or run's end.

    Boxes fill with their share of the population, and arrows widen with their rate. Dashed arrows
    show whose infection causes whose. During a question it shows the start.
    """

    handles_questions = True

    def __init__(self, key: str) -> None:
        super().__init__(key)
        # Its arrows are few and wide, and quick drawing would leave them ragged.
        self.exact = True

    @property
    def name(self) -> str:
        return tr("Diagram")

    def set_frame(self, frame: Frame) -> None:
        super().set_frame(frame)
        self._peak_rates = _peak_rates(frame.model, frame.result.run)

    def playhead_marks(self) -> list[Mark]:
        frame = self.frame
        time = frame.moment
        scope = frame.result.run.scope_at(time)
        layout = DiagramLayout(frame.model, self.area, self.appearance.size)
        heading = self.heading_mark((capitalised(time_label(frame.model, time)),))
        boxes = [mark for node in layout.nodes for mark in self._box(layout, node, scope)]
        return [heading, *self._arrows(layout, scope), *boxes, *self._box_texts(layout, scope)]

    def _contents(self, node: Node, scope: Mapping[str, float]) -> tuple[float, float]:
        """What a box holds, and its capacity: the population's size, or else the state's peak."""
        population = node.population
        total = evaluate(population.size, scope) if population.size else math.nan
        if not node.state:
            infected = sum(scope[state.name] for state in population.states if state.infected)
            return total - infected, total
        name = node.state.name
        if total > 0 and node.state.role != COUNTER:
            return scope[name], total
        return scope[name], float(self.frame.result.run.series[name].max())

    def _box(self, layout: DiagramLayout, node: Node, scope: Mapping[str, float]) -> list[Mark]:
        """A partly filled box, and for the first of a population its name."""
        appearance = self.appearance
        theme = appearance.theme
        if node.state:
            name = node.state.name
            colour = appearance.colour_of(self.frame.model, node.state)
        else:
            name = "healthy"
            colour = appearance.hue("blue")
        value, capacity = self._contents(node, scope)
        share = 0.0
        if capacity > 0 and math.isfinite(value):
            share = min(max(value / capacity, 0.0), 1.0)
        rect = QRectF(qpoint(node.centre - layout.half), qpoint(node.centre + layout.half))
        filling = rect.adjusted(0, (1 - share) * rect.height(), 0, 0)
        marks: list[Mark] = [
            Box(rect, theme.paper),
            Box(filling, blend(theme.paper, colour, _FILL_TINT), name=name),
            Box(
                rect,
                "",
                outline=colour,
                width=0.8 * appearance.line_width,
                radius=appearance.line_width,
            ),
        ]
        if node.is_first and node.population.name:
            size = appearance.size
            text = elided((tr_model(node.population.name),), size, layout.names_right, bold=True)
            at = complex(layout.names_right, node.centre.imag)
            marks.append(Label(text, at, theme.muted, size, bold=True, anchor=1.0))
        return marks

    def _box_texts(self, layout: DiagramLayout, scope: Mapping[str, float]) -> list[Mark]:
        """Each box's title above its symbol and value; or in low boxes, what fits on one line."""
        usual_size = self.appearance.size
        half = layout.half
        room = 1.86 * half.real
        titles = [node.title for node in layout.nodes]
        model = self.frame.model
        symbols = [diagram_symbol(model, n.state.name) if n.state else () for n in layout.nodes]
        title_width = max(_relative_width((title,), bold=True) for title in titles)
        # Sized for the widest number, so that the text holds still in play.
        value_width = max(_relative_width(join_rich([each, "0.0000"], " = ")) for each in symbols)
        two_line_size = min(
            1.2 * usual_size, 0.78 * half.imag, room / max(title_width, value_width)
        )
        one_line_size = min(usual_size, 1.3 * half.imag, room / value_width)
        two_lines = two_line_size >= _MIN_TWO_LINE_SIZE * usual_size
        size = int(two_line_size if two_lines else one_line_size) or 1
        title_fits_beside = (title_width + 0.6 + value_width) * size <= room

        def label(text: RichText, at: complex, bold: bool = False) -> Label:
            shown = elided(text, size, room, bold)
            return Label(shown, at, self.appearance.theme.ink, size, bold, anchor=0.5)

        marks: list[Mark] = []
        for node, title, symbol in zip(layout.nodes, titles, symbols, strict=True):
            equation = _with_amount(symbol, *self._contents(node, scope))
            if two_lines and title:
                marks.append(label((title,), node.centre - 0.58j * size, bold=True))
                marks.append(label(equation, node.centre + 0.56j * size))
            else:
                prefix = title if title_fits_beside or not symbol else ""
                marks.append(label(join_rich([prefix, equation], "  "), node.centre))
        return marks

    def _arrows(self, layout: DiagramLayout, scope: Mapping[str, float]) -> list[Mark]:
        """The flows' arrows and labels, over the dashed arrows that point at infection flows."""
        model = self.frame.model
        appearance = self.appearance
        stroke = appearance.line_width
        arrows = arrows_of(model)
        paths = [layout.flow_path(arrow.flow) for arrow in arrows]
        influence_paths = []
        marks: list[Mark] = []
        for index, (arrow, path) in enumerate(zip(arrows, paths, strict=True)):
            rate = sum(evaluate(model.explicit.flows[each].rate, scope) for each in arrow.indices)
            marks += self._flow_arrow(index, path, rate)
            for carrier in arrow.carriers:
                target = path[len(path) * 2 // 5]
                influence = layout.influence_path(carrier.name, target, _ARROW_GAP * stroke)
                influence_paths.append(influence)
                colour = appearance.colour_of(model, carrier)
                width = _INFLUENCE_WIDTH * stroke
                dashed = _arrow(influence, width, colour, stroke, "influence", _INFLUENCE_DASH)
                marks = dashed + marks
        return marks + self._arrow_labels(layout, paths, influence_paths)

    def _flow_arrow(self, index: int, path: Array, rate: float) -> list[Mark]:
        """The marks of arrow `index`, which is reversed if its rate is negative."""
        flow = arrows_of(self.frame.model)[index].flow
        stroke = self.appearance.line_width
        peak = self._peak_rates[index]
        share = min(abs(rate) / peak, 1.0) if peak > 0 and math.isfinite(rate) else 0.0
        width = stroke * (_MIN_ARROW_WIDTH + _ARROW_WIDTH_RANGE * math.sqrt(share))
        colour = self._arrow_colour(flow)
        arrow = _arrow(path[::-1] if rate < 0 else path, width, colour, stroke, f"flow {index}")
        if not self._is_highlighted(flow):
            return arrow
        tint = blend(self.appearance.theme.paper, colour, _HIGHLIGHT_TINT)
        return [Curve(path, tint, width + 3 * stroke, "lit"), *arrow]

    def _arrow_labels(
        self, layout: DiagramLayout, paths: list[Array], influence_paths: list[Array]
    ) -> list[Mark]:
        model = self.frame.model
        appearance = self.appearance
        size = int(min(appearance.size, 0.95 * layout.half.imag, 0.5 * layout.half.real)) or 1
        placer = LabelPlacer(self.area, replace(appearance, size=size), [*paths, *influence_paths])
        for node in layout.nodes:
            placer.reserve(node.centre, layout.half)
        arrows = zip(arrows_of(model), paths, strict=True)
        longest_first = sorted(arrows, key=lambda arrow: -abs(arrow[1][-1] - arrow[1][0]))
        labelled = set()
        marks: list[Mark] = []
        for arrow, path in longest_first:
            flow, text = arrow.flow, arrow.label
            # Arrows that enter the same box from the same row with the same label have it once.
            key = (flow.target, layout.source_row(flow), text)
            if not text or (flow.target and key in labelled):
                continue
            labelled.add(key)
            colour = appearance.theme.accent if self._is_highlighted(flow) else appearance.theme.ink
            # Never on the inner side, where the dashed arrows arrive and one arch's label would
            # pass for another's.
            outward = layout.outward(layout.owner(flow))
            is_vertical = np.ptp(path.real) < _MAX_UPRIGHT_SLANT * np.ptp(path.imag)
            sides = BESIDE if is_vertical else np.array([outward])
            middle = [path[len(path) // 2]]
            # Beside the middle of a short inflow, a label may touch the box.
            anchors = middle if flow.source else [*middle, path[len(path) // 4]]
            beside = placer.place(text, anchors, colour, _ARROW_GAP * appearance.line_width, sides)
            marks += beside or placer.place(text, middle, colour, 0.0, CENTRED)
        return marks

    def _is_highlighted(self, flow: Flow) -> bool:
        """Whether the flow depends on the parameter whose control the pointer is over."""
        return self.frame.hovered_parameter in self.frame.model.as_written.inputs_of(flow.rate)

    def _arrow_colour(self, flow: Flow) -> str:
        theme = self.appearance.theme
        if self.frame.hovered_parameter in self.frame.model.quantities:
            return theme.accent if self._is_highlighted(flow) else theme.line
        return self.appearance.hue("red") if flow.infection else theme.muted


def _peak_rates(model: Model, run: Run) -> list[float]:
    """For each arrow, the largest rate that any arrow of its population has during the run."""
    sample = slice(None, None, 1 + len(run.times) // _MAX_SAMPLED_TIMES)
    rates = np.nan_to_num(run.flow_rates(sample), posinf=0, neginf=0)
    arrows = arrows_of(model)
    peaks = np.array([np.abs(rates[list(each.indices)].sum(axis=0)).max() for each in arrows])
    owners = [model.state_index[each.flow.target or each.flow.source or ""] for each in arrows]
    populations = np.array([model.states[index].population for index in owners])
    return [float(peaks[populations == population].max()) for population in populations]


def _relative_width(text: RichText, bold: bool = False) -> float:
    """The width of `text` in text sizes."""
    return text_width(text, _MEASURING_SIZE, bold) / _MEASURING_SIZE


def _with_amount(symbol: RichText, value: float, capacity: float) -> RichText:
    if not math.isfinite(value):
        return symbol
    if 0 < abs(value) < _NEGLIGIBLE_SHARE * capacity:
        return join_rich([symbol, "≈ 0"], " ")
    return join_rich([symbol, format_number(value, 3 if value >= _SMALL_VALUE else 2)], " = ")


def _arrow(
    path: Array, width: float, colour: str, stroke: float, name: str, dash: Dash | None = None
) -> list[Mark]:
    """A shaft along `path`, and a head at its end. Nothing if the path has no length."""
    along = arc_lengths(path)
    head_length = min(2.4 * stroke + 1.7 * width, 0.6 * along[-1])
    if head_length <= 0:
        return []
    # The shaft ends inside the head, so that it cannot blunt the tip.
    shaft_length = along[-1] - 0.7 * head_length
    neck = np.interp(shaft_length, along, path)
    shaft = np.append(path[along < shaft_length], neck)
    return [
        Curve(shaft, colour, width, name, dash),
        arrowhead(path[-1], path[-1] - neck, head_length, colour),
    ]
