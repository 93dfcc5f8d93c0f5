"""Jobs, and the requests and replies that pass between the window and the worker process.

Only this program's own two processes are at the ends of the pipes, so they can carry pickles.
"""

from __future__ import annotations

import pickle
import struct
from collections.abc import Callable
from dataclasses import dataclass
from typing import Concatenate, Generic, ParamSpec, TypeVar

from malaria_desktop.model.errors import UserError
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.progress import ProgressCallback

Answer = TypeVar("Answer", covariant=True)
_T = TypeVar("_T")
_Arguments = ParamSpec("_Arguments")

# Each pickle follows its length in bytes.
_LENGTH = struct.Struct("<Q")


@dataclass(frozen=True)
class Job(Generic[Answer]):
    """A call for the worker process, which returns an Answer. Make one with `Job.of`."""

    function: Callable[..., Answer]
    scenario: Scenario
    arguments: tuple[object, ...]
    keywords: dict[str, object]

    @staticmethod
    def of(
        function: Callable[Concatenate[ProgressCallback[_T], Scenario, _Arguments], _T],
        scenario: Scenario,
        /,
        *arguments: _Arguments.args,
        **keywords: _Arguments.kwargs,
    ) -> Job[_T]:
        """The call function(report, scenario, *arguments), which mypy checks as if it were direct.

        The function must be importable without Qt.
        """
        return Job(function, scenario, arguments, keywords)

    def run(self, report: ProgressCallback[Answer]) -> Answer:
        """Make the call in this process, and return its answer."""
        return self.function(report, self.scenario, *self.arguments, **self.keywords)

    def resembles(self, other: Job[object]) -> bool:
        """Whether an answer to one can stand in for an answer to the other, until that arrives."""
        return self.function is other.function and self.scenario.model is other.scenario.model


@dataclass(frozen=True)
class Request:
    """A numbered job. Without a job it only cancels the one before."""

    number: int
    job: Job[object] | None
    language: str = "en"
    """The code of the window's language, in which a job typesets formulas."""


@dataclass(frozen=True)
class Reply(Generic[Answer]):
    """Progress on the request `number`: the fraction `done`, and the answer so far if there is one.

    A `final` reply has the answer, or an `error` for the user, or the traceback of a `crash`.
    """

    number: int
    done: float
    answer: Answer | None = None
    final: bool = False
    error: UserError | None = None
    crash: str = ""


def pack(message: Request | Reply[object]) -> bytes:
    """The bytes to write to a pipe."""
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return _LENGTH.pack(len(data)) + data


def unpack(buffer: bytearray, kind: type[_T]) -> list[_T]:
    """Remove every complete message from the front of `buffer`, and return them."""
    messages = []
    while len(buffer) >= _LENGTH.size:
        end = _LENGTH.size + _LENGTH.unpack_from(buffer)[0]
        if len(buffer) < end:
            break
        data = buffer[_LENGTH.size : end]
        del buffer[:end]
        message = pickle.loads(data)
        if not isinstance(message, kind):
            raise TypeError(f"expected {kind.__name__}, not {type(message).__name__}")
        messages.append(message)
    return messages
