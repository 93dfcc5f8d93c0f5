"""Install the Windows build, try it and uninstall it. This runs on Windows, or under Wine.

It refuses to run where Malaria Desktop is already installed.
"""

import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

import pefile
from installer import INSTALLER, VERSION

assert sys.platform == "win32"
import winreg  # noqa: E402 - The assertion tells mypy to stop here on other systems.

_PROGRAMS = ("malaria-desktop.exe", "Malaria Desktop.exe")
_FOLDER = Path(os.environ["LOCALAPPDATA"], "Programs", "Malaria Desktop")
_SHORTCUT = Path(os.environ["APPDATA"], "Microsoft/Windows/Start Menu/Programs/Malaria Desktop.lnk")
_EXTENSION_KEY = r"Software\Classes\.malaria"
_UNINSTALL_KEY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\MalariaDesktop"
_FAILURE_LOG = Path(tempfile.gettempdir(), "malaria-desktop-failure.txt")
_UNINSTALL_SECONDS = 120


def main() -> None:
    if _registry_text(_UNINSTALL_KEY, "DisplayName"):
        sys.exit("Malaria Desktop is installed here. Uninstall it before this check.")
    _check("the installer runs", subprocess.call([INSTALLER, "/S"]) == 0)
    own_file = _FOLDER / "my lesson.malaria"
    own_file.touch()
    try:
        _check_installation(own_file)
    finally:
        # It copies itself elsewhere and returns at once.
        subprocess.call(_registry_text(_UNINSTALL_KEY, "QuietUninstallString"))
        _wait_until(lambda: not _registry_text(_UNINSTALL_KEY, "DisplayName"))
        left = list(_FOLDER.iterdir())
        own_file.unlink(missing_ok=True)
    _check("uninstalling leaves only the user's own file", left == [own_file])
    _check("the Start menu entry is gone", not _SHORTCUT.exists())
    _check("the association is gone", not _registry_text(_EXTENSION_KEY))


def _check_installation(own_file: Path) -> None:
    stale = _FOLDER / "_internal" / "stale.dll"
    stale.touch()
    _check("it installs over itself", subprocess.call([INSTALLER, "/S"]) == 0)
    _check("that clears the old libraries only", own_file.exists() and not stale.exists())
    installed = {path for path in _FOLDER.rglob("*") if path.is_file()}
    extra = {own_file, _FOLDER / "Uninstall.exe"}
    _check("it installs the files that the zip holds", installed - extra == _zipped_files())
    _check("there is a Start menu entry", _SHORTCUT.is_file())
    file_type = _registry_text(_EXTENSION_KEY)
    command = _registry_text(rf"Software\Classes\{file_type}\shell\open\command")
    _check(".malaria files open in it", command == f'"{_FOLDER / _PROGRAMS[1]}" "%1"')
    licences = (_FOLDER / "LICENCES.txt").read_text(encoding="utf-8")
    _check("it carries the LGPL", "GNU LESSER GENERAL PUBLIC LICENSE" in licences)
    # The build must not lean on the Python that made it.
    system = os.environ["SYSTEMROOT"]
    environment = os.environ | {"PATH": rf"{system}\system32;{system}", "PYTHONPATH": ""}
    for name in _PROGRAMS:
        _check(f"{name} states its version", _product_version(_FOLDER / name) == VERSION)
        _FAILURE_LOG.unlink(missing_ok=True)
        status = subprocess.call([_FOLDER / name, "selftest"], env=environment)
        if _FAILURE_LOG.exists():
            print(_FAILURE_LOG.read_text(encoding="utf-8"))
        _check(f"{name} passes its self-test", status == 0)


def _zipped_files() -> set[Path]:
    """Where the files of the portable zip would lie if they were installed."""
    with zipfile.ZipFile(str(INSTALLER).replace("-setup.exe", ".zip")) as archive:
        names = [name for name in archive.namelist() if not name.endswith("/")]
    return {_FOLDER.joinpath(*name.split("/")[1:]) for name in names}


def _product_version(program: Path) -> str:
    with pefile.PE(program) as executable:
        tables = [each for each in executable.FileInfo[0] if each.Key == b"StringFileInfo"]
        return tables[0].StringTable[0].entries[b"ProductVersion"].decode()


def _registry_text(key: str, name: str = "") -> str:
    """A value of the current user's, or nothing if there is none."""
    try:
        with winreg.OpenKey(winreg.HKEY_CURRENT_USER, key) as opened:
            return winreg.QueryValueEx(opened, name)[0]
    except OSError:
        return ""


def _wait_until(condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + _UNINSTALL_SECONDS
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.5)


def _check(claim: str, holds: bool) -> None:
    if not holds:
        sys.exit(f"FAILED: {claim}")
    print(f"ok: {claim}", flush=True)


if __name__ == "__main__":
    main()
