"""What the standalone program leaves out, and the few libraries that PyInstaller would miss."""

import re
import subprocess
import sys
from pathlib import Path

from malaria_desktop.model.language import LANGUAGES

Entry = tuple[str, str, str]
"""An item of PyInstaller's tables of contents: (destination in the bundle, source, kind)."""

EXCLUDED_MODULES = [
    # The standard library.
    "tkinter",
    "_tkinter",
    "sqlite3",
    "ssl",
    "_ssl",
    "_hashlib",
    "readline",
    "curses",
    "lib2to3",
    "pydoc_data",
    # Tools for development and testing.
    "setuptools",
    "pkg_resources",
    "pytest",
    "_pytest",
    "hypothesis",
    "mypy",
    "pygments",
    "rich",
    "roadrunner",
    # Optional imports of the dependencies.
    "matplotlib",
    "IPython",
    "yaml",
    # Unused parts of the dependencies.
    "numpy.distutils",
    "scipy.signal",
    "scipy.io",
    "scipy.cluster",
    "scipy.odr",
    "scipy.datasets",
    "PIL.ImageTk",
    "PIL.ImageQt",
    "PIL._avif",
    "PIL._webp",
    "PIL._imagingft",
    "PIL._imagingcms",
    "PIL._imagingtk",
    "sympy.physics",
    "sympy.stats",
    "sympy.testing",
    "sympy.benchmarks",
    "sympy.categories",
    "sympy.diffgeom",
    "pyqtgraph.opengl",
    "pyqtgraph.examples",
    "pyqtgraph.jupyter",
    "PySide6.QtTest",
    "PySide6.QtNetwork",
    "PySide6.QtQml",
    "PySide6.QtQuick",
    "PySide6.QtDBus",
    "PySide6.QtUiTools",
]
_QT_LOCALES = "|".join(language.locale for language in LANGUAGES.values())
# The destinations of unused data files and Qt plugins.
_EXCLUDED_FILES = re.compile(
    rf"PySide6/(Qt/)?translations/(?!qtbase_({_QT_LOCALES})\.qm)"
    r"|pyqtgraph/(colors/maps|icons/peegee)/"
    r"|/plugins/(egldevice|generic|networkinformation|tls|platformthemes/libqgtk"
    r"|wayland-graphics|xcbglintegrations)"
    r"|/plugins/platforms/(lib)?q(eglfs|linuxfb|minimal|vkkhr|vnc|direct2d)"
    r"|/plugins/imageformats/(?!(lib)?qsvg)|virtualkeyboard|opengl32sw"
    # Windows 10 has these itself. Under Wine, they would be the stand-ins that wine.py installs.
    r"|(?i:(^|/)(ucrtbase|api-ms-win-[\w-]+|icu\w*|mscms|bcryptprimitives)\.dll$)"
)
# PyInstaller expects the graphics driver to bring these. Qt will not load without them, though it
# draws with none.
_ALWAYS_NEEDED = ("libGL.so.1", "libEGL.so.1", "libGLX.so.0", "libGLdispatch.so.0", "libxcb.so.1")


def trimmed(binaries: list[Entry], datas: list[Entry]) -> tuple[list[Entry], list[Entry]]:
    """The binaries and the data files that the bundle should hold, from those PyInstaller found."""
    binaries = _without_excluded_files(binaries)
    datas = _without_excluded_files(datas)
    if sys.platform == "linux":
        binaries = _reachable_binaries(binaries)
        # A USB stick cannot hold symbolic links, and each library has a path to its dependencies.
        datas = [(place, source, kind) for place, source, kind in datas if kind != "SYMLINK"]
    return binaries, datas


def _without_excluded_files(entries: list[Entry]) -> list[Entry]:
    return [
        (place, source, kind)
        for place, source, kind in entries
        if not _EXCLUDED_FILES.search(Path(place).as_posix())
    ]


def _reachable_binaries(binaries: list[Entry]) -> list[Entry]:
    """Python, its extension modules and Qt's plugins, with only the libraries that they link to."""
    libraries = _available_libraries(binaries)
    kept = [
        (place, source, kind)
        for place, source, kind in binaries
        if kind == "EXTENSION" or "/plugins/" in place or place.startswith("libpython")
    ]
    # A breadth-first search: the loop also visits the entries that it appends.
    for _, source, _ in kept:
        headers = subprocess.check_output(["objdump", "-p", source], text=True)
        needed = re.findall(r"NEEDED\s+(\S+)", headers)
        kept += [
            entry for entry in libraries if Path(entry[0]).name in needed and entry not in kept
        ]
    return kept


def _available_libraries(binaries: list[Entry]) -> list[Entry]:
    """The shared libraries among `binaries`, completed with the system's _ALWAYS_NEEDED."""
    listing = subprocess.check_output(["/sbin/ldconfig", "-p"], text=True)
    # Reversed, so that the first 64-bit library of each name wins.
    system_paths = dict(reversed(re.findall(r"(\S+) \(.*64.*\) => (\S+)", listing)))
    libraries = [(place, source, kind) for place, source, kind in binaries if kind == "BINARY"]
    found = {place for place, _, _ in libraries}
    missing = [name for name in _ALWAYS_NEEDED if name not in found]
    return libraries + [(name, system_paths[name], "BINARY") for name in missing]


def stripped(binaries: list[Entry], folder: Path) -> list[Entry]:
    """On Linux, replace the binaries by copies in `folder` that have no debugging symbols.

    The libraries that wheels carry are left alone, since stripping can break them.
    """
    result = []
    for place, source, kind in binaries:
        if sys.platform == "linux" and ".libs/" not in place:
            copy = folder / place
            copy.parent.mkdir(parents=True, exist_ok=True)
            subprocess.check_call(["strip", "--strip-unneeded", source, "-o", copy])
            result.append((place, str(copy), kind))
        else:
            result.append((place, source, kind))
    return result


def without_sympy_docstrings(modules: list[Entry]) -> list[Entry]:
    """Mark SymPy's modules to be compiled at optimisation level 2, which drops docstrings.

    NumPy and SciPy must keep theirs, since they build some from others.
    """
    return [
        (name, source, "PYMODULE-2" if name.startswith("sympy.") else kind)
        for name, source, kind in modules
    ]
