"""The worker process: it runs the newest job that the window has sent."""

import os
import queue
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from typing import BinaryIO

from malaria_desktop.jobs.protocol import Reply, Request, pack, unpack
from malaria_desktop.model.errors import UserError
from malaria_desktop.numerics.progress import Cancelled

# The least time between two replies that carry only progress.
_PROGRESS_SECONDS = 0.05
# A job with nothing to show yet may run this long after a newer one has arrived. Otherwise the view
# would stay frozen for as long as a drag lasts.
_GRACE_SECONDS = 0.25
# Drawing comes first when both processes want the same core.
_NICENESS = 5
# The most that one read takes from the pipe.
_READ_BYTES = 1 << 20


def serve(set_language: Callable[[str], None]) -> int:
    """Answer Requests from standard input with Replies on standard output, until the input closes.

    A newer request cancels the running job at its next progress report.
    """
    if sys.platform != "win32":
        os.nice(_NICENESS)
        # Ctrl+C in a terminal is for the window to handle.
        os.setpgrp()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    received: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    # On Windows, a library that inspects descriptor 0 as it loads, as SciPy's do, would wait for
    # ever behind the thread's read.
    requests_descriptor = _take_over(0, os.O_RDONLY)
    threading.Thread(target=_read_input, args=(requests_descriptor, received), daemon=True).start()
    # Whatever a library prints must not land among the replies.
    with os.fdopen(_take_over(1, os.O_WRONLY), "wb") as output:
        buffer = bytearray()
        while True:
            buffer += received.get()
            while not received.empty():
                buffer += received.get()
            if requests := unpack(buffer, Request):
                set_language(requests[-1].language)
                _run(requests[-1], output, is_newest=received.empty)


def _take_over(descriptor: int, mode: int) -> int:
    """Return a copy of a standard stream's `descriptor`, and point that at the null device."""
    copy = os.dup(descriptor)
    os.dup2(os.open(os.devnull, mode), descriptor)
    return copy


def _read_input(descriptor: int, received: queue.SimpleQueue[bytes]) -> None:
    """Pass what a pipe carries on to `received`, and end the process when it closes."""
    with os.fdopen(descriptor, "rb", buffering=0) as pipe:
        while data := pipe.read(_READ_BYTES):
            received.put(data)
    # The window has closed or crashed.
    os._exit(0)


def _run(request: Request, output: BinaryIO, is_newest: Callable[[], bool]) -> None:
    """Run the request's job, and write its progress and its outcome to `output`."""
    number = request.number
    job = request.job
    began = last_sent = time.monotonic()
    has_answered = False

    def send(reply: Reply[object]) -> None:
        output.write(pack(reply))
        output.flush()

    def report(done: float, answer: object) -> None:
        nonlocal last_sent, has_answered
        has_answered = has_answered or answer is not None
        if answer is not None or time.monotonic() - last_sent > _PROGRESS_SECONDS:
            send(Reply(number, done, answer))
            last_sent = time.monotonic()
        if not is_newest() and (has_answered or time.monotonic() - began > _GRACE_SECONDS):
            raise Cancelled

    try:
        send(Reply(number, 0.0))
        send(Reply(number, 1.0, job.run(report) if job else None, final=True))
    except Cancelled:
        return
    except UserError as error:
        send(Reply(number, 1.0, final=True, error=error))
    except Exception:  # noqa: BLE001 - The window reports it, and this process must outlive it.
        send(Reply(number, 1.0, final=True, crash=traceback.format_exc()))
