"""Reading text as people save it, and writing files so that a failure loses nothing."""

import codecs
import os
import re
import secrets
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from malaria_desktop.files.system_errors import reason_of
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message

# The largest file that is read.
MAX_BYTES = 10_000_000

_BYTE_ORDER_MARK = "\ufeff"
_DOS_END_OF_FILE = "\x1a"
# The random bytes in the name of a temporary file.
_TEMPORARY_NAME_BYTES = 6
# A file name that is made from a longer title keeps this many characters from the title's end.
_MAX_NAME_LENGTH = 80
# What Windows says of a rename over an open file: access denied, sharing or lock violation.
_WINDOWS_FILE_IN_USE = (5, 32, 33)
# A virus scanner or an indexer holds a new file only briefly, so a rename is tried again.
_RENAME_TRIES = 4
_RENAME_PAUSE_SECONDS = 0.05


class _ReadOnlyError(PermissionError):
    """An error that says that the file to be replaced is write-protected."""


class _InUseError(PermissionError):
    """An error that says that another program has the file to be replaced open."""


def read_bytes(path: Path) -> bytes:
    """The content of a regular file of at most MAX_BYTES. Raises InputError for anything else."""
    try:
        if path.exists() and not path.is_file():
            # Opening a pipe or a device could wait for ever.
            raise InputError(Message("is not a file; choose one."))
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except PermissionError:
        message = Message(
            "cannot be read; close it in any other program, and check that you may open it."
        )
        raise InputError(message) from None
    except OSError as error:
        message = Message("cannot be read ({reason}); check the name.", reason=reason_of(error))
        raise InputError(message) from None
    if len(data) > MAX_BYTES:
        megabytes = MAX_BYTES // 10**6
        message = Message("is larger than {limit} MB; choose a smaller file.", limit=megabytes)
        raise InputError(message)
    return data


def read_text(path: Path) -> str:
    """The text of a file, as `decode_text` reads it."""
    return decode_text(read_bytes(path))


def decode_text(data: bytes, fallback: Callable[[bytes], str] | None = None) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, and turn every kind of line end into a line feed.

    Only UTF-32 needs a byte-order mark. `fallback` decodes any other data; without it, such data
    raise InputError.
    """
    try:
        text = data.decode(_detect_encoding(data))
    except UnicodeDecodeError as error:
        if fallback is None:
            line = data.count(b"\n", 0, error.start) + 1
            message = Message("line {line} is not UTF-8 text; save the file as UTF-8.", line=line)
            raise InputError(message) from None
        text = fallback(data)
    text = text.lstrip(_BYTE_ORDER_MARK).rstrip(_DOS_END_OF_FILE)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _detect_encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark, UTF-16 shows in the zero byte of a first character that is ASCII.
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def write_bytes(path: Path, data: bytes) -> None:
    """Write a whole file with `atomic_write`."""
    with atomic_write(path) as file:
        file.write(data)


@contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    """Open a file that replaces `path` only if the block ends without an error.

    An OSError is raised as an InputError.
    """
    try:
        if path.exists() and not path.is_file() and not path.is_dir():
            # A device or a pipe must be written to, never replaced.
            with path.open("wb") as file:
                yield file
        else:
            with _replacement_for(path.resolve()) as file:
                yield file
    except _InUseError:
        message = Message(
            "{path} is open in another program; close it there and try again, "
            "or choose another name.",
            path=str(path),
        )
        raise InputError(message) from None
    except OSError as error:
        reason = reason_of(error)
        if isinstance(error, _ReadOnlyError):
            reason = Message("the file is read-only")
        message = Message(
            "{path} cannot be written ({reason}); choose another place.",
            path=str(path),
            reason=reason,
        )
        raise InputError(message) from None


@contextmanager
def _replacement_for(path: Path) -> Iterator[BinaryIO]:
    """A temporary file beside `path`, which is renamed over it once its data are on the disk."""
    if path.is_file() and not os.access(path, os.W_OK):
        # Renaming over it would succeed, and undo the protection that its owner gave it.
        raise _ReadOnlyError
    temporary = path.parent / f".{secrets.token_hex(_TEMPORARY_NAME_BYTES)}.part"
    try:
        with temporary.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        # There may be no old file, and USB sticks have no modes.
        with suppress(OSError):
            shutil.copymode(path, temporary)
        _rename_over(temporary, path)
    finally:
        with suppress(OSError):
            temporary.unlink()


def _rename_over(source: Path, target: Path) -> None:
    """Replace `target` by `source`. Raises _InUseError if Windows finds it open elsewhere."""
    for _ in range(_RENAME_TRIES):
        try:
            source.replace(target)
            return
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _WINDOWS_FILE_IN_USE or not target.is_file():
                raise
        time.sleep(_RENAME_PAUSE_SECONDS)
    raise _InUseError


def file_name(title: str, suffix: str) -> str:
    """A file name made of the letters, digits, spaces, underscores and hyphens in `title`."""
    stem = re.sub(r"[^\w -]+", "", title).strip()[-_MAX_NAME_LENGTH:]
    return (stem or "lesson") + suffix
