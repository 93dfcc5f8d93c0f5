"""Progress reports and cancellation for long computations."""

from collections.abc import Callable
from typing import TypeVar

_Answer = TypeVar("_Answer")

ProgressCallback = Callable[[float, _Answer | None], None]
"""A function that takes the fraction done, and a provisional answer or None.

It raises Cancelled to stop the work.
"""


class Cancelled(Exception):
    """The exception that stops work whose result is no longer wanted."""


def ignore_progress(_done: float, _answer: object) -> None:
    """A ProgressCallback for when only the final answer matters."""
