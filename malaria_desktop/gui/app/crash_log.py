"""The handler of unexpected exceptions, which logs them and lets the program go on."""

import logging
import sys
from collections.abc import Callable
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from malaria_desktop import __version__
from malaria_desktop.model.language import tr

_log = logging.getLogger("malaria_desktop")

# At this size the log is rotated. One older file is kept.
_MAX_LOG_BYTES = 500_000

_ExceptionInfo = tuple[type[BaseException], BaseException, TracebackType | None]


def install_exception_hook(log_file: Path, notify: Callable[[str], object]) -> None:
    """Log each uncaught exception in `log_file`, and call `notify` with a message for the user."""

    def hook(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        message = tr("Something went wrong, but you can carry on. The details could not be saved.")
        # The disk may be full or read-only, which must not interrupt a lecture.
        with suppress(OSError):
            _append_to_log(log_file, (kind, error, trace))
            message = tr(
                "Something went wrong, but you can carry on. The details are in {path}"
            ).format(path=log_file)
        notify(message)

    sys.excepthook = hook


def _append_to_log(log_file: Path, exception: _ExceptionInfo) -> None:
    log_file.parent.mkdir(parents=True, exist_ok=True)
    handler = RotatingFileHandler(
        log_file, maxBytes=_MAX_LOG_BYTES, backupCount=1, encoding="utf-8"
    )
    handler.setFormatter(logging.Formatter(f"%(asctime)s version {__version__}: %(message)s"))
    _log.addHandler(handler)
    try:
        _log.error("unexpected exception", exc_info=exception)
    finally:
        _log.removeHandler(handler)
        handler.close()
