"""The worker process, and the messages that pass through its pipes.

Only this program's own two processes are ever at the ends, so the messages can be pickles.
"""

import os
import pickle
import queue
import signal
import struct
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

from malaria_desktop.model.errors import UserError
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.progress import Cancelled, ProgressCallback

_LENGTH = struct.Struct("<Q")
_PROGRESS_SECONDS = 0.05


@dataclass(frozen=True)
class Job:
    """The call function(report, scenario, *arguments). The function must be one that can be imported without Qt."""

    function: Callable[..., object]
    scenario: Scenario
    arguments: tuple[object, ...] = ()

    def run(self, report: ProgressCallback) -> object:
        return self.function(report, self.scenario, *self.arguments)

    def resembles(self, other: "Job") -> bool:
        """Whether an answer to one can stand in for an answer to the other, until that arrives."""
        return self.function is other.function and self.scenario.model is other.scenario.model


@dataclass(frozen=True)
class Reply:
    """`error` is for the user; `crash` is the traceback of a fault."""

    number: int
    done: float
    answer: object = None
    final: bool = False
    error: UserError | None = None
    crash: str = ""


def pack(message: object) -> bytes:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return _LENGTH.pack(len(data)) + data


def unpack(buffer: bytearray) -> Iterator[Any]:
    """Take each whole message off the front of `buffer`."""
    while len(buffer) >= _LENGTH.size and len(buffer) >= (
        end := _LENGTH.size + _LENGTH.unpack_from(buffer)[0]
    ):
        data = buffer[_LENGTH.size : end]
        del buffer[:end]
        yield pickle.loads(data)


def serve() -> int:
    """Answer (number, job or None) messages. A newer one stops the work on an older one at its next report."""
    if sys.platform != "win32":
        os.nice(5)
        # Ctrl+C in a terminal is the window's to act on.
        os.setpgrp()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    waiting: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(waiting,), daemon=True).start()
    with os.fdopen(os.dup(1), "wb") as output:
        # Whatever a library prints must not land among the replies.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        buffer = bytearray()
        while True:
            buffer += waiting.get()
            while not waiting.empty():
                buffer += waiting.get()
            for number, job in list(unpack(buffer))[-1:]:
                _answer(number, job, output, waiting.empty)


def _listen(waiting: queue.SimpleQueue[bytes]) -> None:
    with os.fdopen(0, "rb", buffering=0) as pipe:
        while data := pipe.read(1 << 20):
            waiting.put(data)
    # The window has gone, however it went.
    os._exit(0)


def _answer(number: int, job: Job | None, output: BinaryIO, wanted: Callable[[], bool]) -> None:
    began = sent = time.monotonic()
    shown = False

    def send(reply: Reply) -> None:
        output.write(pack(reply))
        output.flush()

    def report(done: float, answer: object) -> None:
        nonlocal sent, shown
        if answer is not None or time.monotonic() - sent > _PROGRESS_SECONDS:
            send(Reply(number, done, answer))
            sent, shown = time.monotonic(), shown or answer is not None
        # Giving way before anything is shown would leave the view frozen for as long as a drag lasts.
        if not wanted() and (shown or time.monotonic() - began > 0.25):
            raise Cancelled

    try:
        send(Reply(number, 0.0))
        send(Reply(number, 1.0, job and job.run(report), final=True))
    except Cancelled:
        return
    except UserError as error:
        send(Reply(number, 1.0, final=True, error=error))
    except Exception:  # noqa: BLE001 - The window reports it, and this process must outlive it.
        send(Reply(number, 1.0, final=True, crash=traceback.format_exc()))
