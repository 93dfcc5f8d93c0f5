"""R0 in large type, with the sentence that says what will happen."""

import math

from PySide6.QtCore import QRectF

from malaria_desktop.gui.frame import Frame
from malaria_desktop.gui.look import Look
from malaria_desktop.gui.plots.marks import Label, Mark
from malaria_desktop.gui.plots.paragraphs import paragraph
from malaria_desktop.gui.plots.series import NOMINAL_SIZE
from malaria_desktop.gui.rich_text import Rich, elided, text_width
from malaria_desktop.gui.symbols import R0
from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.language import tr
from malaria_desktop.model.numbers import show_apart, show_number, show_percent
from malaria_desktop.numerics.reproduction import AT_THRESHOLD
from malaria_desktop.numerics.verdict import verdict


def headline_height(look: Look) -> int:
    return round(4.7 * look.size)


def show_r0(value: float) -> str:
    return "–" if math.isnan(value) else show_apart(1.0 if abs(value - 1) <= AT_THRESHOLD else value, 1.0)


def sentence(frame: Frame) -> str:
    text = verdict(frame.result.analysis, frame.result.cycle)
    return tr("Left alone: {verdict}").format(verdict=text) if frame.scenario.controlled else text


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
    impact = _impact(frame)
    details = elided(impact or _details(frame), size, rect.right() - left, bool(impact))
    return [
        Label(value, complex(left, box.center().y()), colour, large, bold=True),
        *paragraph(sentence(frame), box, round(1.4 * size), theme.ink),
        Label(
            details, complex(left, rect.bottom() - 0.8 * size), theme.ink if impact else theme.muted, size, bool(impact)
        ),
    ]


def _impact(frame: Frame) -> Rich:
    impact = frame.result.impact
    if impact is None or not frame.model.infected:
        return ()
    in_shares = frame.model.hosts[0].in_shares
    count = show_number(float(f"{abs(impact.averted) * (NOMINAL_SIZE if in_shares else 1):.3g}"))
    if impact.averted >= 0:
        text = tr("{count} infections averted{scale} ({share})")
    else:
        text = tr("{count} more infections{scale} ({share})")
    scale = tr(" per {count} people").format(count=NOMINAL_SIZE) if in_shares else ""
    averted = text.format(count=count, scale=scale, share=show_percent(abs(impact.averted_share)))
    if impact.r0 is None:
        return (averted,)
    return (tr("Under control "), *R0, f" = {show_r0(impact.r0)}   ·   {averted}")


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
