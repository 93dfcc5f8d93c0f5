import itertools
import re
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, QRect, QRectF, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QLabel,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QSlider,
    QWidget,
)

from malaria_desktop.files.catalogue import built_in, built_in_lessons
from malaria_desktop.files.example import EXAMPLE_TABLE, example_scene
from malaria_desktop.files.lesson_reader import open_lesson
from malaria_desktop.gui.plots.figure import LEGEND
from malaria_desktop.gui.plots.marks import Label
from malaria_desktop.gui.plots.plot import Plot
from malaria_desktop.gui.theme.rich_text import as_plain, fitting_size, rich, text_width
from malaria_desktop.gui.views.registry import view_titles
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.model.language import LANGUAGES, current_language, tr, tr_lesson, tr_model
from malaria_desktop.model.lesson import Lesson, Step
from malaria_desktop.model.scene import Scene
from tests.support import ALL_MODELS, COURSE_MODELS, TRANSLATED, numbers_in, rounded_like

DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
in_every_language = pytest.mark.parametrize("language", LANGUAGES)


def control_faults(container, scrolling=None):
    """Controls that are outside `container`, or have too little room for their text."""
    faults = []
    for widget in container.findChildren(QWidget):
        if not widget.isVisible() or widget.window() is not container:
            continue
        if isinstance(widget, QPushButton | QLineEdit | QSlider):
            box = QRect(widget.mapTo(container, QPoint()), widget.size())
            if scrolling and scrolling.isAncestorOf(widget):
                is_inside = box.right() <= scrolling.geometry().right()
            else:
                is_inside = container.rect().contains(box)
            if not is_inside:
                faults.append(("outside", widget.accessibleName()))
        is_plain = isinstance(widget, QLabel) and widget.textFormat() == Qt.TextFormat.PlainText
        if is_plain and not widget.wordWrap():
            if widget.width() < widget.fontMetrics().horizontalAdvance(widget.text()):
                faults.append(("squeezed", widget.text()))
        elif isinstance(widget, QPushButton):
            if widget.width() < widget.fontMetrics().horizontalAdvance(widget.text()) + 4:
                faults.append(("squeezed", widget.accessibleName()))
        elif isinstance(widget, QLabel | QCheckBox) and widget.text():
            wraps = isinstance(widget, QLabel) and widget.wordWrap()
            if not wraps and widget.width() < widget.sizeHint().width() - 1:
                faults.append(("squeezed", widget.text()))
    return faults


def shortened_lists(window):
    """The items that a closed drop-down list cuts short, which it may do only in enlarged text."""
    faults = []
    for box in (each for each in window.findChildren(RichComboBox) if each.isVisible()):
        text, width = rich(box.shown_text), box.text_box.width()
        if text_width(text, fitting_size(text, box.fontInfo().pixelSize(), width)) > width:
            faults.append(as_plain(text))
    return faults


def layout_faults(driver):
    """Text that is clipped or overlaps, and controls that are squeezed or outside the window."""
    window, faults = driver.window, []
    groups = [(key, panel.rect(), panel.marks) for key, panel in driver.figure.panels.items()]
    groups.append(("headline", QRectF(window.headline.rect()), window.headline.marks))
    for key, bounds, marks in groups:
        # A line of text is a little taller than its letters.
        boxes = [
            (as_plain(m.text), m.rect.adjusted(1, m.size / 6, -1, -m.size / 6))
            for m in marks
            if isinstance(m, Label) and as_plain(m.text)
        ]
        faults += [
            (key, "cut off", text)
            for text, box in boxes
            if not bounds.adjusted(-1, -1, 1, 1).contains(box)
        ]
        faults += [
            (key, a, b)
            for (a, one), (b, other) in itertools.combinations(boxes, 2)
            if one.intersects(other)
        ]
        faults += [(key, "shortened", text) for text, _ in boxes if re.search(r"\w…", text)]
        if current_language().decimal_mark == ",":
            faults += [(key, "point", text) for text, _ in boxes if re.search(r"\d\.\d", text)]
        levels = [
            m
            for m in marks
            if isinstance(m, Label) and as_plain(m.text).endswith(tr("equilibrium"))
        ]
        faults += [(key, "hides a curve", as_plain(m.text)) for m in levels if m.backing]
    faults += control_faults(window, window.dock)
    caption = " ".join(as_plain(each.text) for each in window.caption.label.labels)
    if window.caption.isVisible() and caption.split() != window.caption.label.text.split():
        faults.append("caption")
    return faults


