"""The legend of comparison runs, and their dash patterns.

Runs are told apart by dashes, which a washed-out projector cannot fade, and by what differs.
"""

from collections.abc import Sequence

import numpy as np

from malaria_desktop.gui.plots.marks import Curve, Dash, Label, Mark
from malaria_desktop.gui.plots.panel import Panel
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.rich_text import (
    RichText,
    TextLike,
    elided,
    format_rich,
    join_rich,
    text_width,
)
from malaria_desktop.gui.theme.symbols import symbol_of, with_value
from malaria_desktop.model.language import tr, tr_plural
from malaria_desktop.model.model import Model
from malaria_desktop.numerics.run import Run
from malaria_desktop.numerics.studies.comparison_runs import FAMILY, PIN, WITHOUT, ComparisonRun
from malaria_desktop.wording.comparison_runs import other_differences

# One for each pinned run, in order.
_PIN_DASHES = ((2.2, 2.2), (0.1, 2.2), (5.0, 2.4), (1.0, 3.6))
_WITHOUT_INTERVENTIONS_DASH = (0.6, 2.0)
# Any further differences are only counted.
_MAX_DIFFERENCES = 3
# In text sizes, from the start of an entry: the end of its sample line, and the start of its text.
_SAMPLE_LENGTH = 2.6
_TEXT_OFFSET = 3
# In text sizes: what an entry takes beside its text, including the gap before the next.
_ENTRY_SPACING = 4.6


def dashed_comparisons(frame: Frame) -> list[tuple[ComparisonRun, Run, Dash]]:
    """The comparison runs that are drawn dashed, which is all but a family's, with their dashes."""
    dashes = iter(_PIN_DASHES)
    return [
        (comparison, run, next(dashes) if comparison.kind == PIN else _WITHOUT_INTERVENTIONS_DASH)
        for comparison, run in frame.result.comparisons
        if comparison.kind != FAMILY
    ]


def differences_text(
    model: Model, differences: Sequence[tuple[str, float]], other: Sequence[str] = ()
) -> RichText:
    """A short list of "symbol = value" for each (name, value), followed by the `other` phrases."""
    parts: list[TextLike] = [
        *(with_value(symbol_of(model.quantities[name]), value) for name, value in differences),
        *other,
    ]
    excess = len(parts) - _MAX_DIFFERENCES
    if excess > 0:
        parts[_MAX_DIFFERENCES:] = [
            tr_plural("and {count} more", "and {count} more", excess).format(count=excess)
        ]
    return join_rich(parts)


class Legend(Panel):
    """A panel that names the current run and each dashed one, beside a sample of its line."""

    handles_questions = True

    def height_for(self, width: float) -> float:
        """The height that the entries need when they are wrapped to `width`."""
        _, _, last_position = self._placed_entries(width)[-1]
        return round(last_position.imag + 0.8 * self.appearance.size)

    def static_marks(self) -> list[Mark]:
        size = self.appearance.size
        ink = self.appearance.theme.ink
        marks: list[Mark] = []
        for text, dash, at in self._placed_entries(self.area.width()):
            sample = at + np.array([0, _SAMPLE_LENGTH * size])
            line_width = self.appearance.line_width * (0.8 if dash else 1)
            marks.append(Curve(sample, ink, line_width, "sample", dash))
            marks.append(Label(text, at + _TEXT_OFFSET * size, ink, size))
        return marks

    def _placed_entries(self, width: float) -> list[tuple[RichText, Dash | None, complex]]:
        """Each entry's text, dash and position, in lines that wrap at `width`."""
        size = self.appearance.size
        left = 0.6 * size
        at = complex(left, 0.8 * size)
        placed = []
        for text, dash in _entries(self.frame):
            text = elided(text, size, width - (_TEXT_OFFSET + 1) * size)
            if at.real + _TEXT_OFFSET * size + text_width(text, size) > width:
                at = complex(left, at.imag + 1.3 * size)
            placed.append((text, dash, at))
            at += text_width(text, size) + _ENTRY_SPACING * size
        return placed


def _entries(frame: Frame) -> list[tuple[RichText, Dash | None]]:
    """The text and dash of the current run, and then of each dashed run."""
    dashed = dashed_comparisons(frame)
    current = _current_run_text(frame, [comparison for comparison, _, _ in dashed])
    return [
        (current, None),
        *((_comparison_text(frame.model, comparison), dash) for comparison, _, dash in dashed),
    ]


def _current_run_text(frame: Frame, comparisons: Sequence[ComparisonRun]) -> RichText:
    names = dict.fromkeys(name for comparison in comparisons for name, _ in comparison.differences)
    values = differences_text(frame.model, [(name, frame.scenario.values[name]) for name in names])
    if values:
        return format_rich(tr("Now: {values}"), values=values)
    if any(comparison.kind == PIN for comparison in comparisons):
        return (tr("Now"),)
    return (tr("With interventions"),)


def _comparison_text(model: Model, comparison: ComparisonRun) -> RichText:
    if comparison.kind == WITHOUT:
        return (tr("Without interventions"),)
    values = differences_text(model, comparison.differences, other_differences(comparison))
    return format_rich(tr("Pinned: {values}"), values=values or tr("the same so far"))
