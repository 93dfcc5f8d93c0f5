"""Retake the pictures in docs/images, by working the real window with clicks and keys.

    python -m tests.rehearsal.manual_pictures [--language en pt es fr] [--only NAME ...]

It needs no screen, and takes every language unless told. In a language other than English, it takes
only the first lecture's pictures.
"""

import argparse
import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget
from scipy.spatial import KDTree

from malaria_desktop.files.catalogue import MANUAL, built_in, built_in_lessons
from malaria_desktop.files.translations import set_language
from malaria_desktop.gui.app.application import prepare_application
from malaria_desktop.gui.app.languages import translate_qt
from malaria_desktop.gui.app.main_window import MainWindow
from malaria_desktop.gui.state.controls import RUN_LENGTH
from malaria_desktop.model.language import LANGUAGES
from malaria_desktop.model.scene import Scene
from tests.gui.window_driver import LEFT, WindowDriver

IMAGES = MANUAL / "images"
# It is kept out of IMAGES, all of which ships with the program.
ANIMATION = MANUAL / "drag.gif"
SCREENS = Path(__file__).parents[1] / "gui" / "screens.json"
# A small window keeps its text readable when Help or a web page scales the picture down.
WINDOW_SIZE = (1024, 640)
COLOURS = 256
EXACT_COLOURS = 32
# Long enough for a sketch's answer to be drawn, and for the exact run to replace a draft.
SETTLING_MILLISECONDS = 600
# The animation: frames in one sweep of the slider, and how long a frame and a pause last.
SWEEP_FRAMES = 22
FRAME_MILLISECONDS = 90
PAUSE_MILLISECONDS = 1300
POINTER = ((0, 0), (0, 19), (5, 15), (8, 22), (11, 21), (8, 14), (14, 14))


class Waiter:
    """The part of pytest-qt's `qtbot` that WindowDriver needs."""

    def waitUntil(self, condition: Callable[[], bool], timeout: int) -> None:
        deadline = time.monotonic() + timeout / 1000
        while not condition():
            if time.monotonic() > deadline:
                raise TimeoutError("the window did not answer")
            pause(10)


def pause(milliseconds: int) -> None:
    """Handle events for a while. Unlike QTest.qWait, this lets Python's other threads run."""
    deadline = time.monotonic() + milliseconds / 1000
    while time.monotonic() < deadline:
        QApplication.processEvents()
        time.sleep(0.002)


@contextmanager
def new_window() -> Iterator[WindowDriver]:
    """The window as it is at the very first start."""
    window = MainWindow(Scene.of(built_in("vector")))
    window.preferences.one_screen = True
    window.showNormal()
    driver = WindowDriver(Waiter(), window)
    driver.resize(*WINDOW_SIZE)
    try:
        yield driver
    finally:
        window.close()


def image_of(widget: QWidget) -> Image.Image:
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGB888)
    pixels = bytes(image.constBits())
    return Image.frombytes(
        "RGB", image.size().toTuple(), pixels, "raw", "RGB", image.bytesPerLine()
    )


def settled_image(driver: WindowDriver, widget: QWidget | None = None) -> Image.Image:
    """A picture of the window, or of `widget`, once every computation has ended."""
    pause(SETTLING_MILLISECONDS)
    driver.wait_until_idle(fully=True)
    assert not driver.notice, driver.notice
    return image_of(widget or driver.window)


def palette_of(image: Image.Image) -> np.ndarray:
    """256 colours. The commonest are kept exactly, since Pillow would tint the backgrounds."""
    counted = sorted(image.getcolors(image.width * image.height), reverse=True)
    others = image.quantize(COLOURS - EXACT_COLOURS, Image.Quantize.MAXCOVERAGE).getpalette()
    commonest = [colour for _, colour in counted[:EXACT_COLOURS]]
    return np.vstack([commonest, np.reshape(others, (-1, 3))])


def with_palette(image: Image.Image, palette: np.ndarray) -> Image.Image:
    """`image` with each pixel in the nearest colour of `palette`."""
    packed = np.asarray(image.convert("RGBA")).view(np.uint32).ravel()
    colours, places = np.unique(packed, return_inverse=True)
    _, nearest = KDTree(palette).query(colours.view(np.uint8).reshape(-1, 4)[:, :3])
    result = Image.frombytes("P", image.size, nearest[places].astype(np.uint8).tobytes())
    result.putpalette(palette.ravel().tolist())
    return result


def open_lesson(driver: WindowDriver, name: str) -> None:
    """Choose a lesson by its place in the list, which is the same in every language."""
    place = [path.stem for path in built_in_lessons()].index(name)
    driver.keys("Ctrl+Shift+L")
    for key in [*[Qt.Key.Key_Down] * place, Qt.Key.Key_Return]:
        QTest.keyClick(driver.dialog().lessons, key)
    driver.wait_until_idle(fully=True)


def step_forward(driver: WindowDriver, presses: int) -> None:
    for _ in range(presses):
        driver.keys("PgDown")
        driver.wait_until_idle(fully=True)


def first_window(driver: WindowDriver) -> Image.Image:
    return settled_image(driver)


def first_drag(driver: WindowDriver) -> Image.Image:
    driver.press(driver.window.toolbar.pin)
    driver.type("p_b", 0.15)
    driver.figure.setFocus()
    driver.window.statusBar().clearMessage()
    return settled_image(driver)


def first_question(driver: WindowDriver) -> Image.Image:
    open_lesson(driver, "0-village")
    driver.keys("F5")
    driver.resize(*WINDOW_SIZE)
    step_forward(driver, 4)
    return settled_image(driver)