def projector_faults(driver):
    """Data areas that have under half of the window, and a caption smaller than the headline."""
    window, faults = driver.window, []
    panels = [panel for key, panel in driver.figure.panels.items() if key != LEGEND]
    # In the other views, formulas and tables are the picture.
    if all(isinstance(panel, Plot) for panel in panels):
        boxes = [panel.getViewBox().geometry() for panel in panels]
        share = sum(box.width() * box.height() for box in boxes) / window.width() / window.height()
        if share < 0.5:
            faults.append(("share of the screen", share))
    size = driver.store.appearance.size
    if size < round(20 * min(window.width() / 1024, window.height() / 768)):
        faults.append(("type", size))
    sentence = max(mark.size for mark in window.headline.marks if not mark.bold)
    if window.caption.label.labels[0].size < sentence:
        faults.append("small caption")
    return faults


@pytest.mark.parametrize(
    ("language", "size"),
    [("en", size) for size in [(1024, 768), (1280, 720), (1366, 768), (3840, 2160)]]
    + [(code, (1024, 768)) for code in TRANSLATED],
)
def test_a_presented_lesson_gives_the_data_half_the_screen_and_clips_nothing(driver, size):
    driver.keys("F5")
    driver.resize(*size)
    faults = []
    for path in built_in_lessons():
        for number, step in enumerate(open_lesson(path).steps[:: 1 if size[0] < 2000 else 3]):
            scene = step.scene.with_settings({"chance.runs": "200"})
            driver.window.player.begin(Lesson((Step(scene, step.caption),)))
            driver.wait_until_idle()
            found = layout_faults(driver) + projector_faults(driver)
            faults += [(path.stem, number, fault) for fault in found]
    assert faults == []


def numbers_on_screen(driver):
    """Those of the headline, the sliders and the figure, but for the numbers along its axes."""
    texts = [driver.window.headline.text]
    texts += [row.field.text() for row in driver.window.talk_bar.rows.values()]
    for panel in driver.figure.panels.values():
        marks = [*panel.static.marks, *panel.playhead.marks]
        texts += [as_plain(mark.text) for mark in marks if isinstance(mark, Label)]
        if isinstance(panel, Plot):
            texts += [as_plain(panel.heading), as_plain(panel.remark)]
    return [float(number) for number in numbers_in(DECIMAL_COMMA.sub(".", " ".join(texts)))]


def unshown_numbers(driver, caption):
    """The caption's numbers that are nowhere on screen, to the digits that it gives."""
    shown = [abs(number) for number in numbers_on_screen(driver)]
    # These name a figure of a paper, the threshold, and the end of the paper's time axis.
    claims = numbers_in(
        re.sub(r"Figure \d+|(below|above|is|passes|=) 1\b(?!\.\d)|by day 100", "", caption)
    )
    return [
        claim
        for claim in claims
        if claim.lstrip("-") not in (rounded_like(claim, number) for number in shown)
    ]


@in_every_language
@pytest.mark.parametrize("path", built_in_lessons(), ids=lambda path: path.stem)
def test_a_lesson_clips_no_question_and_shows_each_number_that_a_caption_claims(driver, path):
    driver.keys("F5")
    driver.resize(1024, 768)
    lesson = open_lesson(path)
    steps = [
        replace(
            step,
            scene=step.scene.with_settings({"chance.runs": "200"}),
            glide=None,
            play=False,
            time=step.final_time,
        )
        for step in lesson.steps
    ]
    driver.window.player.begin(replace(lesson, steps=tuple(steps)))
    faults = []
    for number, step in enumerate(steps, 1):
        if step.question:
            driver.wait_until_idle()
            faults += [(number, "question", fault) for fault in layout_faults(driver)]
            words = tr_lesson(step.question).split()
            assert driver.window.headline.text.split()[: len(words)] == words
            driver.keys("Right")
        driver.wait_until_idle(fully=True)
        faults += [(number, fault) for fault in layout_faults(driver)]
        faults += [(number, "not shown", claim) for claim in unshown_numbers(driver, step.caption)]
        driver.keys("Right")
    assert faults == []


