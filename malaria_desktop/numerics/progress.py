"""How long work tells of its progress, and is cancelled."""

from collections.abc import Callable

ProgressCallback = Callable[[float, object], None]
"""Takes the share that is done and the answer so far, or None. It raises Superseded to stop the work."""


class Cancelled(Exception):
    """Raised inside work that nobody wants any more."""


def ignore_progress(_done: float, _answer: object) -> None:
    """A Report for when only the final answer matters."""
