"""A Windows Python under Wine, in which the project can be run, tested and built on Debian."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Sequence
from pathlib import Path

from system_packages import require_programs, say, virtual_screen

ROOT = Path(__file__).resolve().parent.parent
# Outside the project, since a Wine prefix holds a link to the root of the file system.
FOLDER = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "malaria-desktop/wine"
_PREFIX = FOLDER / "prefix"
_PYTHON = FOLDER / "python"
_SYSTEM32 = _PREFIX / "drive_c/windows/system32"
_CONSTRAINTS = ROOT / "packaging" / "constraints.txt"

_PYTHON_VERSION = "3.11"
_ICU_VERSION = 78
# Each program that is needed, with the Debian package that holds it.
_PROGRAMS = {
    "wine": "wine",
    "/usr/lib/wine/wine64": "wine64",
    "objdump": "binutils",
    "x86_64-w64-mingw32-ld": "binutils-mingw-w64-x86-64",
}
# pip evaluates environment markers for Linux, and so would leave these out.
_WINDOWS_ONLY_PACKAGES = ("pefile", "pywin32-ctypes", "colorama")
# No offer to install Mono or Gecko, no entries in the Linux menu, and no debugger, for which a
# crash would wait for ever. The last two libraries are those of _add_missing_libraries.
_DLL_OVERRIDES = "mscoree=;mshtml=;winemenubuilder.exe=;winedbg.exe=;ucrtbase,mscms=n,b"
_COLOUR_PROFILE_FUNCTIONS = (
    "OpenColorProfileW",
    "CloseColorProfile",
    "GetColorProfileFromHandle",
    "WcsCreateIccProfile",
)
_RETURN_ZERO = ".text\n.globl return_zero\nreturn_zero: xor %eax,%eax\nret\n"


def prepare() -> None:
    """Set up Wine and the Windows Python, unless that has been done for these requirements."""
    if sys.platform != "linux":
        sys.exit("The windows task is for Linux. On Windows, leave that word out.")
    require_programs(_PROGRAMS, "Running the Windows version needs Wine")
    inputs = " ".join(_requirements()).encode() + _CONSTRAINTS.read_bytes()
    digest = hashlib.sha256(inputs).hexdigest()
    stamp = FOLDER / "installed"
    if stamp.exists() and stamp.read_text() == digest:
        return
    if not shutil.which("micromamba"):
        sys.exit("The Windows Python comes from conda-forge. Install micromamba, then try again.")
    say(f"Setting up a Windows Python in {FOLDER}. This takes a few minutes.")
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir(parents=True)
    try:
        _install_python()
        _make_prefix()
        _add_missing_libraries()
    except subprocess.CalledProcessError as error:
        sys.exit(f"{error.cmd[0]} failed, so Wine could not be set up; see above.")
    stamp.write_text(digest)


def run_python(arguments: Sequence[str], on_own_screen: bool = True) -> int:
    """Run the Windows Python in the project's folder, and return its exit code.

    With `on_own_screen`, its windows open on a virtual screen.
    """
    screen = virtual_screen() if on_own_screen else []
    # The virtual screen's prefix chooses Qt's X11 platform, which Windows does not have.
    platform = "QT_QPA_PLATFORM=" + os.environ.get("QT_QPA_PLATFORM", "windows")
    command = [*screen, "env", platform, "wine", str(_PYTHON / "python.exe"), *arguments]
    # Python fails with WinError 6 if its output is a Unix file, so that goes through a pipe.
    with subprocess.Popen(
        command,
        cwd=ROOT,
        env=environment(),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        bufsize=0,
    ) as process:
        while process.stdout and (output := process.stdout.read(1 << 16)):
            sys.stdout.buffer.write(output)
            sys.stdout.buffer.flush()
    return process.returncode


def windows_path(path: Path) -> str:
    """The name under Wine of an absolute Unix path."""
    return "Z:" + str(path).replace("/", "\\")


def environment() -> dict[str, str]:
    """The variables with which Wine uses the prefix that `prepare` makes."""
    return os.environ | {
        "WINEPREFIX": str(_PREFIX),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": _DLL_OVERRIDES,
        "WINEPATH": windows_path(_PYTHON / "Library/bin"),
        "PYTHONPATH": windows_path(ROOT),
        "LANG": "C.UTF-8",
    }


def _requirements() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    return [*project["dependencies"], *extras["test"], *extras["build"], *_WINDOWS_ONLY_PACKAGES]


def _install_python() -> None:
    _install_conda_packages(_PYTHON, f"python={_PYTHON_VERSION}", "ucrt")
    # Packages for any platform land in Unix places, and "lib" would clash with "Lib".
    for name in ("lib", "bin"):
        shutil.rmtree(_PYTHON / name, ignore_errors=True)
    pip: list[str | Path] = [sys.executable, "-m", "pip", "install"]
    pip += ["--quiet", "--disable-pip-version-check", "--no-compile", "--only-binary=:all:"]
    pip += ["--platform", "win_amd64", "--python-version", _PYTHON_VERSION]
    pip += ["--target", _PYTHON / "Lib/site-packages", "--constraint", _CONSTRAINTS]
    _run(*pip, *_requirements())


def _install_conda_packages(folder: Path, *arguments: str) -> None:
    options = ("--quiet", "--yes", "--platform", "win-64", "--override-channels")
    _run("micromamba", "create", *options, "-c", "conda-forge", "--prefix", folder, *arguments)


def _make_prefix() -> None:
    script = "wineboot --init && wine winecfg -v win10 && wineserver --wait"
    _run(*virtual_screen(), "sh", "-c", script)


def _add_missing_libraries() -> None:
    """Give the prefix four libraries that Windows 10 has, and that Wine 8 lacks in whole or part.

    They must never get into a build.
    """
    # NumPy needs crealf.
    _copy_to_system32(_PYTHON / "ucrtbase.dll")
    # Qt needs ICU's converters, under names that have no version.
    with tempfile.TemporaryDirectory() as temporary:
        icu = Path(temporary, "icu")
        _install_conda_packages(icu, "--no-deps", f"icu={_ICU_VERSION}")
        for part in ("uc", "dt"):
            _copy_to_system32(icu / f"Library/bin/icu{part}{_ICU_VERSION}.dll")
    qt_core = _PYTHON / "Lib/site-packages/PySide6/Qt6Core.dll"
    headers = subprocess.check_output(["objdump", "-p", qt_core], text=True)
    converters = set(re.findall(r"\b(?:ucnv|UCNV)_\w+", headers))
    _link_library(
        "icuuc.dll", {name: f"icuuc{_ICU_VERSION}.{name}_{_ICU_VERSION}" for name in converters}
    )
    # Qt asks for the screen's colour profile.
    _link_library("mscms.dll", dict.fromkeys(_COLOUR_PROFILE_FUNCTIONS, "return_zero"))
    # python-calamine needs random numbers.
    _link_library("bcryptprimitives.dll", {"ProcessPrng": "advapi32.SystemFunction036"})


def _copy_to_system32(library: Path) -> None:
    # The file that is there may be a link to Wine's own.
    (_SYSTEM32 / library.name).unlink(missing_ok=True)
    shutil.copy(library, _SYSTEM32)


def _link_library(name: str, exports: dict[str, str]) -> None:
    """Make a DLL that forwards each of its functions to another DLL's, or to return_zero."""
    with tempfile.TemporaryDirectory() as temporary:
        source, code, definition = (Path(temporary, f"stub.{kind}") for kind in ("s", "o", "def"))
        source.write_text(_RETURN_ZERO)
        lines = [f"{function} = {target}" for function, target in sorted(exports.items())]
        definition.write_text("\n".join([f"LIBRARY {name}", "EXPORTS", *lines, ""]))
        library = Path(temporary, name)
        _run("x86_64-w64-mingw32-as", "-o", code, source)
        _run("x86_64-w64-mingw32-ld", "--shared", "--entry=0", "-o", library, code, definition)
        _copy_to_system32(library)


def _run(*command: str | Path) -> None:
    # Standard output is kept for the task's own results.
    subprocess.check_call(command, env=environment() | {"PYTHONPATH": ""}, stdout=sys.stderr)