@in_every_language
@pytest.mark.parametrize("larger", [0, 9])
def test_nothing_in_any_view_of_any_model_is_clipped_or_overlaps(driver, larger):
    driver.keys(*["Ctrl+="] * larger)
    faults = []
    for model in ALL_MODELS if not larger else ("vector", "chitnis"):
        for view in view_titles():
            scene = replace(Scene.of(built_in(model)), view=view, settings={"chance.runs": "200"})
            if view == "chance" and model in COURSE_MODELS:  # Their years of events take long.
                scene = replace(scene, scenario=replace(scene.scenario, until=365))
            driver.store.load(scene)
            driver.wait_until_idle()
            found = layout_faults(driver) + ([] if larger else shortened_lists(driver.window))
            faults += [(model, view, fault) for fault in found]
    assert faults == []


@in_every_language
def test_nothing_in_a_dialog_or_an_editor_is_clipped(driver):
    faults = []
    driver.open_model("nets")
    driver.pick(driver.window.dock.add_intervention, tr_model("Bed nets"))
    for section in driver.window.dock.sections.values():
        section.heading.setChecked(True)
    for name in ("add-step", "edit-model"):
        driver.command(name)
        faults += [(name, fault) for fault in control_faults(driver.window, driver.window.dock)]
    driver.window.lesson_editor.close()
    driver.window.model_editor.close()
    openers = {
        name: driver.window.commands[name].trigger
        for name in ("family", "talk", "export-picture", "export-table", "choose-lesson", "help")
    }
    openers["table"] = lambda: driver.drop(EXAMPLE_TABLE)
    for name, open_dialog in openers.items():
        open_dialog()
        dialog = driver.dialog()
        driver.until(
            lambda dialog=dialog: not getattr(dialog, "column", None) or dialog.column.count()
        )
        driver.wait_until_idle()
        area = dialog.findChild(QScrollArea)
        faults += [(name, fault) for fault in control_faults(dialog, area)]
        if dialog.width() > driver.window.width():
            faults.append((name, dialog.width()))
        dialog.close()
    assert faults == []


BUSY_SCENES = """
[[steps]]
model = "nets"
until = 2000
interventions = [{ name = "nets", coverage = 0.75, start = 200, half_life = 500, every = 730 }]
[[steps]]
model = "seir-sei"
preset = "seasonal"
pins = [{ set = { beta = 0.075 }, seasons = [] }]
[[steps]]
model = "vector"
family = { parameter = "p_b", values = [0.15, 0.25, 0.35] }
display.derived = "new_infections"
[[steps]]
model = "chitnis"
preset = "backward"
view = "threshold"
[[steps]]
model = "ross-macdonald"
view = "chance"
settings = { "chance.source" = "ranges", "chance.runs" = "200" }
ranges = { a = [0.25, 0.35] }
[[steps]]
model = "temperature"
preset = "seasonal"
time = 100.5
[[steps]]
model = "vector"
view = "data"
"""


@in_every_language
def test_nothing_is_clipped_with_a_fit_interventions_or_comparisons(driver, tmp_path):
    (tmp_path / "busy.malaria").write_text(BUSY_SCENES)
    faults = []
    for step in (*open_lesson(tmp_path / "busy.malaria").steps, Step(example_scene())):
        driver.store.load(step.scene, step.time)
        driver.wait_until_idle(fully=True)
        found = layout_faults(driver) + shortened_lists(driver.window)
        faults += [(step.scene.scenario.model.id, fault) for fault in found]
    assert faults == []
