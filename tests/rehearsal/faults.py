"""What can go wrong in a lecture hall. After each fault, the program must still save its work."""

import os
import signal
import time

from malaria_desktop.files.catalogue import built_in_lessons
from malaria_desktop.files.lesson_reader import open_lesson
from tests.rehearsal.program import is_running, wait_for

SCENARIO = '[[steps]]\nmodel = "chitnis"\nview = "map"\nuntil = 1234\n'


def saved_work(program):
    """What the window writes when it is asked to save."""
    (path := program.home / "work.malaria").unlink(missing_ok=True)
    program.keys("ctrl+shift+s")
    program.answer_file(path)
    wait_for(path.exists, "nothing was saved")
    program.wait_for_dialog_to_close()
    return open_lesson(path)


def start_on_scenario(program):
    (path := program.home / "map.malaria").write_text(SCENARIO)
    program.start(path)
    return open_lesson(path)


def worker_killed(program):
    work = start_on_scenario(program)
    [worker] = wait_for(lambda: program.family[1:], "there is no worker")
    os.kill(worker, signal.SIGKILL)
    time.sleep(3)  # A job that is sent before the window has noticed ends in a notice instead.
    program.keys("ctrl+2")
    program.wait_until_idle()
    program.keys("ctrl+z")
    wait_for(lambda: set(program.family[1:]) - {worker}, "the worker was not replaced")
    return work


def window_killed(program):
    lesson = next(iter(built_in_lessons()))
    program.start(lesson)
    program.keys("Next", "Next")
    time.sleep(8)  # For any glide, and then the autosave.
    family = program.family
    program.kill()
    wait_for(lambda: not any(map(is_running, family)), "the worker outlived the window")
    program.start()
    return open_lesson(lesson)


def damaged_settings(program):
    program.data_folder.mkdir(parents=True, exist_ok=True)
    for name in ("preferences.json", "last-scenario.malaria", "last-lesson.malaria"):
        (program.data_folder / name).write_bytes(b'{"language": 7, \xff\x00')
    return start_on_scenario(program)


def damaged_file(program):
    work = start_on_scenario(program)
    (path := program.home / "cut.malaria").write_text(SCENARIO[:25])
    program.keys("ctrl+o")
    program.answer_file(path)
    return work


def full_disk(program):
    work = start_on_scenario(program)
    (path := program.home / "full.malaria").symlink_to("/dev/full")
    program.keys("ctrl+shift+s")
    program.answer_file(path)
    time.sleep(2)
    # The dialog may ask whether to replace the file.
    if program.has_dialog:
        program.keys("Left", "Return")
    return work


def faults(program, folder):
    for fault in (worker_killed, window_killed, damaged_settings, damaged_file, full_disk):
        work = fault(program)
        program.wait_for_dialog_to_close()
        program.wait_until_idle(10)
        program.screenshot().save(folder / f"{fault.__name__}.png")
        assert saved_work(program) == work
        program.quit()
        print(f"{fault.__name__}: the work was kept", flush=True)
