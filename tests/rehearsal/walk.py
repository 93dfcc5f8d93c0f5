"""A seeded random walk with real clicks and keys, which knows nothing of where the widgets are."""

import random
import time
from contextlib import suppress

import numpy as np

from malaria_desktop.files.catalogue import built_in_lessons, model_ids
from malaria_desktop.files.example import EXAMPLE_TABLE
from malaria_desktop.files.lesson_reader import open_lesson
from malaria_desktop.model.language import LANGUAGES
from tests.rehearsal.program import TIMEOUT, wait_for

KEYS = (
    "space ctrl+z ctrl+z ctrl+shift+z F5 Escape Next Next Prior ctrl+p "
    "ctrl+shift+p ctrl+t ctrl+equal ctrl+minus "
    "ctrl+f ctrl+r ctrl+Left ctrl+Right F9 Tab Tab Up Down Home End ctrl+c "
    "ctrl+1 ctrl+1 ctrl+1 ctrl+2 ctrl+3 ctrl+4 "
    "ctrl+5 ctrl+6 ctrl+7 ctrl+8 ctrl+9 v p e b ctrl+l"
)
EQUATIONS = (
    "dS/dt = -b*S*I",
    "dI/dt = b*S*I - g*I",
    "dR/dt = g*delay(I, 3)",
    "b = 0,5",
    "dW/dt = 1 +",
)
CHECK_EVERY, RESTART_EVERY = 100, 1000


