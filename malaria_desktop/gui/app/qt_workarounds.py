"""Workarounds for faults in how PySide and Python work together."""

import gc
from collections.abc import Callable, Iterator
from functools import wraps
from types import FunctionType

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QGraphicsItem, QGraphicsScene, QGraphicsView
from shiboken6 import Shiboken

_GUARDED_PACKAGES = ("malaria_desktop.", "pyqtgraph.")
_SCENE_CLASSES = (QGraphicsItem, QGraphicsScene, QGraphicsView)

# How often to check whether a garbage collection is due.
_COLLECTION_MILLISECONDS = 250
# Python 3.11's own threshold: this many more allocations than deallocations.
_ALLOCATIONS_PER_COLLECTION = 700
# A full collection follows this many of the youngest generation.
_YOUNG_COLLECTIONS_PER_FULL = 4
# Collecting the oldest generation collects the younger ones too.
_YOUNGEST_GENERATION = 0
_OLDEST_GENERATION = 2


class _SceneErrors:
    """The first exception raised in nested calls to graphics views, scenes and items."""

    def __init__(self) -> None:
        self._depth = 0
        self._first: Exception | None = None

    def deferring(self, method: Callable[..., object]) -> Callable[..., object]:
        """Wrap `method` so that an exception in it is raised by the outermost wrapped call."""

        @wraps(method)
        def guarded(*arguments: object, **options: object) -> object:
            result = None
            self._depth += 1
            try:
                result = method(*arguments, **options)
            except Exception as error:  # noqa: BLE001 - It is raised below.
                self._first = self._first or error
            finally:
                self._depth -= 1
            if self._first and not self._depth:
                first, self._first = self._first, None
                raise first
            return result

        return guarded


_scene_errors = _SceneErrors()


def guard_overrides() -> None:
    """Make it safe for an exception to leave a Python override of a Qt virtual method.

    Python 3.11 creates the object for a built-in error, such as a division by zero, only when
    something catches it. PySide 6.12 assumes that the object exists, and the process crashes.
    Catching the error and raising it again is enough. Only classes defined so far are guarded.

    An error is also left set while Qt goes on to a scene's other items, and PySide then frees their
    methods. So an error in a scene's painting or events waits until the outermost such call ends.

    test_qt_workarounds.py fails once the pinned PySide no longer needs this.
    """
    for kind in _qt_subclasses():
        if not kind.__module__.startswith(_GUARDED_PACKAGES):
            continue
        qt_bases = [base for base in kind.__mro__ if base.__module__.startswith("PySide6.")]
        for name, method in list(vars(kind).items()):
            overrides = not name.startswith("_") and any(name in vars(base) for base in qt_bases)
            if overrides and isinstance(method, FunctionType) and not hasattr(method, "guarded"):
                is_handler = name in ("paint", "render") or name.endswith("Event")
                defers = is_handler and issubclass(kind, _SCENE_CLASSES)
                guarded = _scene_errors.deferring(method) if defers else _guarded(method)
                vars(guarded)["guarded"] = True
                setattr(kind, name, guarded)


def collect_garbage_on_gui_thread(parent: QObject) -> None:
    """Replace Python's automatic garbage collection with a timer.

    Python collects on whichever thread happens to allocate, but a QObject must be destroyed on its
    own thread.
    """
    if gc.isenabled():
        gc.disable()
        timer = QTimer(parent, interval=_COLLECTION_MILLISECONDS)
        timer.timeout.connect(_collect_garbage)
        timer.start()


def _qt_subclasses() -> Iterator[type]:
    """Every Qt class that has been loaded, and every Python class derived from one."""
    waiting: list[type] = [Shiboken.Object]
    seen = set[type]()
    while waiting:
        kind = waiting.pop()
        if kind not in seen:
            seen.add(kind)
            waiting += type.__subclasses__(kind)
            yield kind


def _guarded(method: Callable[..., object]) -> Callable[..., object]:
    """Wrap `method` to catch and re-raise any exception."""

    @wraps(method)
    def guarded(*arguments: object, **options: object) -> object:
        try:
            return method(*arguments, **options)
        except BaseException:
            raise

    return guarded


def _collect_garbage() -> None:
    allocations, young_collections, _ = gc.get_count()
    if allocations > _ALLOCATIONS_PER_COLLECTION:
        full_is_due = young_collections >= _YOUNG_COLLECTIONS_PER_FULL
        gc.collect(_OLDEST_GENERATION if full_is_due else _YOUNGEST_GENERATION)
