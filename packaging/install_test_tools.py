"""Install the Linux programs without which some tests are skipped, or fail."""

import shutil
import sys

from system_packages import install_programs

# Each program, with the Debian package that holds it. XPPAUT runs an exported .ode file, and the
# rest give a talk on X11 monitors and on Wayland.
_PROGRAMS = {
    "xppaut": "xppaut",
    "Xvfb": "xvfb",
    "openbox": "openbox",
    "xdotool": "xdotool",
    "xrandr": "x11-xserver-utils",
    "xwininfo": "x11-utils",
    "weston": "weston",
}

install_programs(_PROGRAMS, "Some tests need programs that this computer lacks")
if missing := [name for name in _PROGRAMS if not shutil.which(name)]:
    sys.exit(f"These programs could not be installed: {', '.join(missing)}")
