"""The cover that hides the previous model's results until a new model works."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.lessons.caption import FittedLabel
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.widgets.basics import row
from malaria_desktop.gui.widgets.overlay import Overlay
from malaria_desktop.model.language import tr, tr_model

_TEXT_SCALE = 1.2  # Relative to ordinary text.
_MARGIN_PIXELS = 40


class NewModelOverlay(Overlay):
    """An opaque cover over the whole of its parent, which says what will appear there."""

    def __init__(self, parent: QWidget, store: Store) -> None:
        super().__init__(parent)
        self._store = store
        self.setObjectName("paper")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.label = FittedLabel(lambda: store.appearance, _TEXT_SCALE, anchor=0.5)
        self.setLayout(row(self.label, margin=_MARGIN_PIXELS))

    def set_shown(self, shown: bool) -> None:
        text = tr(
            "Your model appears here as soon as its equations work.\n"
            "To go back to “{name}”, close the editor."
        )
        self.label.set_text(text.format(name=tr_model(self._store.scenario.model.name)))
        super().set_shown(shown)
