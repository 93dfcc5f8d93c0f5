"""How to start this very program again, whether it runs from source or as a standalone build."""

import sys

WORKER_FLAG = "MALARIA_DESKTOP_WORKER"
"""Set in the environment, it makes the program serve as another's worker process."""


def own_command() -> list[str]:
    """The executable and arguments that start another copy of this program."""
    if getattr(sys, "frozen", False):
        return [sys.executable]
    # -P keeps the current folder, where a stray numpy.py could lie, off the module path.
    return [sys.executable, "-P", "-m", "malaria_desktop"]
