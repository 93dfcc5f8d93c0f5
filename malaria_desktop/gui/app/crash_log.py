"""An unexpected exception goes to a log and a notice, and the program goes on."""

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
