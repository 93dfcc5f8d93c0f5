"""Keeping the computer awake, and its screen saver off, during a talk."""

import threading
from contextlib import suppress


class KeepAwake:
    """A request that the system neither sleep nor lock its screen. It may have no effect.

    A thread holds the request, since a desktop's answer can take seconds.
    """

    def __init__(self) -> None:
        self._release = threading.Event()

    def start(self) -> None:
        self.stop()
        self._release = threading.Event()
        threading.Thread(target=_hold_until, args=(self._release,), daemon=True).start()

    def stop(self) -> None:
        self._release.set()


def _hold_until(release: threading.Event) -> None:
    # A talk must go on, whatever the desktop answers.
    with suppress(Exception):
        # Imported here, so that the start does not wait for it.
        from wakepy import keep

        with keep.presenting(on_fail="pass"):
            release.wait()
