"""The compartment diagram, drawn from the flows: a row of boxes for each population."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.gui.colours import blend
from malaria_desktop.gui.frame import Frame
from malaria_desktop.gui.look import Look
from malaria_desktop.gui.plots.geometry import distances
from malaria_desktop.gui.plots.labels import Placer
from malaria_desktop.gui.plots.marks import Box, Curve, Label, Mark, arrowhead, qpoint
from malaria_desktop.gui.plots.panel import Panel
from malaria_desktop.gui.plots.time_plot import time_words
from malaria_desktop.gui.rich_text import elided, text_width
from malaria_desktop.gui.symbols import symbol_of, typeset
from malaria_desktop.model.expression import evaluate, names_in
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Flow, Model, Population, State
from malaria_desktop.model.numbers import show_number
from malaria_desktop.numerics.codegen import Array
from malaria_desktop.numerics.system import parameters_at, system_of


@dataclass(frozen=True)
class _Node:
    """`state` is None for the uninfected of a population that has no state for them."""

    state: State | None
    population: Population
    centre: complex
    column: int


class CompartmentDiagram(Panel):
    @property
    def name(self) -> str:
        return tr("Diagram")

    def take(self, frame: Frame) -> None:
        super().take(frame)
        run, every = frame.result.run, slice(None, None, 1 + len(frame.result.run.times) // 300)
        rates = system_of(frame.model).rates(run.times[every], run.states[:, every], run.parameters[:, every])
        self._peaks = np.abs(np.nan_to_num(rates, posinf=0, neginf=0)).max(axis=1)

    def moving_marks(self) -> list[Mark]:
        frame, look, run = self.frame, self.look, self.frame.result.run
        time = float(run.times[-1]) if frame.time is None else frame.time
        state, parameters = run.state_at(time), parameters_at(frame.model, frame.scenario.regime_at(time), time)
        scope = frame.model.scope(tuple(parameters.tolist()), tuple(state.tolist()), time)
        nodes, half = self._nodes()
        size = int(min(1.15 * look.size, 0.8 * half.imag, 0.62 * half.real))
        marks = self._arrows(nodes, half, size, scope)
        for node in nodes:
            marks += self._box(node, half, size, scope)
        return [self.heading_mark((time_words(frame.model, time).capitalize(),)), *marks]

    def _nodes(self) -> tuple[list[_Node], complex]:
        """Where the boxes are, and half the size of each."""
        model, size = self.frame.model, self.look.size
        rows: list[list[State | None]] = []
        for population in model.populations:
            parts = [state for state in population.states if state.role != "total"]
            implicit = bool(parts) and all(state.infected for state in parts)
            rows.append([*[None] * implicit, *population.states])
        names = max(text_width((tr(population.name),), size, True) for population in model.populations)
        area = self.area.adjusted(min(names + size, 0.2 * self.area.width()), 0.9 * size, -0.5 * size, -0.2 * size)
        columns = max(map(len, rows))
        across, down = min(area.width() / (columns + 0.15), 15 * size), min(area.height() / len(rows), 13 * size)
        first = complex(
            area.center().x() - across * (columns - 1.15) / 2, area.center().y() - down * (len(rows) - 1) / 2
        )
        nodes = [
            _Node(state, population, first + complex(column * across, row * down), column)
            for row, (population, states) in enumerate(zip(model.populations, rows, strict=True))
            for column, state in enumerate(states)
        ]
        return nodes, complex(0.27 * across, min(0.2 * down, 0.24 * across))

    def _box(self, node: _Node, half: complex, size: int, scope: Mapping[str, float]) -> list[Mark]:
        look, model, population = self.look, self.frame.model, node.population
        whole = evaluate(population.size, scope) if population.size else math.nan
        if node.state:
            value, colour, symbol = scope[node.state.name], look.colour_of(model, node.state), symbol_of(node.state)
            whole = whole if whole > 0 else float(self.frame.result.run.series[node.state.name].max())
        else:
            value = whole - sum(scope[state.name] for state in population.states if state.infected)
            colour, symbol = look.hue("blue"), (tr("Healthy"),)
        rect = QRectF(qpoint(node.centre - half), qpoint(node.centre + half))
        share = min(max(value / whole, 0.0), 1.0) if whole > 0 and math.isfinite(value) else 0.0
        name, room = node.state.name if node.state else f"others {population.name}", 1.9 * half.real
        number = show_number(float(f"{value:.3g}")) if math.isfinite(value) else ""
        marks: list[Mark] = [
            Box(rect, look.theme.paper),
            Box(rect.adjusted(0, (1 - share) * rect.height(), 0, 0), blend(look.theme.paper, colour, 0.36), name=name),
            Box(rect, "", colour, 0.8 * look.stroke, look.stroke),
            Label(
                elided(symbol, size, room, True),
                node.centre - 0.56j * size * bool(number),
                look.theme.ink,
                size,
                True,
                0.5,
            ),
            Label(
                elided((number,), int(0.9 * size), room),
                node.centre + 0.62j * size,
                look.theme.ink,
                int(0.9 * size),
                anchor=0.5,
            ),
        ]
        if node.column == 0 and population.name:
            text = elided((tr(population.name),), look.size, 0.2 * self.area.width() - look.size / 2, True)
            marks.append(Label(text, complex(0.4 * look.size, node.centre.imag), look.theme.muted, look.size, True))
        return marks

    def _arrows(self, nodes: list[_Node], half: complex, size: int, scope: Mapping[str, float]) -> list[Mark]:
        model, look, marks = self.frame.model, self.look, list[Mark]()
        by_name = {node.state.name: node for node in nodes if node.state}
        others = {node.population.name: node for node in nodes if not node.state}
        owners = [by_name[flow.target or flow.source or ""] for flow in model.flows]
        placer, labels = Placer(self.area, replace(look, size=min(size, look.size))), list[Mark]()
        for node in nodes:
            placer.reserve(node.centre, half)
        for number, (flow, owner) in enumerate(zip(model.flows, owners, strict=True)):
            rest = others.get(owner.population.name) if owner.state and owner.state.infected else None
            source, target = (by_name[name] if name else rest for name in (flow.source, flow.target))
            path = _route(source, target, half)
            peak = max(
                top for top, other in zip(self._peaks, owners, strict=True) if other.population is owner.population
            )
            rate = evaluate(flow.rate, scope)
            width = look.stroke * (
                0.4 + 2.0 * math.sqrt(min(abs(rate) / peak, 1.0) if peak > 0 and math.isfinite(rate) else 0.0)
            )
            inputs = model.inputs_of(flow.rate)
            lit = self.frame.pointed in inputs
            colour = (
                look.theme.accent
                if lit
                else look.theme.line
                if self.frame.pointed in model.quantities
                else look.hue("red")
                if flow.infection
                else look.theme.muted
            )
            marks += _arrow(path[::-1] if rate < 0 else path, width, colour, look, f"flow {number}", lit)
            symbols = [
                typeset(name) if name in model.definitions else symbol_of(model.quantities[name])
                for name in _acting(model, flow)
            ]
            text = tuple(part for symbol in symbols[:2] for part in (", ", *symbol))[1:] + (", …",) * (len(symbols) > 2)
            if text:
                anchor, sides = (
                    path[len(path) // 2],
                    _SIDES["level" if abs((path[-1] - path[0]).real) > 1 else "upright"],
                )
                labels += placer.place(
                    text, [anchor], look.theme.accent if lit else look.theme.ink, 1.6 * look.stroke, sides
                )
        return marks + labels


_SIDES = {"level": np.array([-1j, 1j]), "upright": np.array([1 + 0j, -1 + 0j])}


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


def _route(source: _Node | None, target: _Node | None, half: complex) -> Array:
    along = np.linspace(0, 1, 25)
    if source and target and source.population is not target.population:
        side = 1j * half.imag * np.sign((target.centre - source.centre).imag)
        start, end = source.centre + side - 0.6 * half.real, target.centre - side - 0.6 * half.real
    elif source and target and target.column == source.column + 1:
        start, end = source.centre + half.real, target.centre - half.real
    elif source and target:
        # Each arch leaves and lands at its own place, and a longer one flies higher.
        reach = abs(target.column - source.column)
        side = 1j if target.column > source.column else -1j
        inward = half.real * np.sign(target.column - source.column)
        start = source.centre + side * half.imag + 0.2 * inward
        end = target.centre + side * half.imag - inward * max(0.9 - 0.55 * reach, -0.85)
        return (
            start
            + along * (end - start)
            + side * half.imag * min(0.45 + 0.3 * reach, 1.4) * np.sin(np.pi * along) ** 0.45
        )
    elif source:
        start = source.centre + 1j * half.imag
        end = start + 1.05j * half.imag
    else:
        assert target
        side = -half.real if target.column == 0 else -1j * half.imag
        start, end = target.centre + 1.95 * side, target.centre + side
    return start + along * (end - start)


def _arrow(path: Array, width: float, colour: str, look: Look, name: str, lit: bool) -> list[Mark]:
    along = distances(path)
    head = min(2.4 * look.stroke + 1.7 * width, 0.6 * along[-1])
    if head <= 0:
        return []
    neck = np.interp(along[-1] - 0.8 * head, along, path)
    shaft = np.append(path[along < along[-1] - 0.8 * head], neck)
    glow = [Curve(path, blend(look.theme.paper, colour, 0.25), width + 3 * look.stroke, "lit")] if lit else []
    return [*glow, Curve(shaft, colour, width, name), arrowhead(path[-1], path[-1] - neck, head, colour)]
