"""The program seen from outside: a process on a virtual screen of its own, worked with xdotool."""

import os
import re
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

from PIL import ImageGrab

TIMEOUT = 60


def wait_for(condition, what):
    deadline = time.monotonic() + TIMEOUT
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(what)
        time.sleep(0.05)
    return result


@contextmanager
def running(*command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def desktop(executable, width, height):
    """A Program on a new screen, with a window manager and an empty home folder."""
    quiet = {"stderr": subprocess.DEVNULL}
    with ExitStack() as stack:
        home = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        screen = (
            "Xvfb",
            "-displayfd",
            "1",
            "-nolisten",
            "tcp",
            "-screen",
            "0",
            f"{width}x{height}x24",
        )
        server = stack.enter_context(running(*screen, stdout=subprocess.PIPE, text=True, **quiet))
        display = f":{server.stdout.readline().strip()}"
        environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(home),
            "DISPLAY": display,
            "LANG": "C.UTF-8",
        }
        stack.enter_context(running("openbox", env=environment, stdout=subprocess.DEVNULL, **quiet))
        program = Program(Path(executable).absolute(), home, environment)
        stack.callback(program.kill)
        yield program


class Program:
    def __init__(self, executable, home, environment):
        self.executable, self.home, self._environment = executable, home, environment
        self.process = self.window = None
        self._output = home / "output.txt"

    def start(self, *arguments):
        with self._output.open("a") as output:
            options = {
                "env": self._environment,
                "cwd": self.home,
                "stdout": output,
                "stderr": output,
            }
            self.process = subprocess.Popen([self.executable, *arguments], **options)
        self.window = wait_for(
            lambda: "Malaria Desktop" in self.title and self.active, "the window did not open"
        )
        self.wait_until_idle()

    def quit(self):
        family = self.family
        self.keys("ctrl+q")
        assert self.process.wait(TIMEOUT) == 0
        assert not any(Path(f"/proc/{each}").exists() for each in family), (
            "a process was left behind"
        )
        self.check_logs()

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def command(self, *arguments):
        return subprocess.run(
            [self.executable, *arguments], capture_output=True, text=True, check=False
        )

    def check_logs(self):
        complaints = "".join(
            path.read_text() for path in (self._output, *self.home.rglob("errors.log"))
        )
        assert not complaints, complaints

    def xdotool(self, *arguments):
        command = ["xdotool", *map(str, arguments)]
        return subprocess.run(
            command, env=self._environment, capture_output=True, text=True, check=False
        ).stdout.strip()

    def keys(self, *names):
        self.xdotool("key", "--delay", 30, *names)

    @property
    def active(self):
        return self.xdotool("getactivewindow")

    @property
    def title(self):
        return self.xdotool("getactivewindow", "getwindowname")

    @property
    def size(self):
        found = re.search(r"Geometry: (\d+)x(\d+)", self.xdotool("getwindowgeometry", self.window))
        return int(found[1]), int(found[2])

    @property
    def family(self):
        """Its process and the worker's."""
        own = self.process.pid
        return [own, *map(int, Path(f"/proc/{own}/task/{own}/children").read_text().split())]

    @property
    def processor_seconds(self):
        times = (
            Path(f"/proc/{each}/stat").read_text().rpartition(")")[2].split()[11:13]
            for each in self.family
        )
        return sum(int(ticks) for pair in times for ticks in pair) / os.sysconf("SC_CLK_TCK")

    @property
    def megabytes(self):
        """Without libraries' pages, which the system may evict and so hide a leak."""
        statuses = "".join(Path(f"/proc/{each}/status").read_text() for each in self.family)
        return (
            sum(map(int, re.findall(r"(?:RssAnon|RssShmem|VmSwap):\s*(\d+)", statuses)))
            * 1024
            / 1e6
        )

    def wait_until_idle(self, longest=TIMEOUT):
        """Wait until it has stopped computing. An animation never does, and gives False."""
        deadline = time.monotonic() + longest
        while time.monotonic() < deadline:
            before = self.processor_seconds
            time.sleep(0.3)
            if self.processor_seconds - before < 0.015:
                return True
        return False

    def screenshot(self):
        return ImageGrab.grab(xdisplay=self._environment["DISPLAY"])

    def answer_file(self, path):
        """Type a name into the file dialog that is about to open."""
        wait_for(lambda: re.match(r"Save|Open|Export$", self.title), "no file dialog opened")
        self.wait_until_idle(2)
        self.keys("ctrl+a")
        self.xdotool("type", "--delay", 2, path)
        self.keys("Return")
