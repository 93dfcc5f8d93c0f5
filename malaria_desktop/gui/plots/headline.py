"""The headline: R0 in large type, the sentence that says what will happen, and a line of detail."""

import math
import re

from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.marks import Label, Mark
from malaria_desktop.gui.plots.paragraphs import paragraph
from malaria_desktop.gui.plots.question import (
    choice_marks,
    choices_height,
    question_height,
    question_marks,
    question_text,
)
from malaria_desktop.gui.plots.series import NOMINAL_SIZE
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.gui.theme.rich_text import RichText, TextLike, elided, join_rich, text_width
from malaria_desktop.gui.theme.symbols import R0, with_state_symbols
from malaria_desktop.model.model import Model
from malaria_desktop.numerics.equilibria.next_generation import AT_THRESHOLD
from malaria_desktop.numerics.studies.intervention_impact import InterventionImpact
from malaria_desktop.wording.cohort import cohort_sentence
from malaria_desktop.wording.headline import outcome_sentence, run_sentence
from malaria_desktop.wording.headline_details import Detail, format_r0, impact_details, r0_details

SENTENCE_SIZE = 1.4
"""The size of the sentence's type, in text sizes."""

_SEPARATOR = "   ·   "
_NUMBER = re.compile(r"\b\d[\d.]*(?:,\d+)?")
# In text sizes.
_HEIGHT = 4.7
_SHORT_HEIGHT = 3.15
_R0_SIZE = 2.6


def headline_height(appearance: Appearance, frame: Frame | None) -> int:
    """The height that the headline needs. A compact one has a row for details only if it must."""
    is_short = appearance.compact and not (frame and _needs_detail_row(frame))
    height = round((_SHORT_HEIGHT if is_short else _HEIGHT) * appearance.size)
    if frame is None:
        return height
    prediction = frame.prediction
    if prediction.hides_headline:
        is_asking = bool(question_text(prediction))
        height = max(height, question_height(prediction, appearance)) if is_asking else 0
    return height + choices_height(prediction, appearance)


def headline_sentence(frame: Frame) -> str:
    """The headline's sentence: a question, the outcome, or until that is known how the run ends."""
    if frame.prediction.hides_headline:
        return question_text(frame.prediction)
    result = frame.result
    if frame.model.cohort:
        return cohort_sentence(result.run)
    if result.outcome is None:
        return run_sentence(result.run)
    return outcome_sentence(result.analysis, result.outcome)


def headline_marks(frame: Frame, rect: QRectF) -> list[Mark]:
    """The whole headline, laid out in `rect`, which should be `headline_height` high.

    While it is hidden, any question takes its place. Any answers on offer stand below.
    """
    prediction, appearance = frame.prediction, frame.appearance
    upper = rect.adjusted(0, 0, 0, -choices_height(prediction, appearance))
    choices = choice_marks(prediction, appearance, rect.adjusted(0, upper.height(), 0, 0))
    if prediction.hides_headline:
        return [*question_marks(prediction, appearance, upper), *choices]
    return [*_result_marks(frame, upper), *choices]


def _result_marks(frame: Frame, rect: QRectF) -> list[Mark]:
    """R0, the sentence and the details.

    Without a row of their own, the details go under the sentence if that takes only one line.
    """
    size = frame.appearance.size
    margin = 0.4 * size
    left = rect.left() + margin
    has_detail_row = rect.height() >= round(_HEIGHT * size)
    upper = rect.adjusted(margin, 0, -margin, 0)
    if has_detail_row:
        upper.adjust(0, 0.1 * size, 0, -1.45 * size)

    r0_labels, r0_right = _r0_labels(frame, complex(left, upper.center().y()))
    upper.setLeft(round(r0_right + size))
    words, details = headline_sentence(frame), _details(frame)
    sentence = _sentence_labels(frame, words, upper)
    if has_detail_row:
        at = complex(left, rect.bottom() - 0.8 * size)
    elif len(sentence) == 1 and details:
        sentence = _sentence_labels(frame, words, upper.adjusted(0, 0, 0, -1.3 * size))
        at = complex(upper.left(), rect.bottom() - 0.75 * size)
    else:
        return [*r0_labels, *sentence]
    bold = _impact(frame) is not None
    text = _fitting_line(frame.model, details, size, rect.right() - at.real, bold)
    theme = frame.appearance.theme
    return [*r0_labels, *sentence, Label(text, at, theme.ink if bold else theme.muted, size, bold)]


def _sentence_labels(frame: Frame, words: str, box: QRectF) -> list[Label]:
    size = round(SENTENCE_SIZE * frame.appearance.size)
    return paragraph(words, box, size, frame.appearance.theme.ink)


def _impact(frame: Frame) -> InterventionImpact | None:
    return frame.result.impact if frame.model.infected and frame.model.hosts else None


def _details(frame: Frame) -> list[Detail]:
    if impact := _impact(frame):
        return impact_details(frame.model, impact, NOMINAL_SIZE)
    return r0_details(frame.result.analysis)


def _needs_detail_row(frame: Frame) -> bool:
    """Whether there is a detail that must never be left out."""
    return frame.scenario.has_interventions or any(not each.rank for each in _details(frame))


def _r0_labels(frame: Frame, at: complex) -> tuple[list[Label], float]:
    """R0 and any value under control, from `at` rightwards; and where the room for them ends."""
    appearance = frame.appearance
    if frame.model.cohort:
        return [], at.real - appearance.size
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


def _fitting_line(
    model: Model, details: list[Detail], size: int, width: float, bold: bool
) -> RichText:
    """The details in one line, without the least important ones if there is no room for them."""
    details = list(details)

    def shown(detail: Detail, widest: bool = False) -> TextLike:
        if detail.names_states:
            return with_state_symbols(model, detail.text)
        return _NUMBER.sub("0.000", detail.text) if widest else detail.text

    while True:
        line = join_rich(map(shown, details), _SEPARATOR)
        least = max(reversed(details), key=lambda detail: detail.rank, default=None)
        # Every number is measured alike, so that no item comes and goes during a drag.
        typical = join_rich([shown(detail, widest=True) for detail in details], _SEPARATOR)
        needed = max(text_width(typical, size, bold), text_width(line, size, bold))
        if least is None or not least.rank or needed <= width:
            return elided(line, size, width, bold)
        details.remove(least)
