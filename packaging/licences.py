"""The licence notices of the bundle, gathered from the packages that its files came from."""

import re
import shutil
import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

_NOTICE_FILE_NAME = re.compile(r"(?i)licen[cs]e|copying|notice|authors|ofl")
_COMMON_LICENCES = Path("/usr/share/common-licenses")
# The line above and below each section's title.
_RULE = "=" * 100
_PREFACE = (
    "Malaria Desktop bundles the software below, each part under its own licence.\n"
    "\n"
    "Qt and PySide are used, unchanged, under the GNU Lesser General Public License, version 3. "
    "They are separate shared\n"
    "libraries, which you may replace. Their source code, with the notices of the third-party "
    "code inside Qt, is published\n"
    "by The Qt Company at download.qt.io. Qt's ICU libraries are under the Unicode licence.\n"
    "\n"
    "The fonts Source Sans Pro (Adobe) and STIX Two Math (the STIX Fonts Project Authors) "
    "are under the SIL Open Font\n"
    "License 1.1, and DejaVu Sans is under the Bitstream Vera licence.\n"
)


def write_notices(path: Path, entries: list[tuple[str, str, str]]) -> Path:
    """Write the notices for PyInstaller's (destination, source, kind) entries; return `path`."""
    sources = {Path(source) for _, source, _ in entries if source and Path(source).is_absolute()}
    sections = {f"Python {sys.version.split()[0]}": _python_licence()}
    sections |= _python_package_notices(sources)
    sections |= _system_package_notices(sources)
    sections |= _common_licences("".join(sections.values()))
    text = "".join(f"\n{_RULE}\n{title}\n{_RULE}\n\n{body}\n" for title, body in sections.items())
    path.write_text(_PREFACE + text, encoding="utf-8")
    return path


def _python_licence() -> str:
    folders = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    candidates = (folder / "LICENSE.txt" for folder in folders)
    return next(_read(file) for file in candidates if file.is_file())


def _python_package_notices(sources: set[Path]) -> dict[str, str]:
    """The notices of each Python package that owns one of `sources`, by name and version."""
    sections = {}
    for package in sorted(metadata.distributions(), key=lambda each: each.name.lower()):
        files = [Path(str(file.locate())) for file in package.files or ()]
        if sources.isdisjoint(files) or package.name == "malaria-desktop":
            continue
        declared = _declared_licences(package)
        notices = [_read(file) for file in files if _is_notice(file)]
        sections[f"{package.name} {package.version}"] = "\n\n".join([*declared[:1], *notices])
    return sections


def _declared_licences(package: metadata.Distribution) -> list[str]:
    """What a package's metadata says of its licence, the most specific field first."""
    return [
        text
        for key in ("License-Expression", "License", "Classifier")
        for text in package.metadata.get_all(key) or ()
        if key != "Classifier" or "License" in text
    ]


def _is_notice(file: Path) -> bool:
    return bool(_NOTICE_FILE_NAME.match(file.name)) and file.suffix not in (".py", ".pyc")


def _system_package_notices(sources: set[Path]) -> dict[str, str]:
    """The copyright file of each Debian package that owns a library among `sources`.

    Without dpkg, the libraries are only listed.
    """
    libraries = [
        source for source in sources if source.parts[1] in ("lib", "usr") and ".so" in source.name
    ]
    if not libraries:
        return {}
    if not shutil.which("dpkg"):
        return {"System libraries": "\n".join(sorted(library.name for library in libraries))}
    patterns = [f"*/{library.resolve().name}" for library in libraries]
    search = subprocess.run(
        ["dpkg", "--search", *patterns], capture_output=True, text=True, check=False
    )
    packages = sorted(re.findall(r"(?m)^([\w.+-]+):", search.stdout))
    files = {name: Path("/usr/share/doc", name, "copyright") for name in packages}
    return {
        name: _read(file) if file.is_file() else "See this Debian package's copyright file."
        for name, file in files.items()
    }


def _common_licences(notices: str) -> dict[str, str]:
    """The full texts of the widely shared licences, which Debian's notices and Qt only name."""
    names = {"LGPL-3", "GPL-3", *re.findall(r"common-licenses/([\w.-]*\w)", notices)}
    files = {name: _COMMON_LICENCES / name for name in sorted(names)}
    return {name: _read(file) for name, file in files.items() if file.is_file()}


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")
