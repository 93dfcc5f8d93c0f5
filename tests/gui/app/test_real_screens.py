"""The program on real X11 monitors and on Weston, watched from outside."""

import shutil
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from tests.gui.conftest import LESSON
from tests.rehearsal.program import desktop, set_monitor, wait_for, weston_desktop

PROGRAM = Path(sys.executable).with_name("malaria-desktop")
X11_TOOLS = ("Xvfb", "openbox", "xdotool", "xrandr", "xwininfo")
LAPTOP, PROJECTOR = (0, 0, 1366, 768), (1366, 0, 1024, 768)


def needs(*tools):
    missing = [tool for tool in tools if sys.platform != "linux" or not shutil.which(tool)]
    return pytest.mark.skipif(bool(missing), reason=f"needs {', '.join(missing)}")


def picture(program, place):
    x, y, width, height = place
    return np.asarray(program.screenshot().convert("RGB"))[y : y + height, x : x + width]


def ink(program, place):
    """The share of coloured pixels in the middle of a screen, of which a question leaves few."""
    colours = picture(program, place)[150:550].astype(int)
    return (np.ptp(colours, axis=2) > 70).mean()


def projected_at(program):
    return [program.geometry(window) for window in program.windows("projector")]


@needs(*X11_TOOLS)
def test_a_talk_survives_plugging_swapping_mirroring_and_unplugging():
    with desktop(PROGRAM, 2390, 768, {"LAPTOP": LAPTOP}) as program:
        display = program.environment["DISPLAY"]

        def wait_for_windows(projector, main):
            def placed():
                return projected_at(program), program.geometry(program.window)

            wait_for(lambda: placed() == ([projector] if projector else [], main), "misplaced")

        # After a step of another model, a question has no curves to keep.
        (program.home / "a.malaria").write_text(LESSON.replace("vector", "bailey", 1))
        program.start("a.malaria")
        working = program.geometry(program.window)
        program.keys("F5")
        wait_for_windows(None, LAPTOP)

        set_monitor(display, "PROJECTOR", PROJECTOR)
        wait_for_windows(PROJECTOR, working)
        wait_for(lambda: ink(program, PROJECTOR) > 0.005, "the projector has no curves")
        program.keys("Next")
        wait_for(
            lambda: 0 < ink(program, PROJECTOR) < 0.002, "the question does not hide the curves"
        )
        program.wait_until_idle()
        question = picture(program, PROJECTOR)

        program.keys("F6")
        wait_for_windows(LAPTOP, PROJECTOR)
        program.keys("F6")
        wait_for_windows(PROJECTOR, working)

        for away in (None, (0, 0, 1024, 768)):
            set_monitor(display, "PROJECTOR", None)
            if away:
                # Qt takes no notice of a monitor that comes back at once in another place.
                wait_for_windows(None, LAPTOP)
                set_monitor(display, "PROJECTOR", away)
            wait_for(lambda: not projected_at(program), "the projector's window stayed")
            program.wait_until_idle()
            assert 0 < ink(program, (0, 0, 1024, 768)) < 0.002
            if away:
                assert not projected_at(program)
                set_monitor(display, "PROJECTOR", None)
                wait_for_windows(None, LAPTOP)
            set_monitor(display, "PROJECTOR", PROJECTOR)
            wait_for_windows(PROJECTOR, working)
            wait_for(lambda: (picture(program, PROJECTOR) == question).all(), "the step was lost")

        program.keys("period")
        wait_for(lambda: not picture(program, PROJECTOR).any(), "the projector is not black")
        program.keys("b", "Next")
        wait_for(lambda: ink(program, PROJECTOR) > 0.005, "the answer is not shown")
        program.keys("Escape")
        wait_for_windows(None, working)
        program.quit()


@needs(*X11_TOOLS)
@pytest.mark.parametrize("window_manager", [True, False])
def test_a_talk_on_one_screen_moves_to_a_screen_that_replaces_it(window_manager):
    with desktop(PROGRAM, 1920, 1080, {"LAPTOP": (0, 0, 1600, 900)}, window_manager) as program:
        program.launch()
        (window,) = wait_for(lambda: program.windows("Malaria Desktop"), "no window opened")
        program.wait_until_idle()
        working = program.geometry(window)
        program.xdotool("mousemove", 700, 500, "windowfocus", window)
        program.keys("F5")
        for monitor in (None, (0, 0, 1600, 900)):
            program.wait_until_idle()
            # Without LAPTOP, the X server's own monitor is back.
            set_monitor(program.environment["DISPLAY"], "LAPTOP", monitor)
            screen = monitor or (0, 0, 1920, 1080)
            wait_for(lambda screen=screen: program.geometry(window) == screen, "not filled")
        program.keys("Escape")
        wait_for(lambda: program.geometry(window)[2:] == working[2:], "not restored")
        program.check_logs()


@needs(*X11_TOOLS, "weston")
@pytest.mark.parametrize("outputs", [1, 2])
def test_f5_and_esc_leave_a_maximised_window_alive_on_weston(outputs):
    with weston_desktop(PROGRAM, 1366, 768, outputs) as program:
        first, last = (program.geometry(program.weston_outputs[index]) for index in (0, -1))

        def is_white_at_top(place):
            # Weston's own dark panel lies there, unless a window is in full screen.
            return picture(program, place)[:2].mean() > 240

        program.xdotool("mousemove", 600, 400, "click", 1)
        program.launch()
        wait_for(lambda: picture(program, first).mean() > 200, "the window did not open")
        program.wait_until_idle()
        for _ in range(2):
            # Weston 10 gives the keyboard to no window when one of Qt's closes.
            program.xdotool("mousemove", 150, 700, "click", 1)
            program.keys("F5")
            wait_for(lambda: is_white_at_top(last), "nothing went into full screen")
            program.keys("Escape")
            wait_for(lambda: not is_white_at_top(last), "it stayed in full screen")
            time.sleep(0.5)
            program.wait_until_idle()
            assert program.process.poll() is None
            assert picture(program, first).mean() > 200
        program.check_logs()


@needs(*X11_TOOLS)
def test_flicking_selected_text_out_of_its_box_leaves_the_program_working():
    with desktop(PROGRAM, 1024, 768) as program:
        program.start()
        program.keys("ctrl+l")
        program.wait_until_idle()
        program.xdotool("type", ("wide words " * 4 + "\n") * 3)
        program.keys("ctrl+a")
        # The caption's box is at the lower left.
        program.xdotool("mousemove", 40, 500, "mousedown", 1, "sleep", 0.2, "mousemove", 600, 300)
        program.xdotool("sleep", 0.2, "mousemove", 610, 300, "mouseup", 1, "sleep", 0.5)
        program.keys("ctrl+shift+l")
        wait_for(lambda: program.title == "Lessons", "it takes no keys", seconds=20)
