"""An unexpected exception goes to a log and a notice, and the program goes on."""

import logging
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import FunctionType, TracebackType

from shiboken6 import Shiboken

from malaria_desktop import __version__
from malaria_desktop.model.language import tr

_log = logging.getLogger("malaria_desktop")


def guard_overrides() -> None:
    """Make it safe for an exception to leave a method that Qt calls, in every Qt class that Python has defined so far.

    Python 3.11 makes the object for a built-in error, such as a division by zero, only when something catches it.
    PySide 6.12 takes for granted that the object exists, and the process dies. Catching and raising again is enough.
    """
    classes, seen = [Shiboken.Object], set[type]()
    while classes:
        seen.add(kind := classes.pop())
        classes += [each for each in type.__subclasses__(kind) if each not in seen]
        if kind.__module__.startswith(("malaria_desktop.", "pyqtgraph.")):
            bases = [base for base in kind.__mro__ if base.__module__.startswith("PySide6.")]
            for name, method in list(vars(kind).items()):
                fresh = (
                    isinstance(method, FunctionType)
                    and name[0] != "_"
                    and not hasattr(method, "guarded")
                )
                if fresh and any(name in vars(base) for base in bases):
                    setattr(kind, name, _guarded(method))


def _guarded(method: Callable[..., object]) -> Callable[..., object]:
    @wraps(method)
    def guarded(*arguments: object, **options: object) -> object:
        try:
            return method(*arguments, **options)
        except BaseException:
            raise

    vars(guarded)["guarded"] = True
    return guarded


def install_exception_hook(log_file: Path, tell: Callable[[str], object]) -> None:
    def hook(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        message = tr("Something went wrong, but you can carry on. The details could not be saved.")
        # The disk may be full or read-only, and the lecture still goes on.
        with suppress(OSError):
            log_file.parent.mkdir(parents=True, exist_ok=True)
            handler = RotatingFileHandler(
                log_file, maxBytes=500_000, backupCount=1, encoding="utf-8"
            )
            handler.setFormatter(
                logging.Formatter(f"%(asctime)s version {__version__}: %(message)s")
            )
            _log.addHandler(handler)
            try:
                _log.error("unexpected exception", exc_info=(kind, error, trace))
            finally:
                _log.removeHandler(handler)
                handler.close()
            message = tr(
                "Something went wrong, but you can carry on. The details are in {path}"
            ).format(path=log_file)
        tell(message)

    sys.excepthook = hook
