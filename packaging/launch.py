"""Set up a private environment, then open Malaria Desktop or work on it.

python3 packaging/launch.py [ARGUMENTS]        open the window, or run one of the program's commands
python3 packaging/launch.py test [ARGUMENTS]   run the tests, without a screen
python3 packaging/launch.py bench [--json]     measure speed and memory
python3 packaging/launch.py build [--onefile]  make the standalone program in dist/
python3 packaging/launch.py translations       update the catalogues, and list what they lack

On Debian, these run the Windows version under Wine:

python3 packaging/launch.py windows [ARGUMENTS]   open the window, or run a command such as selftest
python3 packaging/launch.py windows test [ARGUMENTS]
python3 packaging/launch.py windows build         make the Windows zip and installer in dist/
python3 packaging/launch.py windows check         install that, try it and uninstall it
"""

from __future__ import annotations

import hashlib
import importlib.util
import os
import subprocess
import sys
from pathlib import Path

from system_packages import install, install_programs, missing_qt_packages, say, virtual_screen

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"
OLDEST_PYTHON = (3, 11)
# An idle process takes tests from a busy one. A later "-n 0" runs them all in one process.
PARALLEL_TESTS = ("--numprocesses=auto", "--maxprocesses=8", "--dist=worksteal")
# The programs that a Linux build needs, with their Debian packages.
BUILD_PROGRAMS = {"objdump": "binutils", "strip": "binutils"}
# The shell's convention: 128 plus the number of SIGINT.
EXIT_INTERRUPTED = 130


def main(arguments: list[str]) -> int:
    """Install what the task needs, run it in the private environment, and return its exit code."""
    if sys.version_info < OLDEST_PYTHON:
        version = sys.version.split()[0]
        sys.exit(f"Malaria Desktop needs Python 3.11 or later, and this is {version}.")
    task = arguments[0] if arguments else ""
    rest = arguments[1:]
    if task == "windows":
        return _run_under_wine(rest)
    install(missing_qt_packages(), "Qt needs system libraries that this computer lacks")
    if task == "test":
        prepare("test")
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        return subprocess.call([PYTHON, "-m", "pytest", *PARALLEL_TESTS, *rest], cwd=ROOT)
    if task == "bench":
        install_programs({"xrandr": "x11-xserver-utils"}, "One benchmark needs two monitors")
        prepare()
        return subprocess.call(
            [*virtual_screen(), PYTHON, "-m", "tests.benchmarks.run", *rest], cwd=ROOT
        )
    if task == "build":
        install_programs(BUILD_PROGRAMS, "The build needs tools that this computer lacks")
        prepare("build", pinned_only=True)
        return subprocess.call([PYTHON, ROOT / "packaging" / "build.py", *rest], cwd=ROOT)
    prepare()
    if task == "translations":
        return subprocess.call([PYTHON, ROOT / "packaging" / "translations.py", *rest], cwd=ROOT)
    return subprocess.call([PYTHON, "-m", "malaria_desktop", *arguments])


def _run_under_wine(arguments: list[str]) -> int:
    """Do a task with the Windows version, and return its exit code."""
    # Imported here, since they need a Python that main has found to be new enough.
    import installer
    import wine

    task = arguments[0] if arguments else ""
    rest = arguments[1:]
    wine.prepare()
    if task == "test":
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        return wine.run_python(["-m", "pytest", *PARALLEL_TESTS, *rest])
    if task == "build":
        # The makensis for Windows is a 32-bit program, which a 64-bit Wine cannot run.
        install_programs({"makensis": "nsis"}, "The installer is made with NSIS")
        status = wine.run_python(["packaging/build.py", "--under-wine"])
        return status or installer.make_installer(installer.WINE_SUBFOLDER)
    if task == "check":
        return wine.run_python(["packaging/check_installer.py"])
    opens_window = not arguments or (ROOT / task).is_file()
    return wine.run_python(["-m", "malaria_desktop", *arguments], on_own_screen=not opens_window)


def prepare(extra: str = "", pinned_only: bool = False) -> None:
    """Install the project with the optional dependencies `extra`, unless that is already done.

    A stamp file records the requirements and the project's folder, so that a change to either
    installs it again. With `pinned_only`, only the versions in constraints.txt will do.
    """
    inputs = (ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes() + os.fsencode(ROOT)
    digest = hashlib.sha256(inputs).hexdigest()
    stamp = ENVIRONMENT / f"installed-{extra or 'program'}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == digest:
        return
    say("Setting up in .venv. The first time, this downloads about 200 MB.")
    if not PYTHON.exists() or not _succeeds(PYTHON, "-c", "import pip"):
        _make_environment()
    _install_project(extra, pinned_only)
    _succeeds(PYTHON, "-m", "compileall", "-q", "malaria_desktop")
    stamp.write_text(digest)


def _install_project(extra: str, pinned_only: bool) -> None:
    """Install the pinned versions, or failing that the newest. Exit if nothing allowed works."""
    pip: list[str | Path] = [PYTHON, "-m", "pip", "install"]
    pip += ["--quiet", "--disable-pip-version-check"]
    pip += ["--editable", f".[{extra}]" if extra else "."]
    # A Python newer than the pins may have no wheels for them, and no user should need a compiler.
    pinned = ["--only-binary", "numpy,scipy", "--constraint", os.path.relpath(CONSTRAINTS, ROOT)]
    if _succeeds(*pip, *pinned):
        return
    if pinned_only:
        sys.exit(
            "The pinned versions in packaging/constraints.txt could not be installed; see above."
        )
    say("The pinned versions could not be installed, so the newest will be tried.")
    if not _succeeds(*pip):
        sys.exit(
            "The installation failed; see above. Check the network connection, then run this again."
        )


def _make_environment() -> None:
    if importlib.util.find_spec("ensurepip") is None:
        install([f"python3.{sys.version_info.minor}-venv"], "Python needs its venv module")
    if not _succeeds(sys.executable, "-m", "venv", "--clear", ENVIRONMENT):
        sys.exit(
            f"{ENVIRONMENT} could not be made; see above. "
            "Put the project in a folder that you can write to."
        )


def _succeeds(*command: str | Path) -> bool:
    # Standard output is kept for the task's own results.
    return subprocess.call(command, cwd=ROOT, stdout=sys.stderr) == 0


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(EXIT_INTERRUPTED)