def threshold(driver: WindowDriver) -> Image.Image:
    driver.show_view("threshold")
    return settled_image(driver)


def sketch(driver: WindowDriver) -> Image.Image:
    open_lesson(driver, "1-threshold")
    driver.keys("F5")
    driver.resize(*WINDOW_SIZE)
    step_forward(driver, 8)
    panel = next(iter(driver.figure.panels))
    driver.sketch(panel, (0.01, 0.02), (0.45, 0.7))
    step_forward(driver, 1)
    pause(4 * SETTLING_MILLISECONDS)
    return settled_image(driver)


def two_screens(driver: WindowDriver) -> Image.Image:
    """The laptop's screen, which holds a copy of the projector's."""
    driver.window.preferences.one_screen = False
    open_lesson(driver, "2-seasons")
    driver.keys("F5")
    driver.resize(1180, 740)
    step_forward(driver, 1)
    return settled_image(driver)


def worked_model(driver: WindowDriver) -> Image.Image:
    """Type the lines that the manual gives."""
    page = (MANUAL / "own-model.md").read_text(encoding="utf-8")
    lines = re.findall(r"```text\n(.*?)\n```", page, re.DOTALL)[0].splitlines()
    driver.resize(1180, 800)
    driver.keys("Ctrl+N")
    editor = driver.window.model_editor
    for number, line in enumerate(lines):
        if number:
            QTest.keyClick(editor.form.lines, Qt.Key.Key_Return)
        QTest.keyClicks(editor.form.lines, line)
    driver.until(lambda: not editor.busy)
    driver.wait_until_idle(fully=True)
    box = editor.form.ticks.boxes["Ih"]
    QTest.mouseClick(box, LEFT, pos=QPoint(8, box.height() // 2))
    driver.until(lambda: not editor.busy)
    driver.type(RUN_LENGTH, 730)
    QTest.keyClick(editor.form.lines, Qt.Key.Key_Home, Qt.KeyboardModifier.ControlModifier)
    return settled_image(driver)


def worked_fit(driver: WindowDriver) -> Image.Image:
    driver.resize(1100, 800)
    driver.show_view("data")
    driver.press(driver.window.view.example)
    return settled_image(driver)


def table_preview(driver: WindowDriver) -> Image.Image:
    driver.resize(1024, 768)
    driver.open_model("vector-counts")
    driver.show_view("data")
    driver.press(driver.window.view.example_table)
    dialog = driver.dialog()
    driver.until(dialog.confirm.isEnabled)
    return settled_image(driver, dialog)


def save_animation(driver: WindowDriver, path: Path) -> None:
    """The README's GIF: the biting rate is dragged below the threshold, and back."""
    high, low = 0.5, 0.12
    driver.type("i", 0.2)
    driver.press(driver.window.dock.sections["start"].heading)
    driver.type("p_b", high)
    slider = driver.row("p_b").slider

    def frame_at(position: QPointF) -> Image.Image:
        driver.move(slider, position, LEFT)
        frame = settled_image(driver)
        x, y = slider.mapTo(driver.window, position).toTuple()
        corners = [(x + across, y + down) for across, down in POINTER]
        ImageDraw.Draw(frame).polygon(corners, fill="white", outline="black")
        return frame

    QTest.mousePress(slider, LEFT, pos=slider.position_of(high).toPoint())
    values = np.linspace(high, low, SWEEP_FRAMES).tolist()
    frames = [frame_at(slider.position_of(value)) for value in values]
    QTest.mouseRelease(slider, LEFT, pos=slider.position_of(low).toPoint())
    # With one palette for all frames, the file holds only the pixels that change.
    palette = palette_of(Image.fromarray(np.vstack([frames[0], frames[-1]])))
    frames = [with_palette(frame, palette) for frame in frames]
    first, *others = frames + frames[-2:0:-1]
    durations = 2 * [PAUSE_MILLISECONDS, *[FRAME_MILLISECONDS] * (SWEEP_FRAMES - 2)]
    first.save(path, save_all=True, append_images=others, duration=durations, loop=0)


FIRST_LECTURE = (first_window, first_drag, first_question)
ENGLISH_ONLY = (threshold, sketch, two_screens, worked_model, worked_fit, table_preview)


def take_pictures(language: str, only: list[str]) -> None:
    """Take a language's pictures, or those of them that `only` names."""
    suffix = "" if language == "en" else f".{language}"
    for picture in FIRST_LECTURE if suffix else FIRST_LECTURE + ENGLISH_ONLY:
        name = picture.__name__.replace("_", "-")
        if name in only or not only:
            with new_window() as driver:
                image = picture(driver)
            small = with_palette(image, palette_of(image))
            small.save(IMAGES / f"{name}{suffix}.png", optimize=True)
    if not suffix and ("drag" in only or not only):
        with new_window() as driver:
            save_animation(driver, ANIMATION)


def main() -> None:
    parser = argparse.ArgumentParser(prog=f"python -m {__spec__.name}", description=__doc__)
    parser.add_argument("--language", nargs="+", choices=LANGUAGES, default=list(LANGUAGES))
    parser.add_argument("--only", nargs="+", default=[], help="such as first-drag")
    options = parser.parse_args()
    platform = f"offscreen:configfile={os.path.relpath(SCREENS)}"
    os.environ["QT_QPA_PLATFORM"] = platform
    prepare_application()
    for language in options.language:
        set_language(language)
        translate_qt()
        take_pictures(language, options.only)


if __name__ == "__main__":
    main()
