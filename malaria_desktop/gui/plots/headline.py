"""R0 in large type, with the sentence that says what will happen."""

import math

from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.marks import Label, Mark
from malaria_desktop.gui.plots.paragraphs import paragraph
from malaria_desktop.gui.plots.series import NOMINAL_SIZE
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.gui.theme.rich_text import RichText, elided, join_rich, text_width
from malaria_desktop.gui.theme.symbols import R0
from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_distinct, format_number, format_percent
from malaria_desktop.numerics.equilibria.next_generation import AT_THRESHOLD
from malaria_desktop.wording.headline import control_sentence, outcome_sentence

_BETWEEN = "   ·   "


def headline_height(appearance: Appearance) -> int:
    return round(4.7 * appearance.size)


def format_r0(value: float) -> str:
    return (
        "–"
        if math.isnan(value)
        else format_distinct(1.0 if abs(value - 1) <= AT_THRESHOLD else value, 1.0)
    )


def sentence(frame: Frame) -> str:
    result = frame.result
    if (controlled := _controlled_r0(frame)) is not None:
        return control_sentence(result.analysis.threshold, controlled)
    text = outcome_sentence(result.analysis, result.cycle)
    return (
        tr("Left alone: {verdict}").format(verdict=text)
        if frame.scenario.all_scalings
        else text
    )


def headline_marks(frame: Frame, rect: QRectF) -> list[Mark]:
    appearance, size, theme = frame.appearance, frame.appearance.size, frame.appearance.theme
    large, left = round(2.6 * size), rect.left() + 0.4 * size
    top = rect.adjusted(0.4 * size, 0.1 * size, -0.4 * size, -1.45 * size)
    name = join_rich(
        [R0, frame.model.r0_alias, format_r0(threshold := frame.result.analysis.threshold)], " = "
    )
    marks = [
        Label(
            name, complex(left, top.center().y()), _colour(threshold, appearance), large, bold=True
        )
    ]
    last = threshold
    if (controlled := _controlled_r0(frame)) is not None:
        at, last = complex(marks[0].rect.right(), top.center().y()), controlled
        marks.append(
            Label(
                (f" → {format_r0(controlled)}",),
                at,
                _colour(controlled, appearance),
                large,
                bold=True,
            )
        )
    # The sentence keeps its place while the digits change.
    spare = text_width(("0.000",), large, True) - text_width((format_r0(last),), large, True)
    top.setLeft(round(marks[-1].rect.right() + max(spare, 0) + size))
    impact = _impact(frame)
    details = elided(impact or _details(frame), size, rect.right() - left, bool(impact))
    below = complex(left, rect.bottom() - 0.8 * size)
    return [
        *marks,
        *paragraph(sentence(frame), top, round(1.4 * size), theme.ink),
        Label(details, below, theme.ink if impact else theme.muted, size, bool(impact)),
    ]


def _colour(r0: float, appearance: Appearance) -> str:
    if not abs(r0 - 1) > AT_THRESHOLD:
        return appearance.theme.ink
    return appearance.readable(appearance.hue("red" if r0 > 1 else "blue"))


def _controlled_r0(frame: Frame) -> float | None:
    r0 = frame.result.impact.r0 if frame.result.impact else None
    return None if r0 is None or math.isnan(r0) else r0


def _impact(frame: Frame) -> RichText:
    impact = frame.result.impact
    if impact is None or not frame.model.infected:
        return ()
    if frame.model.hosts[0].in_shares:
        count = NOMINAL_SIZE * abs(impact.averted)
        fewer = tr("{count} infections averted per {size} people ({share})")
        more = tr("{count} more infections per {size} people ({share})")
    else:
        count = abs(impact.averted)
        fewer, more = (
            tr("{count} infections averted ({share})"),
            tr("{count} more infections ({share})"),
        )
    averted = (fewer if impact.averted >= 0 else more).format(
        count=format_number(float(f"{count:.3g}")),
        size=NOMINAL_SIZE,
        share=format_percent(abs(impact.averted_share)),
    )
    return join_rich(
        [tr("Left alone → under control") if _controlled_r0(frame) is not None else "", averted],
        _BETWEEN,
    )


def _details(frame: Frame) -> RichText:
    model, analysis = frame.model, frame.result.analysis
    if not model.infected:
        return ()
    parts = [
        tr("Full cycle, with the seasons")
        if analysis.seasonal
        else tr("Full cycle, from person to person")
    ]
    if model.generations > 1:
        parts.append(
            tr("{value} per generation").format(
                value=format_r0(analysis.threshold ** (1 / model.generations))
            )
        )
    if analysis.r0_seasonal is not None:
        parts.append(tr("{value} at the mean values").format(value=format_r0(analysis.r0)))
    for output in model.outputs:
        if model.is_constant(output.formula):
            value = evaluate(
                output.formula, model.scope(frame.scenario.parameters, frame.scenario.start)
            )
            if math.isfinite(value):
                parts.append(f"{tr(output.label)} = {format_number(value, 3)}")
    return join_rich(parts, _BETWEEN)
