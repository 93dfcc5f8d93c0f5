"""Install the Linux programs that some tests need. It fails rather than let those be skipped."""

from system_packages import require_programs

# Each program, with the Debian package that holds it. XPPAUT runs an exported .ode file, pdftotext
# reads a handout, msgfmt a catalogue, and the rest give a talk on X11 monitors and on Wayland.
_PROGRAMS = {
    "xppaut": "xppaut",
    "pdftotext": "poppler-utils",
    "msgfmt": "gettext",
    "Xvfb": "xvfb",
    "openbox": "openbox",
    "xdotool": "xdotool",
    "xrandr": "x11-xserver-utils",
    "xwininfo": "x11-utils",
    "weston": "weston",
}

require_programs(_PROGRAMS, "Some tests need programs that this computer lacks")
