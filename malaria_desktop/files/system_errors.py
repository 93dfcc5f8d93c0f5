"""The operating system's errors as messages. Python gives them only in English."""

import errno

from malaria_desktop.model.messages import Message

_REASONS = {
    errno.EACCES: Message("Permission denied"),
    errno.EDQUOT: Message("Disk quota exceeded"),
    errno.EFBIG: Message("File too large"),
    errno.EINVAL: Message("Invalid argument"),
    errno.EIO: Message("Input/output error"),
    errno.EISDIR: Message("Is a directory"),
    errno.ENAMETOOLONG: Message("File name too long"),
    errno.ENOENT: Message("No such file or directory"),
    errno.ENOSPC: Message("No space left on device"),
    errno.ENOTDIR: Message("Not a directory"),
    errno.EPERM: Message("Operation not permitted"),
    errno.EROFS: Message("Read-only file system"),
}


def reason_of(error: OSError) -> Message | str:
    """Why a file could not be read or written. A rare reason is left in the system's words."""
    return _REASONS.get(error.errno or 0) or error.strerror or str(error)
