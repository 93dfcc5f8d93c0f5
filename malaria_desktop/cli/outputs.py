"""The check that a command does not write over the file that it reads."""

import argparse
from contextlib import suppress
from itertools import product
from pathlib import Path

from malaria_desktop.cli.parser import PICTURE_KINDS
from malaria_desktop.files.catalogue import model_ids
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message


def check_outputs(options: argparse.Namespace) -> None:
    """Raise InputError if an output is the command's MODEL, LESSON or --data, under any name."""
    sources = [getattr(options, key, None) for key in ("lesson", "data")]
    # A built-in model's id means that model, even beside a file of the same name.
    if hasattr(options, "model") and options.model not in model_ids():
        sources.append(options.model)
    for source, kind in product(filter(None, sources), ("csv", *PICTURE_KINDS)):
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
