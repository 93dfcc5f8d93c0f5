"""The Linux menu entry, icon and file association, in the user's own folders."""

import argparse
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from malaria_desktop.files.catalogue import ICON
from malaria_desktop.files.text import write_bytes
from malaria_desktop.jobs.launch import own_command
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message

_MIME_TYPE = "application/x-malaria-desktop"
_MIME_PACKAGE = f"""<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="{_MIME_TYPE}">
    <comment>Malaria Desktop scenario or lesson</comment>
    <sub-class-of type="text/plain"/>
    <icon name="malaria-desktop"/>
    <glob pattern="*.malaria"/>
  </mime-type>
</mime-info>
"""


def change_desktop(options: argparse.Namespace) -> None:
    if sys.platform != "linux":
        raise InputError(
            Message("this command is for Linux; elsewhere, make a shortcut to the program.")
        )
    home = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share")
    files = {
        home / "applications/malaria-desktop.desktop": _entry().encode(),
        home / "mime/packages/malaria-desktop.xml": _MIME_PACKAGE.encode(),
        home / "icons/hicolor/scalable/apps/malaria-desktop.svg": ICON.read_bytes(),
    }
    try:
        for path, content in files.items():
            if options.action == "add":
                path.parent.mkdir(parents=True, exist_ok=True)
                write_bytes(path, content)
            else:
                path.unlink(missing_ok=True)
    except OSError as error:
        message = Message(
            "{path} cannot be changed ({reason}); check its permissions.",
            path=str(error.filename),
            reason=str(error.strerror),
        )
        raise InputError(message) from None
    _refresh("update-mime-database", home / "mime")
    _refresh("update-desktop-database", home / "applications")
    if options.action == "add":
        print(
            tr(
                "Malaria Desktop is in the menu, and opens .malaria files. If you move it, run this again."
            )
        )
    else:
        print(tr("The menu entry and the file association are gone."))


def _entry() -> str:
    lines = [
        "[Desktop Entry]",
        "Type=Application",
        "Name=Malaria Desktop",
        "Comment=" + tr("Teach how malaria spreads"),
        f"Exec={' '.join(map(_quoted, own_command()))} %f",
        "Icon=malaria-desktop",
        "Terminal=false",
        "Categories=Education;Biology;",
        f"MimeType={_MIME_TYPE};",
        "StartupWMClass=malaria-desktop",
    ]
    return "\n".join(lines) + "\n"


def _quoted(argument: str) -> str:
    """The specification escapes twice: once for the command line, and once for the file."""
    return (
        '"' + re.sub(r'(["`$\\])', r"\\\1", argument).replace("\\", "\\\\").replace("%", "%%") + '"'
    )


def _refresh(tool: str, folder: Path) -> None:
    if folder.is_dir() and shutil.which(tool):
        # The system's tools must not load the libraries of a standalone build.
        environment = {
            name: value for name, value in os.environ.items() if name != "LD_LIBRARY_PATH"
        }
        subprocess.run([tool, folder], env=environment, capture_output=True, check=False)
