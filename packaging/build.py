"""Make the standalone program and its archive in dist/. It runs inside the project's environment."""

import argparse
import lzma
import platform
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from malaria_desktop import __version__
from malaria_desktop.files.catalogue import ICON

ROOT = Path(__file__).resolve().parent.parent
BUILD, DIST = ROOT / "build", ROOT / "dist"
NAME = "malaria-desktop"
MOST_UNPACKED_MB, MOST_ARCHIVE_MB = 260, 75


def main() -> int:
    parser = argparse.ArgumentParser(prog="launch.py build")
    parser.add_argument(
        "--onefile", action="store_true", help="make a single file, in dist/onefile"
    )
    one_file = parser.parse_args().onefile
    BUILD.mkdir(exist_ok=True)
    _draw_icon(BUILD / "icon.png")
    target = DIST / "onefile" if one_file else DIST
    command = [
        sys.executable,
        "-m",
        "PyInstaller",
        "--noconfirm",
        "--clean",
        "--log-level",
        "ERROR",
    ]
    command += [
        "--distpath",
        str(target),
        "--workpath",
        str(BUILD),
        str(ROOT / "packaging" / f"{NAME}.spec"),
    ]
    if status := subprocess.call([*command, "--", *["--onefile"] * one_file]):
        return status
    folder = target if one_file else DIST / NAME
    shutil.copy(BUILD / "LICENCES.txt", folder)
    if one_file:
        print(f"{folder}: {_megabytes(folder):.0f} MB")
        return 0
    archive = _archive(DIST / "Malaria Desktop.app" if sys.platform == "darwin" else folder)
    print(f"{folder}: {_megabytes(folder):.0f} MB\n{archive}: {_megabytes(archive):.0f} MB")
    if sys.platform == "linux" and (
        _megabytes(folder) > MOST_UNPACKED_MB or _megabytes(archive) > MOST_ARCHIVE_MB
    ):
        print(
            f"That is over the limits of {MOST_UNPACKED_MB} and {MOST_ARCHIVE_MB} MB.",
            file=sys.stderr,
        )
        return 1
    return 0


def _draw_icon(path: Path) -> None:
    image = QImage(512, 512, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON)).render(painter)
    image.save(str(path))


def _archive(folder: Path) -> Path:
    stem = DIST / f"{NAME}-{__version__}-{platform.system().lower()}-{platform.machine().lower()}"
    if sys.platform == "win32":
        return Path(shutil.make_archive(str(stem), "zip", DIST, folder.name))
    path = Path(f"{stem}.tar.xz")
    # Most of it is machine code, which the first filter makes more alike.
    filters = [
        {"id": lzma.FILTER_X86},
        {"id": lzma.FILTER_LZMA2, "preset": 6, "dict_size": 1 << 26},
    ]
    with (
        lzma.open(path, "wb", filters=filters) as packed,
        tarfile.open(fileobj=packed, mode="w") as archive,
    ):
        archive.add(folder, folder.name, filter=_ownerless)
    return path


def _ownerless(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
    return entry


def _megabytes(path: Path) -> float:
    return sum(each.lstat().st_size for each in (path, *path.rglob("*")) if not each.is_dir()) / 1e6


if __name__ == "__main__":
    sys.exit(main())
