"""The Linux libraries that Qt needs, and installing them where the system has apt."""

from __future__ import annotations

import ctypes
import os
import shutil
import subprocess
import sys

# Each library, with the Debian and Ubuntu package that holds it.
QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11.so.6": "libx11-6",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libzstd.so.1": "libzstd1",
}
# Each program that a virtual screen needs, with the package that holds it.
_SCREEN_TOOLS = {"xvfb-run": "xvfb", "xauth": "xauth"}


def say(text: str) -> None:
    """Print a message on standard error, which leaves standard output to the task's results."""
    print(text, file=sys.stderr, flush=True)


def missing_qt_packages() -> list[str]:
    """The packages of the libraries that Qt needs and that cannot be loaded. Only on Linux."""
    if sys.platform != "linux":
        return []
    return [package for library, package in QT_LIBRARIES.items() if not _can_load(library)]


def virtual_screen() -> list[str]:
    """The prefix that runs a command on a 1920 x 1080 screen of its own.

    On Linux, Xvfb is installed if it is missing. Without Xvfb the prefix is empty.
    """
    if sys.platform != "linux":
        return []
    install_programs(_SCREEN_TOOLS, "This needs a virtual screen")
    wrapper = ["env", "QT_QPA_PLATFORM=xcb", "xvfb-run", "-a", "-s", "-screen 0 1920x1080x24"]
    return wrapper if shutil.which("xvfb-run") else []


def install_programs(programs: dict[str, str], reason: str) -> None:
    """On Linux, install the package that `programs` gives for each program that is not found."""
    if sys.platform == "linux":
        missing = {package for name, package in programs.items() if not shutil.which(name)}
        install(sorted(missing), reason)


def require_programs(programs: dict[str, str], reason: str) -> None:
    """Like `install_programs`, but exit if one of them is still not found."""
    install_programs(programs, reason)
    if missing := [name for name in programs if not shutil.which(name)]:
        sys.exit(f"Install these programs, then run this again: {', '.join(missing)}")


def install(packages: list[str], reason: str) -> None:
    """Install `packages` with apt, after telling the user the `reason`.

    A failure is only reported: the program may manage without them, as it does on Wayland
    without the X11 libraries.
    """
    if not packages:
        return
    names = " ".join(packages)
    if not shutil.which("apt-get") or not shutil.which("dpkg"):
        libraries = {package: name for name, package in QT_LIBRARIES.items()}
        wanted = ", ".join(libraries.get(package, package) for package in packages)
        say(f"{reason}. Install what provides these with your package manager: {wanted}")
        return
    as_root = [] if os.geteuid() == 0 else ["sudo"]
    command = " ".join([*as_root, "apt-get", "install", names])
    say(f"{reason}. They will now be installed with: {command}")
    if not _apt_install(packages, as_root):
        say(f"That did not work. Ask an administrator to run: apt-get install {names}")


def _apt_install(packages: list[str], as_root: list[str]) -> bool:
    """Run apt-get after the prefix `as_root`, and return whether it succeeded."""
    apt = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    if not shutil.which(apt[0]):
        return False
    subprocess.call([*apt, "update"], stdout=sys.stderr)
    command = [*apt, "install", "-y", "--no-install-recommends", *packages]
    return subprocess.call(command, stdout=sys.stderr) == 0


def _can_load(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