class Walker:
    def __init__(self, program, seed):
        self.program, self.random = program, random.Random(seed)
        self.compared = self.languages = 0

    def point(self, across=(0.01, 0.99), down=(0.04, 0.97)):
        """The words that move the pointer somewhere in the window, below its menus."""
        width, height = self.program.size
        x, y = self.random.uniform(*across) * width, max(self.random.uniform(*down) * height, 45)
        return "mousemove", "--window", self.program.window, round(x), round(y)

    def key(self):
        self.program.keys(self.random.choice(KEYS.split()))

    def click(self):
        self.program.xdotool(*self.point(), "click", self.random.choice([1, 1, 1, 4, 5]))
        self.come_back()

    def drag(self):
        self.program.xdotool(
            *self.point(), "mousedown", 1, *self.point(), *self.point(), "mouseup", 1
        )
        self.come_back()

    def slider(self):
        """Most points at the left are on one. It is taken to both ends."""
        ends = [self.point(across=(end, end)) for end in self.random.sample([0.0, 0.6, 0.1], 3)]
        grip = self.point((0.02, 0.15), (0.12, 0.8))
        self.program.xdotool(
            *grip, "mousedown", 1, *(word for end in ends for word in end), "mouseup", 1
        )
        self.come_back()

    def list_item(self):
        """The model and preset lists are along the top, and the view's own under the tabs."""
        row = self.random.choice([((0.02, 0.35), (0.05, 0.07)), ((0.3, 0.95), (0.23, 0.27))])
        self.program.xdotool(*self.point(*row), "click", 1)
        self.program.keys(
            *[self.random.choice(["Up", "Down"])] * self.random.randint(1, 4), "Return"
        )
        self.come_back()

    def resize(self):
        size = self.random.randint(500, 1400), self.random.randint(400, 860)
        self.program.xdotool(
            "windowmove", self.program.window, 0, 0, "windowsize", self.program.window, *size
        )

    def open(self):
        (path := self.program.home / "model.malaria").write_text(
            f'[[steps]]\nmodel = "{self.random.choice(model_ids())}"\n'
        )
        self.through_dialog("ctrl+o", self.copy_of(self.random.choice([path, *built_in_lessons()])))

    def copy_of(self, path):
        """A random click may save over the open file, so that must not be the project's."""
        (copy := self.program.home / f"copy-{path.name}").write_bytes(path.read_bytes())
        return copy

    def export(self):
        self.through_dialog("ctrl+e", self.program.home / f"{self.random.random()}.png", form=True)

    def table(self):
        """Open the example's cases and weather, and take whatever the dialog offers."""
        program = self.program
        if self.through_dialog("ctrl+o", self.copy_of(EXAMPLE_TABLE), closes=False):
            program.wait_until_idle(3)
            program.keys("Return")
            self.put_away()

    def write_model(self):
        """Type some lines into an empty form of the model editor."""
        program = self.program
        program.keys("Escape", "Escape", "Escape")
        self.put_away()
        program.keys("ctrl+n")
        program.wait_until_idle(1)
        for line in EQUATIONS[: self.random.randint(1, len(EQUATIONS))]:
            program.xdotool("type", "--delay", 5, line)
            program.keys("Return")
        self.put_away()

    def language(self):
        """The menu declines during a talk or an export."""
        program, old = self.program, self.program.window
        codes = list(LANGUAGES)
        code = self.random.choice([each for each in codes if each != program.language])
        program.keys("Escape", "Escape", "Escape")
        self.put_away()
        program.wait_until_idle(2)
        program.menu("&View", "Lan&guage")
        program.keys(*["Down"] * codes.index(code), "Return")
        with suppress(TimeoutError):
            wait_for(lambda: program.geometry(old) is None, "it kept its window", seconds=15)
        if program.geometry(old) is None:
            program.find_window()
            program.speak(code)
            self.languages += 1
        else:
            program.keys("Escape", "Escape", "Escape")

    def come_back(self):
        """A window that leaves full screen shrinks, so the desktop may get the click."""
        self.put_away()
        if not self.program.active:
            self.program.xdotool("windowactivate", self.program.window)

    def put_away(self):
        """Close any dialog. Random keys must never reach a list of files."""
        time.sleep(0.03)
        deadline = time.monotonic() + TIMEOUT
        while self.program.has_dialog:
            assert time.monotonic() < deadline, "a dialog does not close"
            self.program.keys("Escape")
            time.sleep(0.1)

    def through_dialog(self, keys, path, form=False, closes=True):
        """Whether the dialog opened. An open menu takes keys, and a view may have no table."""
        program = self.program
        for _ in range(3):
            program.keys("Escape")
            program.wait_until_idle(1)
            self.put_away()
            program.keys(keys)
            with suppress(TimeoutError):
                wait_for(lambda: program.has_dialog, "no dialog opened", seconds=6)
            if program.has_dialog:
                program.wait_until_idle(1)
                program.keys(*["Return"] * form)
                try:
                    program.answer_file(path)
                    if closes:
                        program.wait_for_dialog_to_close()
                except TimeoutError:
                    # A form may decline, and a slow list of completions may take the typed name.
                    continue
                return True
        return False

    def step(self):
        actions = {
            self.key: 40,
            self.slider: 22,
            self.click: 14,
            self.list_item: 12,
            self.drag: 8,
            self.resize: 2,
        }
        actions |= {
            self.open: 1,
            self.export: 0.5,
            self.table: 0.3,
            self.write_model: 0.3,
            self.language: 0.2,
        }
        self.random.choices(list(actions), actions.values())[0]()

    def save_dynamics(self, path):
        """Close any lesson, show Dynamics and save. Return whether that is what was saved."""
        program = self.program
        path.unlink(missing_ok=True)
        program.keys("Escape", "Escape")
        self.put_away()
        # A glide ends by itself, and may start an animation.
        for _ in range(2):
            program.keys("ctrl+End")
            program.wait_until_idle(8)
        program.keys("ctrl+1", "ctrl+f")
        program.menu("&Lessons", "&Close the lesson")
        assert program.wait_until_idle(), "it did not come to rest"
        assert self.through_dialog("ctrl+shift+s", path), "it does not answer"
        wait_for(path.exists, "nothing was saved")
        saved = open_lesson(path)
        return saved.is_scenario and saved.steps[0].scene.view == "dynamics"

    def check(self):
        """The table from the picture must agree with the file saved from the controls."""
        program = self.program
        saved, seen, wanted = (
            program.home / name for name in ("now.malaria", "seen.csv", "wanted.csv")
        )
        for path in (seen, wanted):
            path.unlink(missing_ok=True)
        # An open list, or under Wine a window that lacks the keyboard, may take some keys.
        assert any(self.save_dynamics(saved) for _ in range(3)), "the lesson or the view stays"
        if program.command("run", saved, "--csv", wanted).returncode == 0:
            assert self.through_dialog("ctrl+shift+e", seen, form=True)
            wait_for(seen.exists, "no table was written")
            np.testing.assert_array_equal(
                seen.read_text().splitlines(), wanted.read_text().splitlines()
            )
            self.compared += 1
        program.check_logs()


def walk(program, count, seed):
    walker = Walker(program, seed)
    program.start()
    for number in range(1, count + 1):
        walker.step()
        assert program.process.poll() is None, "it has ended"
        program.check_logs()
        if number % CHECK_EVERY == 0:
            walker.check()
            print(
                f"{number} actions; picture and controls agreed {walker.compared} times; "
                f"the language changed {walker.languages} times",
                flush=True,
            )
        if number % RESTART_EVERY == 0:
            program.quit()
            program.start()
    program.quit()
