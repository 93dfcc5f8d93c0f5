"""The row and column of each box of the compartment diagram."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from malaria_desktop.model.model import COUNTER, TOTAL, Flow, Model, Population, State


@dataclass(frozen=True)
class Cell:
    """A box's place in the grid."""

    state: State | None
    """None for the uninfected of a population that has no state for them."""
    population: Population
    row: int
    column: int


@lru_cache(maxsize=16)
def grid_of(model: Model) -> tuple[Cell, ...]:
    """The boxes, population by population.

    A row follows the course of an infection from left to right. A further group, such as adults, or
    a branch, such as the vaccinated, has a row of its own below.
    """
    cells: list[Cell] = []
    for population in model.populations:
        top = cells[-1].row + 1 if cells else 0
        states = {state.name: state for state in population.states}
        for offset, row in enumerate(_rows(model, population)):
            cells += [
                Cell(states.get(name or ""), population, top + offset, column)
                for column, name in row.items()
            ]
    return tuple(cells)


def column_count(model: Model) -> int:
    return 1 + max(cell.column for cell in grid_of(model))


def row_count(model: Model) -> int:
    return 1 + grid_of(model)[-1].row


def _rows(model: Model, population: Population) -> list[dict[int, str | None]]:
    """For each row, the state in each of its columns."""
    names = [state.name for state in population.states]
    parts = [state for state in population.states if state.role not in (TOTAL, COUNTER)]
    if parts and all(state.infected for state in parts):
        return [dict(enumerate([None, *names]))]
    transfers = [flow for flow in model.flows if flow.source in names and flow.target in names]
    stages = _stages(names, transfers)
    tallies = {names[index] for index, each in enumerate(population.states) if each not in parts}

    rows: list[dict[int, str | None]] = []
    columns: dict[str | None, int] = {}
    for first in sorted(stages, key=lambda name: (stages[name], name in tallies)):
        if first in columns:
            continue
        name: str | None = first
        column = _first_column(first, stages, transfers, columns)
        rows.append({})
        while name:
            rows[-1][column], columns[name] = name, column
            onward = [
                flow
                for flow in transfers
                if flow.source == name
                and flow.target not in columns
                and stages[flow.target or ""] > stages[name]
            ]
            infections = {flow.target for flow in onward if flow.infection}
            targets = [each for each in names if any(flow.target == each for flow in onward)]
            targets.sort(key=lambda target: (target not in infections, target in tallies))
            name = targets[0] if targets else None
            column += 1
    # States that nobody enters or leaves from another, such as totals, have columns to themselves.
    rows = rows or [{}]
    for name in names:
        if name not in stages:
            width = max(column for each in rows for column in (-1, *each))
            rows[0][width + 1] = name
    return rows


def _stages(names: list[str], transfers: list[Flow]) -> dict[str, int]:
    """The fewest flows that lead to each state from the start of a group.

    A group starts at the first state from which an infection enters a given state, so the recovered
    start none by being reinfected. States that no transfer touches are left out.
    """
    starts: dict[str | None, str] = {}
    for name in names:
        for flow in transfers:
            if flow.infection and flow.source == name and name not in starts:
                starts.setdefault(flow.target, name)
    sources = [name for name in names if any(flow.source == name for flow in transfers)]
    stages: dict[str, int] = {}
    for roots in (list(starts.values()), *([name] for name in sources)):
        stage = 0
        while roots := [name for name in roots if name not in stages]:
            stages |= dict.fromkeys(roots, stage)
            targets = {flow.target for flow in transfers if flow.source in roots}
            roots = [name for name in names if name in targets]
            stage += 1
    return stages


def _first_column(
    name: str, stages: Mapping[str, int], transfers: list[Flow], columns: Mapping[str | None, int]
) -> int:
    """Where a row begins: after the state that it branches from, or below a susceptible one."""
    for flow in transfers:
        if flow.target == name and flow.source in columns and stages[name] > 0:
            return columns[flow.source] + (flow.infection or stages[name] > 1)
    return 0
