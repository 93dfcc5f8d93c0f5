"""The licence notices of everything in the bundle, gathered from the packages that its files came from."""

import re
import shutil
import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

_NOTICE = re.compile(r"(?i)licen[cs]e|copying|notice|authors|ofl")
_COMMON = Path("/usr/share/common-licenses")
_PREFACE = """Malaria Desktop bundles the software below, each part under its own licence.

Qt and PySide are used, unchanged, under the GNU Lesser General Public License, version 3. They are separate shared
libraries, which you may replace. Their source code, with the notices of the third-party code inside Qt, is published
by The Qt Company at download.qt.io. Qt's ICU libraries are under the Unicode licence.

The fonts Source Sans Pro (Adobe) and STIX Two Math (the STIX Fonts Project Authors) are under the SIL Open Font
License 1.1, and DejaVu Sans is under the Bitstream Vera licence.
"""


def write_notices(path: Path, entries: list[tuple[str, str, str]]) -> Path:
    sources = {Path(source) for _, source, _ in entries if source and Path(source).is_absolute()}
    sections = (
        {f"Python {sys.version.split()[0]}": _python_licence()}
        | _python_packages(sources)
        | _system_packages(sources)
    )
    # Debian's notices, and Qt's wheels, only name the licences that many share.
    named = {
        "LGPL-3",
        "GPL-3",
        *re.findall(r"common-licenses/([\w.-]*\w)", "".join(sections.values())),
    }
    sections |= {
        name: _read(_COMMON / name) for name in sorted(named) if (_COMMON / name).is_file()
    }
    text = "".join(
        f"\n{'=' * 100}\n{title}\n{'=' * 100}\n\n{body}\n" for title, body in sections.items()
    )
    path.write_text(_PREFACE + text, encoding="utf-8")
    return path


def _python_licence() -> str:
    folders = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    return next(
        _read(folder / "LICENSE.txt") for folder in folders if (folder / "LICENSE.txt").is_file()
    )


def _python_packages(sources: set[Path]) -> dict[str, str]:
    sections = {}
    for package in sorted(metadata.distributions(), key=lambda each: each.name.lower()):
        files = [Path(str(file.locate())) for file in package.files or ()]
        if not sources.isdisjoint(files) and package.name != "malaria-desktop":
            fields = ("License-Expression", "License", "Classifier")
            stated = [
                text
                for key in fields
                for text in package.metadata.get_all(key) or ()
                if key != "Classifier" or "License" in text
            ]
            notices = [
                _read(file)
                for file in files
                if _NOTICE.match(file.name) and file.suffix not in (".py", ".pyc")
            ]
            sections[f"{package.name} {package.version}"] = "\n\n".join([*stated[:1], *notices])
    return sections


def _system_packages(sources: set[Path]) -> dict[str, str]:
    system = [
        source for source in sources if source.parts[1] in ("lib", "usr") and ".so" in source.name
    ]
    if not (system and shutil.which("dpkg")):
        return (
            {"System libraries": "\n".join(sorted(source.name for source in system))}
            if system
            else {}
        )
    patterns = [f"*/{source.resolve().name}" for source in system]
    owners = subprocess.run(
        ["dpkg", "--search", *patterns], capture_output=True, text=True, check=False
    ).stdout
    notices = {
        name: Path("/usr/share/doc", name, "copyright")
        for name in sorted(re.findall(r"(?m)^([\w.+-]+):", owners))
    }
    return {
        name: _read(file) if file.is_file() else "See this Debian package's copyright file."
        for name, file in notices.items()
    }


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")
