"""R0 in large type, with the sentence that says what will happen."""

import math

from PySide6.QtCore import QRectF

from malaria_desktop.gui.frame import Frame
from malaria_desktop.gui.look import Look
from malaria_desktop.gui.plots.labels import paragraph
from malaria_desktop.gui.plots.marks import Label, Mark
from malaria_desktop.gui.symbols import R0, Rich, elided, text_width
from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.language import tr
from malaria_desktop.model.numbers import show_apart, show_number
from malaria_desktop.numerics.analysis import verdict
from malaria_desktop.numerics.reproduction import AT_THRESHOLD


def headline_height(look: Look) -> int:
    return round(4.7 * look.size)


def show_r0(value: float) -> str:
    return "–" if math.isnan(value) else show_apart(1.0 if abs(value - 1) <= AT_THRESHOLD else value, 1.0)


def sentence(frame: Frame) -> str:
    return verdict(frame.result.analysis, frame.result.cycle)


def headline_marks(frame: Frame, rect: QRectF) -> list[Mark]:
    look, analysis = frame.look, frame.result.analysis
    size, theme = look.size, look.theme
    large, left = round(2.6 * size), rect.left() + 0.4 * size
    alias = f" = {frame.model.r0_alias}" if frame.model.r0_alias else ""
    name: Rich = (*R0, f"{alias} = ")
    value = (*name, show_r0(analysis.threshold))
    # The sentence keeps its place while the digits change.
    width = max(text_width(text, large, True) for text in (value, (*name, "0.000")))
    colour = (
        look.readable(look.hue("red" if analysis.threshold > 1 else "blue")) if analysis.threshold != 1 else theme.ink
    )
    box = QRectF(rect.topLeft(), rect.bottomRight()).adjusted(width + 1.4 * size, 0.1 * size, -0.4 * size, -1.45 * size)
    details = elided(_details(frame), size, rect.right() - left)
    return [
        Label(value, complex(left, box.center().y()), colour, large, bold=True),
        *paragraph(sentence(frame), box, round(1.4 * size), theme.ink),
        Label(details, complex(left, rect.bottom() - 0.8 * size), theme.muted, size),
    ]


def _details(frame: Frame) -> Rich:
    model, analysis = frame.model, frame.result.analysis
    if not model.infected:
        return ()
    parts = [tr("Full cycle") if analysis.r0_seasonal is None else tr("Full cycle, with the seasons")]
    if model.generations > 1:
        parts.append(tr("{value} per generation").format(value=show_r0(analysis.threshold ** (1 / model.generations))))
    if analysis.r0_seasonal is not None:
        parts.append(tr("{value} at the mean values").format(value=show_r0(analysis.r0)))
    for output in model.outputs:
        if model.is_constant(output.formula):
            value = evaluate(output.formula, model.scope(frame.scenario.parameters, frame.scenario.start))
            if math.isfinite(value):
                parts.append(f"{tr(output.label)} = {show_number(value, 3)}")
    return ("   ·   ".join(parts),)
