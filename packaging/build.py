"""Make the standalone program and its archive in dist/, and on Windows its installer.

This script runs inside the project's environment, through `launch.py build`.
"""

import argparse
import lzma
import platform
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

from installer import WINE_SUBFOLDER, make_installer
from PIL import Image
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from malaria_desktop import __version__
from malaria_desktop.files.catalogue import ICON

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
DIST = ROOT / "dist"
NAME = "malaria-desktop"
# A Linux build fails if it is larger than this.
MAX_UNPACKED_MB = 280
MAX_ARCHIVE_MB = 75

_ICON_PIXELS = 512
# xz's default level, with a dictionary large enough to find what the libraries have in common.
_XZ_PRESET = 6
_XZ_DICTIONARY_BYTES = 64 * 1024 * 1024
_BYTES_PER_MB = 1e6


def main() -> int:
    """Build, print the sizes, and return the exit code."""
    parser = argparse.ArgumentParser(prog="launch.py build")
    parser.add_argument(
        "--onefile", action="store_true", help="make a single file, in dist/onefile"
    )
    # Then launch.py makes the installer, outside Wine.
    parser.add_argument("--under-wine", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    one_file = options.onefile
    subfolder = WINE_SUBFOLDER if options.under_wine else ""
    work = BUILD / subfolder
    work.mkdir(parents=True, exist_ok=True)
    _draw_icons(work)
    target = DIST / ("onefile" if one_file else subfolder)
    if status := _run_pyinstaller(work, target, one_file):
        return status
    folder = target if one_file else target / NAME
    shutil.copy(work / "LICENCES.txt", folder)
    if one_file:
        print(f"{folder}: {_megabytes(folder):.0f} MB")
        return 0
    archive = _archive(DIST / "Malaria Desktop.app" if sys.platform == "darwin" else folder)
    unpacked_mb = _megabytes(folder)
    archive_mb = _megabytes(archive)
    print(f"{folder}: {unpacked_mb:.0f} MB\n{archive}: {archive_mb:.0f} MB")
    too_large = unpacked_mb > MAX_UNPACKED_MB or archive_mb > MAX_ARCHIVE_MB
    if sys.platform == "linux" and too_large:
        message = f"That is over the limits of {MAX_UNPACKED_MB} and {MAX_ARCHIVE_MB} MB."
        print(message, file=sys.stderr)
        return 1
    return make_installer() if sys.platform == "win32" and not options.under_wine else 0


def _run_pyinstaller(work: Path, target: Path, one_file: bool) -> int:
    command = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--clean"]
    command += ["--log-level", "ERROR"]
    command += ["--distpath", str(target), "--workpath", str(work)]
    # What follows "--" is passed to the spec file.
    command += [str(ROOT / "packaging" / f"{NAME}.spec"), "--"]
    if one_file:
        command.append("--onefile")
    return subprocess.call(command)


def _draw_icons(folder: Path) -> None:
    """Write icon.png in `folder`, and icon.ico for Windows."""
    image = QImage(_ICON_PIXELS, _ICON_PIXELS, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON)).render(painter)
    image.save(str(folder / "icon.png"))
    with Image.open(folder / "icon.png") as picture:
        picture.save(folder / "icon.ico")


def _archive(folder: Path) -> Path:
    """Pack `folder` as a zip file on Windows and a tar.xz elsewhere, and return that file."""
    stem = DIST / f"{NAME}-{__version__}-{platform.system().lower()}-{platform.machine().lower()}"
    if sys.platform == "win32":
        return Path(shutil.make_archive(str(stem), "zip", folder.parent, folder.name))
    path = Path(f"{stem}.tar.xz")
    # Most of it is machine code, which the x86 filter makes more compressible.
    filters = [
        {"id": lzma.FILTER_X86},
        {"id": lzma.FILTER_LZMA2, "preset": _XZ_PRESET, "dict_size": _XZ_DICTIONARY_BYTES},
    ]
    with (
        lzma.open(path, "wb", filters=filters) as packed,
        tarfile.open(fileobj=packed, mode="w") as archive,
    ):
        archive.add(folder, folder.name, filter=_without_owner)
    return path


def _without_owner(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    entry.uid = entry.gid = 0
    entry.uname = entry.gname = ""
    return entry


def _megabytes(path: Path) -> float:
    """The size of a file, or of all the files in a folder."""
    files = (each for each in (path, *path.rglob("*")) if not each.is_dir())
    return sum(file.lstat().st_size for file in files) / _BYTES_PER_MB


if __name__ == "__main__":
    sys.exit(main())
