"""The line on the projector that gives the values of the sliders, which are on the laptop."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.plots.marks import Label, paint_marks
from malaria_desktop.gui.plots.time_axis import clock_label
from malaria_desktop.gui.state.control import Control
from malaria_desktop.gui.state.controls import (
    control_structure,
    presentation_controls,
    presentation_keys,
)
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.rich_text import elided, text_width

# In text sizes.
_HEIGHT = 1.6
_MARGIN = 0.5
_GAP = 1.5


class ValuesLine(QWidget):
    """A line of text: the value last changed, those chosen for the talk, and the playhead's time.

    Values for which there is no room are left out, the last first.
    """

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._structure: object = None
        self._controls: dict[str, Control] = {}
        self._scenario = store.scenario
        self._axes_version = store.axes_version
        self._changed_key = ""
        store.scene_changed.connect(self._refresh)
        store.appearance_changed.connect(self._refresh)
        store.playback.moved.connect(self.update)
        self._refresh()

    @property
    def labels(self) -> list[Label]:
        """What the widget paints at its present size."""
        store = self._store
        size, theme = store.picture_appearance.size, store.picture_appearance.theme
        middle = self.height() / 2
        left, right = _MARGIN * size, self.width() - _MARGIN * size
        labels = []
        if store.playback.time is not None:
            clock = (clock_label(store.scene, store.playback.now),)
            labels.append(Label(clock, complex(right, middle), theme.ink, size, anchor=1))
            right -= text_width(clock, size) + _GAP * size
        for index, key in enumerate(self._shown_keys()):
            text = self._controls[key].value_text(store.scenario)
            if index and left + text_width(text, size) > right:
                break
            text = elided(text, size, right - left)
            labels.append(Label(text, complex(left, middle), theme.ink, size))
            # In whole steps, so that the next value seldom moves while this one's digits change.
            left += size * (text_width(text, size) // size + 1 + _GAP)
        return labels

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paint_marks(painter, self.labels, QRectF(self.rect()), exact=False)

    def _shown_keys(self) -> list[str]:
        keys = presentation_keys(self._store.scene)
        wanted = keys if self._changed_key in keys else (self._changed_key, *keys)
        return [key for key in wanted if key in self._controls]

    def _refresh(self) -> None:
        store = self._store
        scenario, structure = store.scenario, control_structure(store.scenario)
        if structure != self._structure or store.axes_version != self._axes_version:
            # A new step, preset or model.
            self._structure, self._axes_version = structure, store.axes_version
            self._controls = presentation_controls(scenario)
            self._changed_key = ""
        elif scenario is not self._scenario:
            changed = (
                key
                for key, control in self._controls.items()
                if control.read(scenario) != control.read(self._scenario)
            )
            self._changed_key = next(changed, self._changed_key)
        self._scenario = scenario
        self.setFixedHeight(round(_HEIGHT * store.picture_appearance.size))
        self.update()
