"""The Windows installer, which NSIS makes from a built folder. It runs on Linux too."""

import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VERSION: str = runpy.run_path(str(ROOT / "malaria_desktop" / "__init__.py"))["__version__"]
INSTALLER = ROOT / "dist" / f"malaria-desktop-{VERSION}-windows-amd64-setup.exe"
WINE_SUBFOLDER = "wine"
"""The folder in build/ and in dist/ that keeps a build under Wine apart from the Linux one."""


def make_installer(subfolder: str = "") -> int:
    """Pack the build in `subfolder` of dist/ as INSTALLER, and return the exit code."""
    # NSIS's own installer does not add it to the path.
    usual_place = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS")
    makensis = shutil.which("makensis") or shutil.which("makensis", path=usual_place)
    if not makensis:
        message = "The installer needs NSIS. Run `winget install NSIS.NSIS`, then build again."
        print(message, file=sys.stderr)
        return 1
    definitions = {
        "VERSION": VERSION,
        "FOLDER": ROOT / "dist" / subfolder / "malaria-desktop",
        "ICON": ROOT / "build" / subfolder / "icon.ico",
        "OUTPUT": INSTALLER,
    }
    options = [f"-D{name}={value}" for name, value in definitions.items()]
    script = Path(__file__).with_name("installer.nsi")
    status = subprocess.call([makensis, "-V2", "-WX", "-INPUTCHARSET", "UTF8", *options, script])
    if not status:
        print(f"{INSTALLER}: {INSTALLER.stat().st_size / 1e6:.0f} MB")
    return status
