"""Run a command on a virtual screen where the system has Xvfb, and on the real one elsewhere."""

import subprocess
import sys
from pathlib import Path

from system_packages import virtual_screen

sys.exit(subprocess.call([*virtual_screen(), Path(sys.argv[1]).absolute(), *sys.argv[2:]]))
