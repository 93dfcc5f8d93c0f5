"""The base class of panels: rectangular parts of a figure, drawn as layers of marks."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QGraphicsItem, QGraphicsRectItem

from malaria_desktop.gui.plots.marks import Label, Mark, paint_marks
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.gui.theme.rich_text import RichText, elided, fitting_size

# PySide loses the signals of a class that has two Qt bases, so the mixin has one only for mypy.
if TYPE_CHECKING:
    _Widget = pg.GraphicsWidget
else:
    _Widget = object


class Layer(QGraphicsRectItem):
    """A graphics item that paints one list of a panel's marks.

    The marks are made when they are next needed. Its `rect` is its bounds, which Qt can then read
    without calling Python.
    """

    def __init__(
        self, panel: BasePanel, make_marks: Callable[[], list[Mark]], z_value: int
    ) -> None:
        super().__init__(panel)
        self._panel = panel
        self._make_marks = make_marks
        self._marks: list[Mark] | None = None
        self.setPen(Qt.PenStyle.NoPen)
        self.setZValue(z_value)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)

    @property
    def marks(self) -> list[Mark]:
        if self._marks is None:
            # If making them fails, the error is reported once and not again at every repaint.
            self._marks = []
            self._marks = self._make_marks()
        return self._marks

    def invalidate(self) -> None:
        """Discard the marks and schedule a repaint."""
        self._marks = None
        self.update()

    def update_items(self) -> None:
        """Override to hand the marks to other items, which must happen before Qt paints."""

    def set_cached(self, cached: bool) -> None:
        """Keep the layer as a pixmap, which pays if it is repainted more often than it changes."""
        modes = QGraphicsItem.CacheMode
        mode = modes.DeviceCoordinateCache if cached else modes.NoCache
        if mode != self.cacheMode():
            self.setCacheMode(mode)

    def paint(self, painter: QPainter, option: Any, widget: Any = None) -> None:
        paint_marks(painter, self.marks, self._panel.area, self._panel.exact)


class BasePanel(_Widget):
    """A mixin for a rectangular part of a figure, which turns `self.frame` into marks.

    Derive from Panel or from Plot, which add the pyqtgraph class.

    A subclass overrides any of these, which are listed from the bottom layer to the top:

    ==================  ====================================================
    `background_marks`  remade whenever the playhead moves
    `static_marks`      kept while the playhead moves; most marks go here
    `playhead_marks`    remade whenever the playhead moves
    `hover_marks`       remade whenever the playhead or the pointer moves
    ==================  ====================================================

    All four are also remade after `place`, and so at every frame of a drag. They may be called
    during painting, and must not solve anything. To respond to the mouse, override `click`, or in a
    plot give a mark a `drag` handler. To be listed for export under a proper name, override `name`.

    While a question hides the answer, `question_marks` takes the place of all four. A panel that
    has no answer to hide, or that hides its own, sets `handles_questions`.

    Positions are in pixels from the panel's top left corner, as complex numbers x + iy.
    """

    frame: Frame
    """What to draw. It does not exist until the first `set_frame`."""

    layer_type: ClassVar[Any] = Layer
    handles_questions = False
    """Whether its marks are shown as they are during a question."""

    def __init__(self, key: str, **options: Any) -> None:
        super().__init__(**options)
        self.key = key
        """The panel's key in Figure.panels."""
        self.exact = False
        """Whether to draw in the best quality rather than the fastest."""
        self.area = QRectF()
        """Where to draw: the whole panel, or in a Plot the part inside the axes."""
        self.pointer: complex | None = None
        """Where the pointer hovers, if it is over this panel."""
        self.background: Layer = self.layer_type(self, self._shown_background, z_value=0)
        self.static: Layer = self.layer_type(self, self._shown_static, z_value=1)
        self.playhead: Layer = self.layer_type(self, self._shown_playhead, z_value=2)
        self.hover: Layer = self.layer_type(self, self._marks_at_pointer, z_value=3)
        self._layers = (self.background, self.static, self.playhead, self.hover)

    @property
    def appearance(self) -> Appearance:
        return self.frame.appearance

    @property
    def name(self) -> str:
        """What the user sees this panel called in a list."""
        return self.key

    @property
    def marks(self) -> list[Mark]:
        """The marks of every layer, from the bottom up."""
        return [mark for layer in self._layers for mark in layer.marks]

    def background_marks(self) -> list[Mark]:
        """Override to draw what depends on `frame.time` and lies beneath the static marks."""
        return []

    def static_marks(self) -> list[Mark]:
        """Override to draw what stays the same while the playhead moves."""
        return []

    def playhead_marks(self) -> list[Mark]:
        """Override to draw what depends on `frame.time` and lies above the static marks.

        It is also called when there is no playhead, and `frame.time` is then None.
        """
        return []

    def hover_marks(self, pointer: complex) -> list[Mark]:
        """Override to draw a readout or highlight. `pointer` may be outside `area`."""
        return []

    def question_marks(self) -> list[Mark]:
        """Override to draw what stays in sight while the answer is hidden, besides any axes."""
        return []

    def revealing_marks(self, share: float) -> list[Mark]:
        """What to draw while the answer draws itself, once `share` of it is done."""
        return self.static_marks()

    def sketch_marks(self) -> list[Mark]:
        """The part of the class's sketch that belongs to this panel."""
        return []

    def click(self, store: Store, pointer: complex) -> None:
        """Override to act on a left click."""

    def set_frame(self, frame: Frame) -> None:
        """Take a new frame. `place` follows, so the panel's size is not yet known.

        Extend it to compute, once for each frame, whatever the marks share.
        """
        self.frame = frame

    def place(self, rect: QRectF) -> None:
        """Move to `rect`, in the figure's coordinates, and discard all marks.

        Extend it to compute whatever depends on the panel's size.
        """
        if rect != self.geometry():
            self.setGeometry(rect)
        self.area = self.rect()
        self.static.set_cached(False)
        for layer in self._layers:
            layer.setRect(self.area)
            layer.invalidate()

    def update_items(self) -> None:
        """Bring the items up to date. The figure calls it after `place` or `set_playhead_frame`."""
        for layer in self._layers:
            layer.update_items()

    def set_playhead_frame(self, frame: Frame) -> None:
        """Take a frame that differs from the last only in time or sketch. Keep the static marks.

        It is called in place of `set_frame` and `place`.
        """
        self.frame = frame
        self.static.set_cached(not self.exact)
        for layer in (self.background, self.playhead, self.hover):
            layer.invalidate()

    def set_pointer(self, pointer: complex | None) -> None:
        if pointer != self.pointer:
            self.pointer = pointer
            self.hover.invalidate()
            self.hover.update_items()

    def adopt_axes(self, other: BasePanel) -> None:
        """Copy the axis ranges of the same panel in another figure, so that an export matches."""

    def heading_mark(self, text: RichText, left: float = 0.0) -> Label:
        """`text` as a bold heading at the top, from `left`, fitted to the panel's width."""
        size = self.appearance.size
        indent = left + 0.4 * size
        room = self.rect().width() - indent
        heading_size = fitting_size(text, round(1.1 * size), room, bold=True)
        shown = elided(text, heading_size, room, bold=True)
        at = complex(indent, 0.8 * size)
        return Label(shown, at, self.appearance.theme.ink, heading_size, bold=True)

    @property
    def _shows_all(self) -> bool:
        return self.handles_questions or self.frame.prediction.revealed == 1

    def _shown_background(self) -> list[Mark]:
        return [*(self.background_marks() if self._shows_all else []), *self.sketch_marks()]

    def _shown_static(self) -> list[Mark]:
        if self._shows_all:
            return self.static_marks()
        share = self.frame.prediction.revealed
        return self.revealing_marks(share) if share else self.question_marks()

    def _shown_playhead(self) -> list[Mark]:
        return self.playhead_marks() if self._shows_all else []

    def _marks_at_pointer(self) -> list[Mark]:
        if self.pointer is None or self.frame.prediction.revealed < 1:
            return []
        return self.hover_marks(self.pointer)


class Panel(BasePanel, pg.GraphicsWidget):
    """A panel with no axes."""
