"""The Windows build seen from outside, in a copy of the Wine prefix that launch.py makes."""

import getpass
import importlib
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from tests.rehearsal.program import Program, wait_for

sys.path.insert(0, str(Path(__file__).parents[2] / "packaging"))
wine = importlib.import_module("wine")


class WineProgram(Program):
    exit_seconds = 5

    def __init__(self, executable, home, environment):
        self._prefix = home / "prefix"
        variables = wine.environment()
        subprocess.run(["cp", "-a", variables["WINEPREFIX"], self._prefix], check=True)
        environment |= {name: variables[name] for name in ("WINEDEBUG", "WINEDLLOVERRIDES")}
        super().__init__(executable, home, environment | {"WINEPREFIX": str(self._prefix)})

    @property
    def data_folder(self):
        return self._prefix / f"drive_c/users/{getpass.getuser()}/AppData/Roaming/malaria-desktop"

    def path_text(self, path):
        return wine.windows_path(path)

    def command_line(self, arguments):
        return ["wine", *super().command_line(arguments)]

    def launch(self, *arguments):
        # Python fails if its output is a Unix file. Errors still reach the program's own log.
        self._output.touch()
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        self.process = subprocess.Popen(
            self.command_line(arguments), env=self.environment, cwd=self.home, **streams
        )

    def _follow_window(self):
        """Wine may give the same window a new X window, as when it leaves full screen."""
        if self.window and self.geometry(self.window) is None:
            self.window = wait_for(lambda: self.windows("Malaria Desktop$"), "it has no window")[0]

    @property
    def size(self):
        self._follow_window()
        return super().size

    @property
    def active(self):
        """Wine may leave a hidden window active when one of its own dialogs closes."""
        self._follow_window()
        active = super().active
        if self.window and active != self.window and active not in self.windows("."):
            self.xdotool("windowactivate", self.window)
            return ""
        return active

    @property
    def family(self):
        """Wine detaches a child process, so the worker is found by its name and its prefix."""
        found = [self.process.pid]
        for folder in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                if (
                    self.executable.name.encode() in (folder / "cmdline").read_bytes()
                    and bytes(self._prefix) in (folder / "environ").read_bytes()
                ):
                    found.append(int(folder.name))
        return list(dict.fromkeys(found))

    def close(self):
        super().close()
        # This ends only the processes of this copy of the prefix.
        subprocess.run(["wineserver", "--kill"], env=self.environment, check=False)
