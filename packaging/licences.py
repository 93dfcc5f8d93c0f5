"""The licences of the bundle, gathered from the packages that its files came from.

A build fails if it would hold a package or a library without the full text of its licence.
"""

import json
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from ziafont import Font

_NOTICE_FILE_NAME = re.compile(r"(?i)licen[cs]e|copying|notice|authors|ofl")
_NOT_TEXT_SUFFIXES = (".py", ".pyc", ".rtf", ".docx", ".pdf")
_DEBIAN_LICENCES = Path("/usr/share/common-licenses")
_OWN_TEXTS = Path(__file__).with_name("licence_texts")
# The files in _OWN_TEXTS for the packages whose wheels only name their licences.
_SUPPLIED_TEXTS = {
    "pyside6_essentials": ("LGPL-3.0", "GPL-3.0", "ICU"),
    "shiboken6": ("LGPL-3.0",),
    "latex2mathml": ("latex2mathml", "LPPL-1.3c"),
}
# The shortest licence in common use, 0BSD, has about 600 characters. Less is only a name or a link.
_MIN_LICENCE_CHARACTERS = 500
# The line above and below each section's title.
_RULE = "=" * 100
_PREFACE = (
    "Malaria Desktop bundles the software below, each part under its own licence.\n"
    "\n"
    "Qt and PySide are used, unchanged, under the GNU Lesser General Public License, version 3. "
    "They are separate shared\n"
    "libraries, which you may replace. Their source code, with the notices of the third-party "
    "code inside Qt, is published\n"
    "by The Qt Company at download.qt.io.\n"
)


@dataclass(frozen=True)
class Part:
    """Something that is bundled under a licence: its name, the files that it owns, and the text."""

    title: str
    files: set[Path]
    text: str


def write_notices(path: Path, entries: Iterable[tuple[str, str, str]]) -> Path:
    """Write the licences for PyInstaller's (destination, source, kind) entries; return `path`.

    Exits with a message if one is missing.
    """
    kinds = {Path(source): kind for _, source, kind in entries if Path(source).is_absolute()}
    sources = set(kinds)
    libraries = {source for source, kind in kinds.items() if kind in ("BINARY", "EXTENSION")}
    parts = [_python(libraries), *_python_packages(sources), *_conda_packages(libraries)]
    parts += _debian_packages(libraries.difference(*(part.files for part in parts)))
    missing = [part.title for part in parts if len(part.text) < _MIN_LICENCE_CHARACTERS]
    missing += sorted(map(str, libraries.difference(*(part.files for part in parts))))
    if missing:
        sys.exit(
            "The build must carry the full text of every licence, and found none for: "
            f"{', '.join(missing)}. See docs/development/building.md."
        )
    sections = {part.title: part.text for part in parts}
    sections |= {font.name: _font_notice(font) for font in sorted(sources) if font.suffix == ".ttf"}
    # Debian's notices only name the widely shared licences.
    for name in sorted(set(re.findall(r"common-licenses/([\w.-]*\w)", "".join(sections.values())))):
        if (_DEBIAN_LICENCES / name).is_file():
            sections[name] = _read(_DEBIAN_LICENCES / name)
    text = "".join(f"\n{_RULE}\n{title}\n{_RULE}\n\n{body}\n" for title, body in sections.items())
    path.write_text(_PREFACE + text, encoding="utf-8")
    return path


def _python(libraries: set[Path]) -> Part:
    """Python itself, with the libraries that are installed in its own folders."""
    standard_library, prefix = Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix)
    # conda's Python for Windows uses the second name.
    names = ("LICENSE.txt", "LICENSE_PYTHON.txt")
    candidates = [folder / name for folder in (standard_library, prefix) for name in names]
    # A system's Python shares its prefix with libraries under other licences.
    home = standard_library if prefix in (Path("/usr"), Path("/usr/local")) else prefix
    own = {
        library
        for library in libraries
        if (library.is_relative_to(home) and "site-packages" not in library.parts)
        or library.name.startswith("libpython")
    }
    text = next((_read(file) for file in candidates if file.is_file()), "")
    return Part(f"Python {sys.version.split()[0]}", own, text)


def _python_packages(sources: set[Path]) -> Iterator[Part]:
    """Each Python package that owns one of `sources`."""
    for package in sorted(metadata.distributions(), key=lambda each: each.name.lower()):
        files = [Path(str(file.locate())) for file in package.files or ()]
        if sources.isdisjoint(files) or package.name == "malaria-desktop":
            continue
        supplied = _SUPPLIED_TEXTS.get(package.name.lower().replace("-", "_"), ())
        notices = [_OWN_TEXTS / f"{name}.txt" for name in supplied]
        notices = notices or [file for file in files if _NOTICE_FILE_NAME.match(file.name)]
        yield Part(f"{package.name} {package.version}", set(files), _joined(notices))


def _conda_packages(libraries: set[Path]) -> Iterator[Part]:
    """Where Python is conda's, each of conda's other packages that owns one of `libraries`."""
    prefix = Path(sys.base_prefix)
    for record in sorted(prefix.glob("conda-meta/*.json")):
        package = json.loads(_read(record))
        files = {prefix / name for name in package["files"]}
        if package["name"] != "python" and not libraries.isdisjoint(files):
            notices = sorted(Path(package["extracted_package_dir"], "info/licenses").rglob("*"))
            yield Part(f"{package['name']} {package['version']}", files, _joined(notices))


def _debian_packages(libraries: set[Path]) -> Iterator[Part]:
    """Where the system is Debian or derived from it, each package that owns one of `libraries`."""
    if not libraries or not shutil.which("dpkg"):
        return
    patterns = [f"*/{library.resolve().name}" for library in libraries]
    search = subprocess.run(
        ["dpkg", "--search", *patterns], capture_output=True, text=True, check=False
    )
    owned: dict[str, set[str]] = {}
    for package, file_name in re.findall(r"(?m)^([\w.+-]+):.*/(.+)$", search.stdout):
        owned.setdefault(package, set()).add(file_name)
    for package, names in sorted(owned.items()):
        files = {library for library in libraries if library.resolve().name in names}
        yield Part(package, files, _joined([Path("/usr/share/doc", package, "copyright")]))


def _font_notice(path: Path) -> str:
    """What a font says of its copyright and licence. Source Sans Pro's package has the full OFL."""
    names = Font(path).info.names
    return f"{names.copyright}\n\n{names.license}"


def _joined(files: Iterable[Path]) -> str:
    texts = (each for each in files if each.suffix.lower() not in _NOT_TEXT_SUFFIXES)
    return "\n\n".join(_read(file) for file in texts if file.is_file())


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")
