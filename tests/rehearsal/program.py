"""The program seen from outside: a process on a virtual screen of its own, worked with xdotool."""

import os
import re
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

from PIL import ImageGrab

from malaria_desktop.files.translations import set_language
from malaria_desktop.model.language import tr

TIMEOUT = 60
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
FILE_DIALOG_TITLES = (
    "Open",
    "Open data",
    "Export",
    "Save the lesson",
    "Save the scenario",
    "Save the model",
)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def wait_for(condition, what, seconds=TIMEOUT):
    deadline = time.monotonic() + seconds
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
def x_server(width, height):
    """Start a virtual screen, and give its DISPLAY."""
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset"]
    command += ["-screen", "0", f"{width}x{height}x24"]
    with running(*command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        yield f":{server.stdout.readline().strip()}"


def set_monitor(display, name, geometry):
    """Plug in a monitor at (x, y, width, height), or with None unplug it.

    The one called LAPTOP takes the place of the X server's own.
    """
    arguments = ["--delmonitor", name]
    if geometry:
        x, y, width, height = geometry
        output = "screen" if name == "LAPTOP" else "none"
        # The sizes after the slashes are in millimetres.
        place = f"{width}/{width // 4}x{height}/{height // 4}+{x}+{y}"
        arguments = ["--setmonitor", name, place, output]
    subprocess.run(["xrandr", "--display", display, *arguments], capture_output=True, check=True)


@contextmanager
def desktop(executable, width, height, monitors=None, window_manager=True, kind=None):
    """A Program on a new screen, with an empty home folder.

    `monitors` divides the screen, as (x, y, width, height) by name.
    `kind` is a subclass of Program.
    """
    with ExitStack() as stack:
        home = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        display = stack.enter_context(x_server(width, height))
        for name, geometry in (monitors or {}).items():
            set_monitor(display, name, geometry)
        environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(home),
            "DISPLAY": display,
            "LANG": "C.UTF-8",
        }
        if window_manager:
            # A window that opens while the window manager is starting may never be shown.
            ready = home / "openbox-ready"
            openbox = ("openbox", "--startup", f"touch {ready}")
            stack.enter_context(running(*openbox, env=environment, **QUIET))
            wait_for(ready.exists, "openbox did not start")
        program = (kind or Program)(Path(executable).absolute(), home, environment)
        stack.callback(program.close)
        yield program


@contextmanager
def weston_desktop(executable, width, height, outputs):
    """A Program on Weston, whose outputs are windows side by side on a virtual screen."""
    with desktop(executable, outputs * width + 100, height + 100) as program:
        runtime = program.home / "runtime"
        runtime.mkdir(mode=0o700)
        program.environment["XDG_RUNTIME_DIR"] = str(runtime)
        command = ["weston", "--no-config", "--backend=x11-backend.so", "--use-pixman"]
        command += [f"--output-count={outputs}", f"--width={width}", f"--height={height}"]
        command += ["--socket=wayland", "--idle-time=0"]
        with running(*command, env=program.environment, **QUIET):
            wait_for((runtime / "wayland").exists, "Weston did not start")
            wait_for(lambda: len(program.weston_outputs) == outputs, "an output did not open")
            for index, window in enumerate(program.weston_outputs):
                program.xdotool("windowmove", "--sync", window, index * (width + 20), 0)
            program.environment |= {"WAYLAND_DISPLAY": "wayland", "QT_QPA_PLATFORM": "wayland"}
            yield program


class Program:
    exit_seconds = 0
    """How long its worker may outlive it."""

    def __init__(self, executable, home, environment):
        self.executable, self.home, self.environment = executable, home, environment
        self.process = self.window = None
        self.language = None
        """The code that it is started with, if any."""
        self._output = home / "output.txt"

    @property
    def data_folder(self):
        """Where it keeps its preferences, its recovery files and its log."""
        return self.home / ".local/share/malaria-desktop"

    def speak(self, code):
        """Start it in this language from now on, and look for that language's titles."""
        self.language = code
        set_language(code)

    def path_text(self, path):
        """A path as the program's system writes it."""
        return str(path)

    def command_line(self, arguments):
        texts = (self.path_text(each) if isinstance(each, Path) else each for each in arguments)
        return [self.executable, *texts, *["--language", self.language] * bool(self.language)]

    def launch(self, *arguments):
        with self._output.open("a") as output:
            options = {
                "env": self.environment,
                "cwd": self.home,
                "stdout": output,
                "stderr": output,
            }
            self.process = subprocess.Popen(self.command_line(arguments), **options)

    def start(self, *arguments):
        """Launch it on X11, and wait until its window is ready."""
        self.launch(*arguments)
        self.find_window()

    def find_window(self):
        self.window = wait_for(
            lambda: "Malaria Desktop" in self.title and self.active, "the window did not open"
        )
        self.wait_until_idle()

    def quit(self):
        family = self.family
        self.keys("ctrl+q")
        assert self.process.wait(TIMEOUT) == 0
        wait_for(
            lambda: not any(map(is_running, family)), "a process was left behind", self.exit_seconds
        )
        self.check_logs()

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def close(self):
        self.kill()

    def command(self, *arguments):
        return subprocess.run(
            self.command_line(arguments),
            env=self.environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            check=False,
        )

    def check_logs(self):
        logs = (self._output, *self.data_folder.glob("errors.log"))
        complaints = "".join(path.read_text() for path in logs)
        assert not complaints, complaints

    def xdotool(self, *arguments):
        command = ["xdotool", *map(str, arguments)]
        return subprocess.run(
            command, env=self.environment, capture_output=True, text=True, check=False
        ).stdout.strip()

    def keys(self, *names):
        self.xdotool("key", "--delay", 30, *names)

    def menu(self, title, *items):
        """Choose from the menu bar by the underlined letters of these English texts."""
        first, *others = (re.search(r"&(\w)", tr(text))[1].lower() for text in (title, *items))
        self.keys(f"alt+{first}", *others)

    @property
    def active(self):
        return self.xdotool("getactivewindow")

    @property
    def title(self):
        return self.xdotool("getactivewindow", "getwindowname")

    def windows(self, title):
        """The visible X windows whose titles match a regular expression."""
        return self.xdotool("search", "--onlyvisible", "--name", title).split()

    @property
    def weston_outputs(self):
        """The X windows that stand for Weston's outputs, in order."""
        return sorted(self.xdotool("search", "--onlyvisible", "--class", "weston").split(), key=int)

    def geometry(self, window):
        """The x, y, width and height of an X window, or None if it has gone."""
        command = ["xwininfo", "-id", window]
        report = subprocess.run(
            command, env=self.environment, capture_output=True, text=True, check=False
        )
        numbers = re.findall(r"(?:Absolute upper-left .|Width|Height): +(-?\d+)", report.stdout)
        return tuple(map(int, numbers)) or None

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
        return ImageGrab.grab(xdisplay=self.environment["DISPLAY"])

    @property
    def has_dialog(self):
        return self.active not in (self.window, "")

    def wait_for_dialog_to_close(self):
        wait_for(lambda: self.active == self.window, "the dialog did not close")

    def answer_file(self, path):
        """Type a name into the file dialog that is about to open."""
        titles = [tr(each) for each in FILE_DIALOG_TITLES]
        wait_for(lambda: self.title in titles, "no file dialog opened", seconds=20)
        self.wait_until_idle(2)
        self.keys("ctrl+a")
        self.xdotool("type", "--delay", 2, self.path_text(path))
        self.keys("Return")
