"""The look of each run in a family, which is the same in every plot."""

from dataclasses import dataclass

from malaria_desktop.gui.plots.legend import differences_text
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.gui.theme.colours import blend, contrast
from malaria_desktop.gui.theme.rich_text import RichText
from malaria_desktop.numerics.run import Run
from malaria_desktop.numerics.studies.comparison_runs import FAMILY

# The line widths at the least and the greatest value, in strokes.
_THINNEST = 0.45
_THICKEST = 0.8
# The colours stop this far along the way to the ink, which the main run has in some plots.
_MAX_INK = 0.55


@dataclass(frozen=True, eq=False)
class FamilyMember:
    """A run of a family, with its label and the style of its line."""

    run: Run
    label: RichText
    colour: str
    weight: float
    """The line's width, in strokes."""


def family_members(frame: Frame) -> list[FamilyMember]:
    """The frame's family. The greater a run's value, the stronger and the wider is its line."""
    runs = [(each, run) for each, run in frame.result.comparisons if each.kind == FAMILY]
    family = frame.scene.family
    # A value's place among all the family's, so that a run keeps its look while others arrive.
    values = sorted(set(family.values)) if family else []
    members = []
    for comparison, run in runs:
        below = sum(other < value for _, value in comparison.differences for other in values)
        position = min(below / max(len(values) - 1, 1), 1.0)
        label = differences_text(frame.model, comparison.differences)
        weight = _THINNEST + position * (_THICKEST - _THINNEST)
        members.append(FamilyMember(run, label, _ramp(frame.appearance, position), weight))
    return members


def _ramp(appearance: Appearance, position: float) -> str:
    """A colour from 0 to 1 on a scale whose contrast rises, so that it needs no colour vision."""
    theme = appearance.theme
    hues = (appearance.hue("green"), appearance.hue("blue"))
    weak, middle = sorted(hues, key=lambda colour: contrast(colour, theme.paper))
    if position < 0.5:
        return blend(weak, middle, 2 * position)
    return blend(middle, theme.ink, _MAX_INK * (2 * position - 1))
