"""Reading text as people save it, and writing files so that a failure loses nothing."""

import codecs
import os
import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message

MAX_BYTES = 10_000_000


class _ReadOnlyError(PermissionError):
    """The file to be replaced is write-protected."""


def read_bytes(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            # Opening a pipe or a device could wait for ever.
            raise InputError(Message("is not a file; choose one."))
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(
            Message("cannot be read ({reason}); check the name.", reason=str(error.strerror))
        ) from None
    if len(data) > MAX_BYTES:
        raise InputError(
            Message("is larger than {limit} MB; choose a smaller file.", limit=MAX_BYTES // 10**6)
        )
    return data


def read_text(path: Path) -> str:
    return decode_text(read_bytes(path))


def decode_text(data: bytes, fallback: Callable[[bytes], str] | None = None) -> str:
    """UTF-8, -16 or -32, with or without a byte-order mark, and any line ends. `fallback` reads any other text."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        if fallback is None:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                Message("line {line} is not UTF-8 text; save the file as UTF-8.", line=line)
            ) from None
        text = fallback(data)
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def write_bytes(path: Path, data: bytes) -> None:
    with atomic_write(path) as file:
        file.write(data)


@contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is whole."""
    try:
        if path.exists() and not path.is_file() and not path.is_dir():
            # A device or a pipe must be written to, never replaced.
            with path.open("wb") as file:
                yield file
        else:
            with _draft_of(path.resolve()) as file:
                yield file
    except OSError as error:
        reason: Message | str = error.strerror or str(error)
        if isinstance(error, _ReadOnlyError):
            reason = Message("the file is read-only")
        message = Message(
            "{path} cannot be written ({reason}); choose another place.",
            path=str(path),
            reason=reason,
        )
        raise InputError(message) from None


@contextmanager
def _draft_of(path: Path) -> Iterator[BinaryIO]:
    if path.is_file() and not os.access(path, os.W_OK):
        # Renaming over it would succeed, and undo the protection that its owner gave it.
        raise _ReadOnlyError
    draft = path.parent / f".{secrets.token_hex(6)}.part"
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # There may be no old file, and USB sticks have no modes.
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()
