"""The marks that only a plot can show, since each needs a pyqtgraph item: see items.py."""

from collections.abc import Callable
from dataclasses import dataclass, field

from malaria_desktop.gui.plots.marks import Dash, Dot, Mark
from malaria_desktop.gui.state.store import Store
from malaria_desktop.numerics.arrays import Array

DragHandler = Callable[[Store, complex, complex], None]
"""Called at each move of a drag, with the store, where the drag began and where the pointer is."""


@dataclass(frozen=True)
class Rule(Mark):
    """A vertical or horizontal line across the whole data area."""

    position: float
    colour: str
    width: float
    name: str = ""
    dash: Dash | None = None
    vertical: bool = True
    drag: DragHandler | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Band(Mark):
    """A filled strip of the data area's full height, between two horizontal positions."""

    left: float
    right: float
    colour: str
    name: str = ""
    bleed: float = 0.0
    """How far it reaches past the data area, to cover a curve that runs along the edge."""
    edges: tuple[Rule, ...] = ()
    """The lines at its left and right, if it has any."""
    drag: DragHandler | None = field(default=None, compare=False)


@dataclass(frozen=True, eq=False)
class Points(Mark):
    """Many small discs, as in a scatter plot."""

    centres: Array
    colour: str
    radius: float
    name: str = ""


@dataclass(frozen=True)
class Target(Dot):
    """A dot that can be dragged."""

    drag: DragHandler | None = field(default=None, compare=False)
