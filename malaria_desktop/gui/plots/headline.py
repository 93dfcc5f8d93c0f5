"""The headline: R0 in large type, the sentence that says what will happen, and a line of detail."""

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

_SEPARATOR = "   ·   "
# In text sizes.
_HEIGHT = 4.7
_R0_SIZE = 2.6
_SENTENCE_SIZE = 1.4


def headline_height(appearance: Appearance) -> int:
    return round(_HEIGHT * appearance.size)


def format_r0(value: float) -> str:
    """R0 with enough digits to tell it from 1, unless it is at the threshold. NaN gives a dash."""
    if math.isnan(value):
        return "–"
    return format_distinct(1.0 if abs(value - 1) <= AT_THRESHOLD else value, 1.0)


def headline_sentence(frame: Frame) -> str:
    """The headline's sentence: what the interventions achieve, or else what the model does."""
    result = frame.result
    controlled = _controlled_r0(frame)
    if controlled is not None:
        return control_sentence(result.analysis.threshold, controlled)
    text = outcome_sentence(result.analysis, result.cycle)
    if frame.scenario.all_scalings:
        return tr("Left alone: {verdict}").format(verdict=text)
    return text


def headline_marks(frame: Frame, rect: QRectF) -> list[Mark]:
    """The whole headline, laid out in `rect`, which should be `headline_height` high."""
    size = frame.appearance.size
    theme = frame.appearance.theme
    margin = 0.4 * size
    left = rect.left() + margin
    upper = rect.adjusted(margin, 0.1 * size, -margin, -1.45 * size)

    r0_labels, r0_right = _r0_labels(frame, complex(left, upper.center().y()))
    upper.setLeft(round(r0_right + size))
    sentence_labels = paragraph(
        headline_sentence(frame), upper, round(_SENTENCE_SIZE * size), theme.ink
    )

    impact = _impact_text(frame)
    bold = bool(impact)
    details = elided(impact or _details_text(frame), size, rect.right() - left, bold)
    at = complex(left, rect.bottom() - 0.8 * size)
    colour = theme.ink if impact else theme.muted
    return [*r0_labels, *sentence_labels, Label(details, at, colour, size, bold)]


def _r0_labels(frame: Frame, at: complex) -> tuple[list[Label], float]:
    """R0 and any value under control, from `at` rightwards; and where the room for them ends."""
    appearance = frame.appearance
    size = round(_R0_SIZE * appearance.size)
    r0 = frame.result.analysis.threshold
    text = join_rich([R0, frame.model.r0_alias, format_r0(r0)], " = ")
    labels = [Label(text, at, _r0_colour(r0, appearance), size, bold=True)]
    controlled = _controlled_r0(frame)
    if controlled is not None:
        text = (f" → {format_r0(controlled)}",)
        at = complex(labels[0].rect.right(), at.imag)
        labels.append(Label(text, at, _r0_colour(controlled, appearance), size, bold=True))
    # Room is kept for four digits, so that the sentence stays in place while they change.
    last_number = format_r0(r0 if controlled is None else controlled)
    spare = text_width(("0.000",), size, True) - text_width((last_number,), size, True)
    return labels, labels[-1].rect.right() + max(spare, 0)


def _r0_colour(r0: float, appearance: Appearance) -> str:
    # Written with `not` so that NaN is neutral too.
    if not abs(r0 - 1) > AT_THRESHOLD:
        return appearance.theme.ink
    return appearance.readable(appearance.hue("red" if r0 > 1 else "blue"))


def _controlled_r0(frame: Frame) -> float | None:
    """R0 under the interventions, or None if there is no such number."""
    r0 = frame.result.impact.r0 if frame.result.impact else None
    return None if r0 is None or math.isnan(r0) else r0


def _impact_text(frame: Frame) -> RichText:
    """How many infections the interventions avert or add. Empty if that is not known."""
    impact = frame.result.impact
    if impact is None or not frame.model.infected:
        return ()
    if frame.model.hosts[0].in_shares:
        count = NOMINAL_SIZE * abs(impact.averted)
        fewer = tr("{count} infections averted per {size} people ({share})")
        more = tr("{count} more infections per {size} people ({share})")
    else:
        count = abs(impact.averted)
        fewer = tr("{count} infections averted ({share})")
        more = tr("{count} more infections ({share})")
    template = fewer if impact.averted >= 0 else more
    averted = template.format(
        count=format_number(float(f"{count:.3g}")),
        size=NOMINAL_SIZE,
        share=format_percent(abs(impact.averted_share)),
    )
    arrow_meaning = tr("Left alone → under control") if _controlled_r0(frame) is not None else ""
    return join_rich([arrow_meaning, averted], _SEPARATOR)


def _details_text(frame: Frame) -> RichText:
    """How R0 is counted, its value when counted otherwise, and the model's constant outputs."""
    model = frame.model
    analysis = frame.result.analysis
    if not model.infected:
        return ()
    if analysis.seasonal:
        parts = [tr("Full cycle, with the seasons")]
    else:
        parts = [tr("Full cycle, from person to person")]
    if model.generations > 1:
        per_generation = analysis.threshold ** (1 / model.generations)
        parts.append(tr("{value} per generation").format(value=format_r0(per_generation)))
    if analysis.r0_seasonal is not None:
        parts.append(tr("{value} at the mean values").format(value=format_r0(analysis.r0)))
    for output in model.outputs:
        if model.is_constant(output.formula):
            scope = model.scope(frame.scenario.parameters, frame.scenario.start)
            value = evaluate(output.formula, scope)
            if math.isfinite(value):
                parts.append(f"{tr(output.label)} = {format_number(value, 3)}")
    return join_rich(parts, _SEPARATOR)
