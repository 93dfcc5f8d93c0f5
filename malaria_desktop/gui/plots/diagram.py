"""The compartment diagram, drawn from the flows. Dashed arrows show whose infection causes whose."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.diagram_layout import DiagramLayout, Node
from malaria_desktop.gui.plots.geometry import distances
from malaria_desktop.gui.plots.labels import BESIDE, ON_IT, LabelPlacer
from malaria_desktop.gui.plots.marks import Box, Curve, Label, Mark, arrowhead, qpoint
from malaria_desktop.gui.plots.panel import Panel
from malaria_desktop.gui.plots.time_axis import time_label
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.gui.theme.colours import blend
from malaria_desktop.gui.theme.rich_text import elided, join_rich, text_width
from malaria_desktop.gui.theme.symbols import symbol_of, typeset
from malaria_desktop.model.expression import evaluate, names_in
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Flow, Model, State
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.parameters import parameters_at
from malaria_desktop.numerics.compile.system import system_of


class CompartmentDiagram(Panel):
    def __init__(self, key: str) -> None:
        super().__init__(key)
        # Its arrows are few and wide, and quick drawing would leave them ragged.
        self.exact = True

    @property
    def name(self) -> str:
        return tr("Diagram")

    def set_frame(self, frame: Frame) -> None:
        super().set_frame(frame)
        model, run, every = (
            frame.model,
            frame.result.run,
            slice(None, None, 1 + len(frame.result.run.times) // 300),
        )
        rates = system_of(model).rates(
            run.times[every], run.states[:, every], run.parameters[:, every]
        )
        peaks = np.abs(np.nan_to_num(rates, posinf=0, neginf=0)).max(axis=1)
        owners = np.array(
            [
                model.states[model.state_index[flow.target or flow.source or ""]].population
                for flow in model.flows
            ]
        )
        # Arrows are as wide as their share of the largest flow that their population ever has.
        self._peaks = [float(peaks[owners == owner].max()) for owner in owners]

    def playhead_marks(self) -> list[Mark]:
        frame, appearance, run = self.frame, self.appearance, self.frame.result.run
        time = float(run.times[-1]) if frame.time is None else frame.time
        state, parameters = (
            run.state_at(time),
            parameters_at(frame.scenario, time),
        )
        scope = frame.model.scope(tuple(parameters.tolist()), tuple(state.tolist()), time)
        layout = DiagramLayout(frame.model, self.area, appearance.size)
        heading = self.heading_mark((time_label(frame.model, time).capitalize(),))
        boxes = [mark for node in layout.nodes for mark in self._box(layout, node, scope)]
        return [heading, *self._arrows(layout, scope), *boxes, *self._box_texts(layout, scope)]

    def _amount(self, node: Node, scope: Mapping[str, float]) -> tuple[float, float]:
        """What a box holds, and what would fill it."""
        population = node.population
        whole = evaluate(population.size, scope) if population.size else math.nan
        if not node.state:
            return whole - sum(
                scope[state.name] for state in population.states if state.infected
            ), whole
        name = node.state.name
        return scope[name], whole if whole > 0 else float(self.frame.result.run.series[name].max())

    def _box(self, layout: DiagramLayout, node: Node, scope: Mapping[str, float]) -> list[Mark]:
        appearance, (value, whole) = self.appearance, self._amount(node, scope)
        colour = (
            appearance.colour_of(self.frame.model, node.state)
            if node.state
            else appearance.hue("blue")
        )
        rect = QRectF(qpoint(node.centre - layout.half), qpoint(node.centre + layout.half))
        share = min(max(value / whole, 0.0), 1.0) if whole > 0 and math.isfinite(value) else 0.0
        filling = rect.adjusted(0, (1 - share) * rect.height(), 0, 0)
        marks: list[Mark] = [
            Box(rect, appearance.theme.paper),
            Box(
                filling,
                blend(appearance.theme.paper, colour, 0.3),
                name=node.state.name if node.state else "healthy",
            ),
            Box(rect, "", colour, 0.8 * appearance.stroke, appearance.stroke),
        ]
        if node.column == 0 and node.population.name:
            text = elided((tr(node.population.name),), appearance.size, layout.names_end, True)
            at = complex(layout.names_end, node.centre.imag)
            marks.append(Label(text, at, appearance.theme.muted, appearance.size, True, anchor=1.0))
        return marks

    def _box_texts(self, layout: DiagramLayout, scope: Mapping[str, float]) -> list[Mark]:
        """The name in words above the symbol and the number; or, where boxes are low, what fits on one line."""
        usual, half, ink = self.appearance.size, layout.half, self.appearance.theme.ink
        words = [node.words for node in layout.nodes]
        symbols = [symbol_of(node.state) if node.state else () for node in layout.nodes]
        # Sized for the widest number, so that the text holds still in play.
        widths = [text_width(join_rich([symbol, "0.0000"], " = "), 100) / 100 for symbol in symbols]
        room, titled = 1.86 * half.real, max(text_width((each,), 100, True) / 100 for each in words)
        two_lines = min(1.2 * usual, 0.78 * half.imag, room / max(titled, *widths))
        stacked = two_lines >= 0.88 * usual
        size = int(two_lines if stacked else min(usual, 1.3 * half.imag, room / max(widths))) or 1
        worded = (titled + 0.6 + max(widths)) * size <= room
        marks: list[Mark] = []
        for node, name, symbol in zip(layout.nodes, words, symbols, strict=True):
            value = self._amount(node, scope)[0]
            number = join_rich(
                [
                    symbol,
                    format_number(value, 3 if value >= 0.01 else 2) if math.isfinite(value) else "",
                ],
                " = ",
            )
            if stacked and name:
                lines = [((name,), -0.58j * size, True), (number, 0.56j * size, False)]
            else:
                lines = [
                    (join_rich([name if worded or not symbol else "", number], "  "), 0j, False)
                ]
            marks += [
                Label(
                    elided(text, size, room, bold), node.centre + shift, ink, size, bold, anchor=0.5
                )
                for text, shift, bold in lines
            ]
        return marks

    def _arrows(self, layout: DiagramLayout, scope: Mapping[str, float]) -> list[Mark]:
        model, appearance, marks = self.frame.model, self.appearance, list[Mark]()
        paths, influences = [layout.route(flow) for flow in model.flows], []
        for number, (flow, path, peak) in enumerate(
            zip(model.flows, paths, self._peaks, strict=True)
        ):
            rate = evaluate(flow.rate, scope)
            share = min(abs(rate) / peak, 1.0) if peak > 0 and math.isfinite(rate) else 0.0
            width, colour = appearance.stroke * (0.45 + 1.5 * math.sqrt(share)), self._colour(flow)
            if self._is_lit(flow):
                marks.append(
                    Curve(
                        path,
                        blend(appearance.theme.paper, colour, 0.25),
                        width + 3 * appearance.stroke,
                        "lit",
                    )
                )
            marks += _arrow(
                path[::-1] if rate < 0 else path, width, colour, appearance, f"flow {number}"
            )
            for carrier in _carriers(model)[number]:
                influences.append(
                    line := layout.influence(
                        carrier.name, path[len(path) * 2 // 5], 1.3 * appearance.stroke
                    )
                )
                marks[:0] = _arrow(
                    line,
                    0.55 * appearance.stroke,
                    appearance.colour_of(model, carrier),
                    appearance,
                    "influence",
                    (2, 3),
                )
        return marks + self._arrow_labels(layout, paths, influences)

    def _arrow_labels(
        self, layout: DiagramLayout, paths: list[Array], others: list[Array]
    ) -> list[Mark]:
        model, appearance, marks = self.frame.model, self.appearance, list[Mark]()
        size = int(min(appearance.size, 0.95 * layout.half.imag, 0.5 * layout.half.real)) or 1
        placer = LabelPlacer(self.area, replace(appearance, size=size), [*paths, *others])
        for node in layout.nodes:
            placer.reserve(node.centre, layout.half)
        named = set()
        for flow, path in sorted(
            zip(model.flows, paths, strict=True), key=lambda pair: -abs(pair[1][-1] - pair[1][0])
        ):
            symbols = [
                typeset(name) if name in model.definitions else symbol_of(model.quantities[name])
                for name in _acting(model, flow)
            ]
            text = join_rich([*symbols[:2], "…" if len(symbols) > 2 else ""])
            # Arches that end in one box, for one reason, are named once.
            if not text or (flow.target and (flow.target, text) in named):
                continue
            named.add((flow.target, text))
            outward = layout.outward(layout.by_name[flow.target or flow.source or ""].population)
            colour = appearance.theme.accent if self._is_lit(flow) else appearance.theme.ink
            # Never on the inner side, where the dashed arrows arrive and an arch's name would pass for another's.
            sides, middle = (
                BESIDE if np.ptp(path.real) < 1 else np.array([outward]),
                [path[len(path) // 2]],
            )
            marks += placer.place(
                text, middle, colour, 1.3 * appearance.stroke, sides
            ) or placer.place(text, middle, colour, 0.0, ON_IT)
        return marks

    def _is_lit(self, flow: Flow) -> bool:
        return self.frame.hovered_parameter in self.frame.model.inputs_of(flow.rate)

    def _colour(self, flow: Flow) -> str:
        theme = self.appearance.theme
        if self.frame.hovered_parameter in self.frame.model.quantities:
            return theme.accent if self._is_lit(flow) else theme.line
        return self.appearance.hue("red") if flow.infection else theme.muted


@lru_cache(maxsize=16)
def _carriers(model: Model) -> list[list[State]]:
    """For each flow, the infected states of other populations that cause it by themselves."""
    scenario = Scenario.of(model)
    healthy = tuple(0.0 if state.infected else state.default or 1.0 for state in model.states)

    def causes(state: State, flow: Flow) -> bool:
        target, index = (
            model.states[model.state_index[flow.target or ""]],
            model.state_index[state.name],
        )
        few = (*healthy[:index], 1e-3, *healthy[index + 1 :])
        rates = [
            evaluate(flow.rate, model.scope(scenario.parameters, point)) for point in (healthy, few)
        ]
        return state.population != target.population and rates[1] > rates[0] * 1.01

    return [
        [
            state
            for state in model.states
            if flow.infection and state.infected and causes(state, flow)
        ]
        for flow in model.flows
    ]


def _acting(model: Model, flow: Flow) -> list[str]:
    """The parameters and definitions that a flow's rate names, with the biting rate first."""
    named = names_in(flow.rate)
    sums = {
        name
        for name, formula in model.definitions.items()
        if model.inputs_of(formula).isdisjoint(model.parameter_index)
    }
    acting = [name for name in (*model.parameter_index, *model.definitions) if name in named - sums]
    return sorted(acting, key=lambda name: name != model.biting)


def _arrow(
    path: Array,
    width: float,
    colour: str,
    appearance: Appearance,
    name: str,
    dash: tuple[float, float] | None = None,
) -> list[Mark]:
    along = distances(path)
    head = min(2.4 * appearance.stroke + 1.7 * width, 0.6 * along[-1])
    if head <= 0:
        return []
    neck = np.interp(along[-1] - 0.7 * head, along, path)
    shaft = np.append(path[along < along[-1] - 0.7 * head], neck)
    return [
        Curve(shaft, colour, width, name, dash),
        arrowhead(path[-1], path[-1] - neck, head, colour),
    ]
