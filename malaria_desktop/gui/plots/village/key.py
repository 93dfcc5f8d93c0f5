"""The key of a population: each compartment's pictogram, name and count."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from malaria_desktop.gui.plots.marks import Label, Mark
from malaria_desktop.gui.plots.village.pictograms import TICK, Icons, Pictogram, Shape
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.gui.theme.rich_text import RichText, elided, text_width
from malaria_desktop.gui.theme.symbols import rest_label, symbol_of
from malaria_desktop.model.language import tr, tr_model
from malaria_desktop.model.model import Model, State
from malaria_desktop.model.number_format import format_number, format_percent
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.studies.village.counts import WHOLE_TOLERANCE, IconGroup

_FILL_BY_ROLE = {"exposed": 0.5, "infectious": 1.0}
# In type sizes: the height of a line and of its pictograms, and the space between entries.
_LINE_HEIGHT = 1.65
_ICON_HEIGHT = 1.5
_GAP = 0.7
# The width that a pictogram is given, in its heights.
_PERSON_ASPECT = 0.85
_MOSQUITO_ASPECT = 1.35
_MIN_TYPE_PIXELS = 7


def pictograms_of(model: Model, group: IconGroup, appearance: Appearance) -> list[Pictogram]:
    """One for each compartment. Those that only their colour would tell apart are numbered."""
    shape = Shape.MOSQUITO_WINGS_UP if group.is_vector else Shape.PERSON
    pictograms = []
    looks = Counter[tuple[float, str]]()
    for state, role in zip(group.states, group.roles, strict=True):
        if state:
            colour = appearance.colour_of(model, state)
        else:
            colour = appearance.hue("blue") if role else appearance.theme.muted
        fill = _FILL_BY_ROLE.get(role, 0.0)
        badge = TICK if role == "recovered" and not looks[fill, TICK] else ""
        looks[fill, badge] += 1
        if looks[fill, badge] > 1:
            badge = str(looks[fill, badge])
        pictograms.append(Pictogram(shape, colour, appearance.theme.paper, fill, badge))
    return pictograms


@dataclass(frozen=True, eq=False)
class Key:
    """A key that has been wrapped into lines. Its entries hold still as their counts change."""

    texts: list[RichText]
    """The population's name, each compartment's, and what a figure stands for."""
    offsets: list[complex]
    """Where each of those begins, from the key's top left corner."""
    icon_width: float
    size: int
    height: float

    @classmethod
    def of(cls, group: IconGroup, width: float, height: float, size: int) -> "Key":
        """The key in the largest type, up to `size`, that fits in `width` by `height` pixels."""
        names = [_name(group, state) for state in group.states]
        texts = [(tr_model(group.population.name),), *names, (_scale_note(group),)]
        icon_aspect = _MOSQUITO_ASPECT if group.is_vector else _PERSON_ASPECT
        while True:
            key = cls._wrapped(texts, icon_aspect, str(group.icon_count), width, size)
            if key.height <= height or size <= _MIN_TYPE_PIXELS:
                return key
            size -= 1

    @classmethod
    def _wrapped(
        cls, texts: list[RichText], icon_aspect: float, widest_count: str, width: float, size: int
    ) -> "Key":
        icon_width = icon_aspect * _ICON_HEIGHT * size
        beside = icon_width + text_width((f" {widest_count}",), size, bold=True)
        shown, offsets = [], []
        at = 0.5j * _LINE_HEIGHT * size
        for index, text in enumerate(texts):
            extra = beside if 0 < index < len(texts) - 1 else 0.0
            text = elided(text, size, width - extra, bold=not index)
            length = extra + text_width(text, size, bold=not index)
            if length and at.real and at.real + length > width:
                at = 1j * (at.imag + _LINE_HEIGHT * size)
            shown.append(text)
            offsets.append(at)
            at += length + _GAP * size if length else 0
        return cls(shown, offsets, icon_width, size, at.imag + _LINE_HEIGHT * size / 2)

    def static_marks(
        self, corner: complex, pictograms: list[Pictogram], appearance: Appearance
    ) -> list[Mark]:
        """All but the counts, with the top left corner at `corner`."""
        theme, size = appearance.theme, self.size
        (heading, *names, note), (first, *offsets, last) = self.texts, self.offsets
        marks: list[Mark] = [
            Label(heading, corner + first, theme.ink, size, bold=True),
            Label(note, corner + last, theme.muted, size),
        ]
        for name, offset, pictogram in zip(names, offsets, pictograms, strict=True):
            centre = np.array([corner + offset + 0.44 * self.icon_width])
            marks.append(Icons(pictogram, centre, round(_ICON_HEIGHT * size), "key"))
            marks.append(Label(name, corner + offset + self.icon_width, theme.ink, size))
        return marks

    def count_marks(
        self, corner: complex, counts: Array, amounts: Array, colours: list[str]
    ) -> list[Mark]:
        """The icons in each compartment. One that has none, but is not empty, reads "<1"."""
        marks: list[Mark] = []
        for index, colour in enumerate(colours):
            name, offset = self.texts[index + 1], self.offsets[index + 1]
            is_too_few = not counts[index] and amounts[index] > WHOLE_TOLERANCE
            at = corner + offset + self.icon_width + text_width((*name, " "), self.size)
            text = "<1" if is_too_few else str(counts[index])
            marks.append(Label((text,), at, colour, self.size, bold=True))
        return marks


def _name(group: IconGroup, state: State | None) -> RichText:
    if state is None:
        return (rest_label(group.population),)
    # Without the colon, a count would read as part of a symbol.
    return (tr_model(state.label),) if state.label else (*symbol_of(state), ":")


def _scale_note(group: IconGroup) -> str:
    """What a figure stands for, unless that is one individual."""
    if group.population.in_shares:
        return tr("1 figure = {amount}").format(amount=format_percent(group.scale))
    if group.scale == 1:
        return ""
    return tr("1 figure = {amount}").format(amount=format_number(group.scale))
