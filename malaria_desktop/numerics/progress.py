"""How long work tells of its progress, and is cancelled."""

from collections.abc import Callable

Report = Callable[[float, object], None]
"""Takes the share that is done and the answer so far, or None. It raises Superseded to stop the work."""


class Superseded(Exception):
    """Raised inside work that nobody wants any more."""


def quietly(_done: float, _answer: object) -> None:
    """A Report for when only the final answer matters."""
