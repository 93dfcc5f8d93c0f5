"""Where the compartment diagram's boxes and arrows go: a row of boxes for each population."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.gui.theme.rich_text import text_width
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Flow, Model, Population, State
from malaria_desktop.numerics.arrays import Array

_ALONG = np.linspace(0, 1, 33)


@dataclass(frozen=True)
class Node:
    """`state` is None for the uninfected of a population that has no state for them."""

    state: State | None
    population: Population
    centre: complex
    column: int

    @property
    def words(self) -> str:
        if self.state:
            return tr(self.state.label)
        # Where only the infectious have a state, the others include those who are incubating.
        all_counted = any(state.label == "Infected" for state in self.population.states)
        return tr("Healthy") if all_counted else tr("The rest")


class DiagramLayout:
    """`half` is half the size of a box. `names_end` is where the populations' names end, left of everything else."""

    def __init__(self, model: Model, area: QRectF, size: int) -> None:
        self._model = model
        rows = [_row(population) for population in model.populations]
        names = max(
            text_width((tr(population.name),), size, True) for population in model.populations
        )
        room = area.adjusted(
            min(names + size, 0.26 * area.width()), 0.5 * size, -0.3 * size, -0.5 * size
        )
        columns = column_count(model)
        births = (
            0.25
            if any(flow.source is None and self._leads(flow.target, rows) for flow in model.flows)
            else 0.0
        )
        across = min(room.width() / (columns - 0.36 + births), 15 * size)
        down = min(room.height() / len(rows), 11 * size)
        self.half = complex(0.31 * across, min(0.19 * down, 0.22 * across))
        first = complex(
            room.center().x() - across * (columns - 1 - births) / 2,
            room.center().y() - down * (len(rows) - 1) / 2,
        )
        self.names_end = first.real - self.half.real - births * across - 0.6 * size
        self.nodes = [
            Node(state, population, first + complex(column * across, row * down), column)
            for row, (population, states) in enumerate(zip(model.populations, rows, strict=True))
            for column, state in enumerate(states)
        ]
        self.by_name = {node.state.name: node for node in self.nodes if node.state}

    def outward(self, population: Population) -> complex:
        """Up, or down for the last of several rows, which keeps the space between rows clear."""
        return (
            1j
            if population is self._model.populations[-1] and len(self._model.populations) > 1
            else -1j
        )

    def route(self, flow: Flow) -> Array:
        half, (source, target) = self.half, self._ends(flow)
        if source and target and source.population is not target.population:
            side = 1j * half.imag * np.sign((target.centre - source.centre).imag)
            start, end = (
                source.centre + side - 0.6 * half.real,
                target.centre - side - 0.6 * half.real,
            )
        elif source and target and target.column == source.column + 1:
            start, end = source.centre + half.real, target.centre - half.real
        elif source and target:
            return self._arch(source, target)
        elif source:
            start = source.centre + 1j * half.imag
            end = start + 1.05j * half.imag
        else:
            assert target
            end = target.centre + (-half.real if target.column == 0 else -1j * half.imag)
            start = end + (-0.75 * half.real if target.column == 0 else -0.95j * half.imag)
        return start + _ALONG * (end - start)

    def influence(self, carrier: str, point: complex, gap: float) -> Array:
        """From the box of those who carry an infection to `gap` short of a `point` on the arrow that they cause."""
        centre = self.by_name[carrier].centre
        side = 1j * np.sign((point - centre).imag)
        start = (
            centre + side * self.half.imag + 0.6 * self.half.real * np.sign((point - centre).real)
        )
        reach = side * abs((point - start).imag)
        return _bezier(start, start + 0.55 * reach, point - 0.9 * reach, point - side * gap)

    def _leads(self, name: str | None, rows: list[list[State | None]]) -> bool:
        return any(row[0] and row[0].name == name for row in rows)

    def _ends(self, flow: Flow) -> tuple[Node | None, Node | None]:
        owner = self.by_name[flow.target or flow.source or ""]
        healthy = [
            node for node in self.nodes if not node.state and node.population is owner.population
        ]
        rest = healthy[0] if healthy and owner.state and owner.state.infected else None
        return self.by_name[flow.source] if flow.source else rest, self.by_name[
            flow.target
        ] if flow.target else rest

    def _arch(self, source: Node, target: Node) -> Array:
        """Each leaves and lands at its own place, and a longer one flies higher."""
        half, reach = self.half, abs(target.column - source.column)
        side = self.outward(source.population) * (-1 if target.column > source.column else 1)
        inward = half.real * np.sign(target.column - source.column)
        start = source.centre + side * half.imag + 0.45 * inward
        end = target.centre + side * half.imag - inward * max(1.0 - 0.55 * reach, -0.85)
        lift = side * half.imag * min(0.75 + 0.35 * reach, 1.8)
        return _bezier(start, start + lift + 0.3 * inward, end + lift - 0.3 * inward, end)


def column_count(model: Model) -> int:
    return max(len(_row(population)) for population in model.populations)


def _row(population: Population) -> list[State | None]:
    parts = [state for state in population.states if state.role != "total"]
    implicit = bool(parts) and all(state.infected for state in parts)
    return [None, *population.states] if implicit else [*population.states]


def _bezier(a: complex, b: complex, c: complex, d: complex) -> Array:
    t, s = _ALONG, 1 - _ALONG
    return s**3 * a + 3 * s * t * (s * b + t * c) + t**3 * d
