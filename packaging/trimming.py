"""What the standalone program leaves out, and the few libraries that PyInstaller would wrongly leave out."""

import re
import subprocess
import sys
from pathlib import Path

Entry = tuple[str, str, str]
"""Its place in the bundle, where it comes from, and its kind."""

EXCLUDED_MODULES = [
    *(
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
    ),
    *(
        "setuptools",
        "pkg_resources",
        "pytest",
        "_pytest",
        "hypothesis",
        "mypy",
        "pygments",
        "rich",
        "roadrunner",
    ),
    *("matplotlib", "IPython", "yaml", "numpy.distutils"),
    *(
        "scipy.signal",
        "scipy.io",
        "scipy.cluster",
        "scipy.odr",
        "scipy.datasets",
    ),
    *(
        "PIL.ImageTk",
        "PIL.ImageQt",
        "PIL._avif",
        "PIL._webp",
        "PIL._imagingft",
        "PIL._imagingcms",
        "PIL._imagingtk",
    ),
    *(
        "sympy.physics",
        "sympy.stats",
        "sympy.testing",
        "sympy.benchmarks",
        "sympy.categories",
        "sympy.diffgeom",
    ),
    *("pyqtgraph.opengl", "pyqtgraph.examples", "pyqtgraph.jupyter"),
    *(
        "PySide6.QtTest",
        "PySide6.QtNetwork",
        "PySide6.QtQml",
        "PySide6.QtQuick",
        "PySide6.QtDBus",
        "PySide6.QtUiTools",
    ),
]
_UNWANTED = re.compile(
    r"PySide6/(Qt/)?translations/|pyqtgraph/(colors/maps|icons/peegee)/"
    r"|/plugins/(egldevice|generic|networkinformation|tls|platformthemes/libqgtk|wayland-graphics|xcbglintegrations)"
    r"|/plugins/platforms/(lib)?q(eglfs|linuxfb|minimal|vkkhr|vnc|direct2d)"
    r"|/plugins/imageformats/(?!(lib)?qsvg)|virtualkeyboard|opengl32sw"
)
# PyInstaller expects the graphics driver to bring these. Qt will not load without them, though it draws with none.
_ALWAYS_NEEDED = ("libGL.so.1", "libEGL.so.1", "libGLX.so.0", "libGLdispatch.so.0", "libxcb.so.1")


def trimmed(binaries: list[Entry], datas: list[Entry]) -> tuple[list[Entry], list[Entry]]:
    binaries, datas = (
        [e for e in entries if not _UNWANTED.search(Path(e[0]).as_posix())]
        for entries in (binaries, datas)
    )
    if sys.platform == "linux":
        binaries = _linked(binaries)
        # A USB stick cannot hold symbolic links, and every library also knows the way to those that it needs.
        datas = [entry for entry in datas if entry[2] != "SYMLINK"]
    return binaries, datas


def _linked(binaries: list[Entry]) -> list[Entry]:
    """Python, its extension modules and Qt's plugins, with only the libraries that those link to."""
    listing = subprocess.check_output(["/sbin/ldconfig", "-p"], text=True)
    system = dict(reversed(re.findall(r"(\S+) \(.*64.*\) => (\S+)", listing)))
    libraries = [entry for entry in binaries if entry[2] == "BINARY"]
    libraries += [
        (name, system[name], "BINARY")
        for name in _ALWAYS_NEEDED
        if name not in {e[0] for e in libraries}
    ]
    kept = [
        e
        for e in binaries
        if e[2] == "EXTENSION" or "/plugins/" in e[0] or e[0].startswith("libpython")
    ]
    for _, source, _ in kept:
        needed = re.findall(
            r"NEEDED\s+(\S+)", subprocess.check_output(["objdump", "-p", source], text=True)
        )
        kept += [
            entry for entry in libraries if Path(entry[0]).name in needed and entry not in kept
        ]
    return kept


def stripped(binaries: list[Entry], folder: Path) -> list[Entry]:
    """Without debugging symbols, except in the libraries that wheels carry, which stripping can break."""
    result = []
    for place, source, kind in binaries:
        if sys.platform == "linux" and ".libs/" not in place:
            (folder / place).parent.mkdir(parents=True, exist_ok=True)
            subprocess.check_call(["strip", "--strip-unneeded", source, "-o", folder / place])
            result.append((place, str(folder / place), kind))
        else:
            result.append((place, source, kind))
    return result


def without_sympy_docstrings(modules: list[Entry]) -> list[Entry]:
    """NumPy and SciPy must keep theirs, since they build some from others."""
    return [
        (name, source, "PYMODULE-2" if name.startswith("sympy.") else kind)
        for name, source, kind in modules
    ]
