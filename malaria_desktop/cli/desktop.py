"""The Linux menu entry, icon and file association, in the user's own folders."""

import argparse
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from malaria_desktop.files.catalogue import ICON
from malaria_desktop.files.system_errors import reason_of
from malaria_desktop.files.text import write_bytes
from malaria_desktop.files.translations import in_each_language
from malaria_desktop.jobs.launch import own_command
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message

_MIME_TYPE = "application/x-malaria-desktop"
_COMMENT = Message("Teach how malaria spreads")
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
    """The `desktop` command: add or remove the menu entry, icon and file association."""
    if sys.platform != "linux":
        raise InputError(
            Message("this command is for Linux; elsewhere, make a shortcut to the program.")
        )
    data_home = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share")
    adding = options.action == "add"
    _change_files(data_home, adding)
    _refresh_database("update-mime-database", data_home / "mime")
    _refresh_database("update-desktop-database", data_home / "applications")
    if adding:
        confirmation = tr(
            "Malaria Desktop is in the menu, and opens .malaria files. "
            "If you move it, run this again."
        )
    else:
        confirmation = tr("The menu entry and the file association are gone.")
    print(confirmation)


def _change_files(data_home: Path, adding: bool) -> None:
    """Write the three files under `data_home`, or else delete them."""
    files = {
        data_home / "applications/malaria-desktop.desktop": _desktop_entry().encode(),
        data_home / "mime/packages/malaria-desktop.xml": _MIME_PACKAGE.encode(),
        data_home / "icons/hicolor/scalable/apps/malaria-desktop.svg": ICON.read_bytes(),
    }
    try:
        for path, content in files.items():
            if adding:
                path.parent.mkdir(parents=True, exist_ok=True)
                write_bytes(path, content)
            else:
                path.unlink(missing_ok=True)
    except OSError as error:
        message = Message(
            "{path} cannot be changed ({reason}); check its permissions.",
            path=str(error.filename),
            reason=reason_of(error),
        )
        raise InputError(message) from None


def _desktop_entry() -> str:
    """The text of the .desktop file."""
    command = " ".join(map(_quote_argument, own_command()))
    lines = [
        "[Desktop Entry]",
        "Type=Application",
        "Name=Malaria Desktop",
        f"Comment={_COMMENT.template}",
        *(f"Comment[{code}]={text}" for code, text in in_each_language(_COMMENT).items()),
        f"Exec={command} %f",
        "Icon=malaria-desktop",
        "Terminal=false",
        "Categories=Education;Biology;",
        f"MimeType={_MIME_TYPE};",
        "StartupWMClass=malaria-desktop",
    ]
    return "\n".join(lines) + "\n"


def _quote_argument(argument: str) -> str:
    """Quote an argument of the Exec key, as the Desktop Entry Specification requires."""
    # It is escaped twice: once for the command line, and once for the file.
    for_command_line = re.sub(r'(["`$\\])', r"\\\1", argument)
    for_file = for_command_line.replace("\\", "\\\\").replace("%", "%%")
    return f'"{for_file}"'


def _refresh_database(tool: str, folder: Path) -> None:
    """Run `tool` on `folder` if both exist, ignoring any failure."""
    if folder.is_dir() and shutil.which(tool):
        # The system's tools must not load the libraries of a standalone build.
        environment = dict(os.environ)
        environment.pop("LD_LIBRARY_PATH", None)
        subprocess.run([tool, folder], env=environment, capture_output=True, check=False)
