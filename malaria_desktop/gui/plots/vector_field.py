"""The marks that show a flow in the phase plane: arrows, nullclines, and the direction along a path."""

from collections.abc import Sequence

import numpy as np

from malaria_desktop.gui.plots.geometry import Viewport, distances
from malaria_desktop.gui.plots.marks import Dot, Label, Mark, Segments, arrowhead
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.equilibria.nullclines import nullclines
from malaria_desktop.numerics.equilibria.search import NEGATIVE, Equilibrium
from malaria_desktop.numerics.equilibria.stability import MARGINAL, STABLE


def flow_arrows(
    frame: Frame, view: Viewport, order: tuple[int, int], labels: Sequence[Label]
) -> Segments:
    """Arrows of one length on a grid that is fixed on the screen, so that zooming in refines them.

    Those that would run into `labels` are left out.
    """
    area, size = view.area, frame.appearance.size
    columns, rows = (
        min(max(round(length / (2.7 * size)), 2), 16) for length in (area.width(), area.height())
    )
    across = area.left() + area.width() * (np.arange(columns) + 0.5) / columns
    down = area.top() + area.height() * (np.arange(rows) + 0.5) / rows
    centres = np.add.outer(across, 1j * down).ravel()
    states = np.array(view.data(centres))[list(order)]
    velocity = system_of(frame.model).derivatives(frame.time or 0.0, states, frame.parameters)[
        list(order)
    ]
    with np.errstate(all="ignore"):
        pixels = velocity * np.array(
            [area.width() / np.diff(view.x_span), -area.height() / np.diff(view.y_span)]
        )
        heading = pixels[0] + 1j * pixels[1]
        unit = heading / np.abs(heading)
    shown = np.isfinite(unit) & ((states >= 0).all(axis=0) | frame.display.negative)
    for label in labels:
        away = centres - label.at
        shown &= (np.abs(away.real) > (label.rect.width() + size) / 2) | (np.abs(away.imag) > size)
    unit = unit[shown, None]
    tips = centres[shown, None] + 0.5 * size * unit
    tails = tips + size * unit * np.array([-1, -0.3 + 0.18j, -0.3 - 0.18j])
    segments = np.stack(np.broadcast_arrays(tails, tips), axis=-1).reshape(-1, 2)
    return Segments(segments, frame.appearance.theme.line, frame.appearance.stroke / 3, "arrows")


def nullcline_strokes(frame: Frame, view: Viewport, order: tuple[int, int]) -> list[Segments]:
    spans = (view.x_span, view.y_span)
    lines = nullclines(
        frame.model, frame.parameters, spans[order[0]], spans[order[1]], frame.time or 0.0
    )
    return [
        Segments(
            view.points(segments[..., order[0]], segments[..., order[1]]),
            frame.appearance.colour_of(frame.model, state),
            0.7 * frame.appearance.stroke,
            f"nullcline {state.name}",
        )
        for state, segments in zip(frame.model.states, lines, strict=True)
    ]


def direction_marks(
    points: Array, view: Viewport, length: float, colour: str, most: int = 3
) -> list[Mark]:
    """Arrowheads along the first stretch of a path that is in view."""
    inside = view.holds(points)
    if inside.sum() < 2:
        return []
    path = points[inside.argmax() :]
    along = distances(path)
    seen = min(
        along[np.argmin(np.append(inside[inside.argmax() :], False)) - 1], 2.5 * view.area.width()
    )
    count = min(most, int(seen / (9 * length)) + (seen > 3 * length))
    places = seen * (np.arange(count) + 0.5) / max(count, 1)
    tips, tails = (np.interp(places + shift, along, path) for shift in (length / 2, -length / 2))
    return [
        arrowhead(tip, tip - tail, length, colour, "direction")
        for tip, tail in zip(tips, tails, strict=True)
        if tip != tail
    ]


def equilibrium_dot(centre: complex, point: Equilibrium, appearance: Appearance) -> Dot:
    """Filled if it is stable, hollow if it is not, and half filled between."""
    format_rich = 1.0 if point.stability == STABLE else 0.5 if point.stability == MARGINAL else 0.0
    colour = appearance.theme.line if point.kind == NEGATIVE else appearance.theme.ink
    return Dot(
        centre,
        appearance.dot,
        colour,
        appearance.theme.paper,
        format_rich,
        name=f"{point.kind} point",
    )
