"""Telling companions apart: by a pattern of dashes, which a washed-out projector cannot fade, and by what differs."""

from collections.abc import Sequence

import numpy as np

from malaria_desktop.gui.plots.marks import Curve, Label, Mark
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
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model
from malaria_desktop.numerics.run import Run
from malaria_desktop.numerics.studies.comparison_runs import FAMILY, PIN, WITHOUT, ComparisonRun
from malaria_desktop.wording.comparison_runs import other_differences

_PIN_DASHES = ((2.2, 2.2), (0.1, 2.2), (5.0, 2.4), (1.0, 3.6))
_WITHOUT_DASH = (0.6, 2.0)
_MOST_DIFFERENCES = 3


def dashed_comparisons(frame: Frame) -> list[tuple[ComparisonRun, Run, tuple[float, float]]]:
    dashes = iter(_PIN_DASHES)
    return [
        (comparison, run, next(dashes) if comparison.kind == PIN else _WITHOUT_DASH)
        for comparison, run in frame.result.comparisons
        if comparison.kind != FAMILY
    ]


def differences_text(
    model: Model, differences: Sequence[tuple[str, float]], other: Sequence[str] = ()
) -> RichText:
    parts: list[TextLike] = [
        *(with_value(symbol_of(model.quantities[name]), value) for name, value in differences),
        *other,
    ]
    if len(parts) > _MOST_DIFFERENCES:
        parts[_MOST_DIFFERENCES:] = [
            tr("and {count} more").format(count=len(parts) - _MOST_DIFFERENCES)
        ]
    return join_rich(parts)


class Legend(Panel):
    def height_for(self, width: float) -> float:
        return round(self._entries(width)[-1][2].imag + 0.8 * self.appearance.size)

    def static_marks(self) -> list[Mark]:
        appearance, marks = self.appearance, list[Mark]()
        for text, dash, at in self._entries(self.area.width()):
            sample = at + np.array([0, 2.6 * appearance.size])
            marks.append(
                Curve(
                    sample,
                    appearance.theme.ink,
                    appearance.stroke * (0.8 if dash else 1),
                    "sample",
                    dash,
                )
            )
            marks.append(
                Label(text, at + 3 * appearance.size, appearance.theme.ink, appearance.size)
            )
        return marks

    def _entries(self, width: float) -> list[tuple[RichText, tuple[float, float] | None, complex]]:
        frame, size = self.frame, self.appearance.size
        comparisons = dashed_comparisons(frame)
        differing = dict.fromkeys(
            name for comparison, _, _ in comparisons for name, _ in comparison.differences
        )
        own = differences_text(
            frame.model, [(name, frame.scenario.values[name]) for name in differing]
        )
        pinned = any(comparison.kind == PIN for comparison, _, _ in comparisons)
        texts: list[tuple[RichText, tuple[float, float] | None]] = [
            (
                format_rich(tr("Now: {values}"), values=own)
                if own
                else (tr("Now") if pinned else tr("With interventions"),),
                None,
            )
        ]
        for comparison, _, dash in comparisons:
            text = differences_text(
                frame.model, comparison.differences, other_differences(comparison)
            )
            if comparison.kind == WITHOUT:
                texts.append(((tr("Without interventions"),), dash))
            else:
                texts.append(
                    (
                        format_rich(tr("Pinned: {values}"), values=text or tr("the same so far")),
                        dash,
                    )
                )
        entries, at = [], complex(0.6 * size, 0.8 * size)
        for text, pattern in texts:
            text = elided(text, size, width - 4 * size)
            if at.real + 3 * size + text_width(text, size) > width:
                at = complex(0.6 * size, at.imag + 1.3 * size)
            entries.append((text, pattern, at))
            at += text_width(text, size) + 4.6 * size
        return entries
