import re
import sys
from dataclasses import replace
from pathlib import Path

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.gui.views.registry import view_titles
from malaria_desktop.model.scene import Scene

SOLVERS = re.compile(
    r"numerics/(equilibria/(?!parameter_axis)|integrate/(ode|batch|stochastic)|roots|sweep)"
    r"|scipy/(integrate|optimize)|numpy/linalg"
)


def functions_called_by(action):
    """The file and name of each Python function that `action` calls on this thread."""
    called = set()

    def record(frame, event, _):
        if event == "call":
            called.add(f"{Path(frame.f_code.co_filename).as_posix()}:{frame.f_code.co_name}")

    sys.setprofile(record)
    try:
        action()
    finally:
        sys.setprofile(None)
    return called


def test_nothing_is_solved_while_painting(driver):
    scene = Scene.of(built_in("vector")).with_preset("seasonal")
    scene = replace(scene, display=replace(scene.display, negative=True))
    for view in view_titles():
        driver.store.load(replace(scene, view=view, settings={"chance.runs": "200"}), 400.0)
        driver.wait_until_idle(fully=True)
        # A new frame, and then a move of its playhead. Neither has been painted yet.
        frame = replace(driver.figure.frame, scene=replace(driver.figure.frame.scene), time=450.0)
        for each in (frame, replace(frame, time=500.0)):
            driver.figure.present(each)
            called = functions_called_by(driver.window.grab)
            assert any(name.endswith(":paint_marks") for name in called)
            assert not [name for name in called if SOLVERS.search(name)], view
