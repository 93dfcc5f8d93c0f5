"""Interventions as bands on a time axis, which can be dragged by their middle or by either edge."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from malaria_desktop.gui.plots.geometry import Viewport
from malaria_desktop.gui.plots.labels import LabelPlacer
from malaria_desktop.gui.plots.marks import Band, Curve, Mark
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.colours import translucent
from malaria_desktop.gui.theme.rich_text import RichText, text_width
from malaria_desktop.gui.theme.symbols import symbol_of
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.forcing import Scaling
from malaria_desktop.model.model import Model
from malaria_desktop.model.number_format import format_number, format_percent
from malaria_desktop.model.scenario import DRUG_ROUND, Measure, Scenario, measure_names


def band_marks(frame: Frame, view: Viewport, named: bool) -> list[Mark]:
    appearance, area, marks = frame.appearance, view.area, list[Mark]()
    colour, placer = appearance.hue("sky"), LabelPlacer(area, appearance)
    for item in _items(frame.scenario):
        left, right = _edges(item, view)
        marks.append(Band(left, right, translucent(colour, 0.15), "band"))
        for x in {left, right}:
            marks.append(
                Curve(
                    x + 1j * np.array([area.top(), area.bottom()]),
                    colour,
                    appearance.stroke / (1.2 if left == right else 2.5),
                )
            )
        if named and right >= area.left() and left <= area.right():
            rows = area.top() + appearance.size * (0.65 + 1.3 * np.arange(4))
            text = _words(frame.model, item)
            x = min(
                max(left, area.left()),
                area.right() - text_width(text, appearance.size) - appearance.size,
            )
            marks += placer.place(
                text, x + 1j * rows, colour, appearance.size / 5, directions=np.array([1 + 0j])
            )
    return marks


def band_handle(
    frame: Frame, view: Viewport, pointer: complex
) -> Callable[[Store, complex], None] | None:
    if not view.holds(pointer):
        return None
    grips = []
    for index, item in enumerate(_items(frame.scenario)):
        left, right = _edges(item, view)
        for x, part in (
            (left, "start" if left < right else "both"),
            (right, "end" if left < right else "both"),
        ):
            if abs(pointer.real - x) < 0.45 * frame.appearance.size:
                grips.append((abs(pointer.real - x), index, part))
        if left < pointer.real < right:
            grips.append((frame.appearance.size + min(right, 1e6) - left, index, "both"))
    if not grips:
        return None
    _, index, part = min(grips)
    return partial(_drag, frame.scenario, view, pointer, index, part)


def _drag(
    before: Scenario,
    view: Viewport,
    grabbed: complex,
    index: int,
    part: str,
    store: Store,
    pointer: complex,
) -> None:
    items, now = _items(before), store.scenario
    if (now.model, len(now.measures), len(now.scalings)) != (
        before.model,
        len(before.measures),
        len(before.scalings),
    ):
        return
    item, step = items[index], min(1.0, 10.0 ** math.floor(math.log10(before.until / 100)))
    shift = step * round(float(view.data(pointer)[0] - view.data(grabbed)[0]) / step)
    shift = min(shift, before.until - (item.end if part == "end" else item.start + step))
    shift = max(shift, item.start + step - item.end if part == "end" else -item.start)
    start = item.start + shift * (part != "end")
    items[index] = replace(
        item,
        start=min(start, item.end - step) if part == "start" else start,
        end=item.end + shift * (part != "start"),
    )
    with suppress(InputError):
        measures = tuple(each for each in items if isinstance(each, Measure))
        store.set_scenario(
            replace(
                now,
                measures=measures,
                scalings=tuple(each for each in items if isinstance(each, Scaling)),
            )
        )


def _items(scenario: Scenario) -> list[Measure | Scaling]:
    return [*scenario.measures, *scenario.scalings]


def _edges(item: Measure | Scaling, view: Viewport) -> tuple[float, float]:
    instant = isinstance(item, Measure) and item.name == DRUG_ROUND
    return float(view.x(item.start)), float(view.x(item.start if instant else item.end))


def _words(model: Model, item: Measure | Scaling) -> RichText:
    if isinstance(item, Measure):
        return (f"{measure_names(model)[item.name]} {format_percent(item.coverage)}",)
    return (*symbol_of(model.quantities[item.parameter]), f" × {format_number(item.factor)}")
