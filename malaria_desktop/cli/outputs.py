"""The check that a command does not write over the file that it reads."""

import argparse
from contextlib import suppress
from pathlib import Path

from malaria_desktop.cli.parser import PICTURE_KINDS
from malaria_desktop.files.catalogue import model_ids
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message


def check_outputs(options: argparse.Namespace) -> None:
    """Raise InputError if an output is the command's MODEL or LESSON, under any of its names."""
    source = getattr(options, "model", None) or getattr(options, "lesson", None)
    # A built-in model's id means that model, even beside a file of the same name.
    if source is None or (hasattr(options, "model") and source in model_ids()):
        return
    for kind in ("csv", *PICTURE_KINDS):
        if (output := getattr(options, kind, None)) and _is_same_file(output, source):
            message = Message(
                "{flag} would overwrite {file}, which this command reads; name another file.",
                flag=f"--{kind}",
                file=source,
            )
            raise InputError(message)


def _is_same_file(first: str, second: str) -> bool:
    with suppress(OSError, ValueError):
        return Path(first).samefile(second)
    return False
