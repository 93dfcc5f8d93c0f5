import itertools
import re
from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, QRect, QRectF, Qt
from PySide6.QtGui import QGuiApplication, QRawFont
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QComboBox,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QSlider,
    QTabBar,
)

import malaria_desktop
from malaria_desktop.files.catalogue import RESOURCES, built_in, built_in_lessons
from malaria_desktop.files.lesson_reader import open_lesson
from malaria_desktop.gui.plots.figure import Figure
from malaria_desktop.gui.plots.marks import Label
from malaria_desktop.gui.theme.appearance import THEMES, Appearance
from malaria_desktop.gui.theme.colours import contrast
from malaria_desktop.gui.theme.rich_text import as_plain
from malaria_desktop.gui.views.registry import view_titles
from malaria_desktop.model.lesson import Lesson, Step
from malaria_desktop.model.names import GREEK
from malaria_desktop.model.scene import Scene
from tests.support import MODELS


@pytest.mark.parametrize("theme", THEMES.values(), ids=THEMES)
def test_text_has_a_contrast_of_seven_and_lines_of_three(theme):
    appearance = Appearance(theme)
    for ground in (theme.paper, theme.panel):
        assert min(contrast(text, ground) for text in (theme.ink, theme.muted, theme.accent)) >= 7
        assert contrast(theme.line, ground) >= 3
    assert contrast(theme.ink, theme.warning) >= 7
    for hue in theme.hues.values():
        assert contrast(hue, theme.paper) >= 3
        assert contrast(appearance.readable(hue), theme.paper) >= 7


def test_presenting_shows_only_the_chosen_sliders_in_larger_type(rig):
    window, before = rig.window, (rig.window.size(), rig.store.appearance.size)
    rig.keys("Ctrl+K")
    dialog = rig.dialog()
    next(box for box in dialog.findChildren(QCheckBox) if "Recovery" in box.text()).click()
    rig.press(dialog.confirm)
    rig.keys("F5")
    rig.resize(1024, 768)
    assert window.isFullScreen()
    assert rig.store.appearance.size > before[1]
    assert not any(
        part.isVisible()
        for part in (window.menuBar(), window.dock, window.toolbar, window.view.controls)
    )
    assert list(window.talk.rows) == ["p_b", "gamma"]
    window.talk.rows["p_b"].slider.setFocus()
    rig.keys("Right")
    assert rig.values["p_b"] == 0.31
    rig.keys("Esc")
    rig.until(lambda: (window.size(), rig.store.appearance.size) == before)
    assert window.dock.isVisible()
    assert rig.row("p_b").field.text() == "0.31"


def test_a_bouncing_or_held_f5_leaves_the_window_its_own_size(rig):
    window, before = rig.window, rig.window.size()
    rig.keys(*["F5"] * 5)
    assert window.presenter.active
    QTest.simulateEvent(window, True, Qt.Key.Key_F5, Qt.KeyboardModifier.NoModifier, "", True)
    assert window.presenter.active
    rig.keys("F5")
    rig.until(lambda: not window.isFullScreen() and window.size() == before)


def test_keys_change_the_theme_and_the_text_size(rig):
    size = rig.store.appearance.size
    rig.keys("Ctrl+T", "Ctrl+=")
    assert (rig.store.appearance.theme.name, rig.store.appearance.size) == ("dark", size + 1)
    assert rig.figure.grab().toImage().pixelColor(1, 1).name() == THEMES["dark"].paper
    rig.keys(*["Ctrl+="] * 9, "Ctrl+-")
    assert size <= rig.store.appearance.size < 1024 // 55


def test_unplugging_the_projector_leaves_the_window_in_reach(rig):
    projector = QGuiApplication.screens()[1]
    rig.window.presenter.pick_screen(projector)
    rig.keys("F5")
    rig.wait_until_idle()
    assert rig.window.geometry() == projector.geometry()
    QApplication.instance().screenRemoved.emit(projector)
    rig.window.move(9000, 9000)
    rig.until(
        lambda: QGuiApplication.primaryScreen().geometry().contains(rig.window.geometry().topLeft())
    )
    assert not rig.window.isFullScreen()
    assert "unplugged" in rig.notice


def test_the_pointer_has_a_halo_only_while_presenting(rig):
    pointer_highlight = rig.window.presenter.pointer_highlight
    QTest.mouseMove(rig.window.windowHandle(), QPoint(300, 300))
    assert not pointer_highlight.isVisible()
    rig.keys("F5")
    QTest.mouseMove(rig.window.windowHandle(), QPoint(400, 350))
    assert pointer_highlight.isVisible()
    assert (pointer_highlight.geometry().center() - QPoint(400, 350)).manhattanLength() <= 2


def test_every_control_has_an_accessible_name(rig):
    for view in view_titles():
        rig.show_view(view)
    rig.command("edit-model")
    rig.command("add-step")
    kinds = (QPushButton, QComboBox, QSlider, QLineEdit, QPlainTextEdit, QCheckBox, QTabBar, Figure)
    assert [
        each
        for kind in kinds
        for each in rig.window.findChildren(kind)
        if not each.accessibleName()
    ] == []


def layout_faults(rig):
    """Text that is cut off or lies on other text, and controls that are squeezed or outside the window."""
    window, faults = rig.window, []
    groups = [(key, panel.rect(), panel.marks) for key, panel in rig.figure.panels.items()]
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
        levels = [
            m for m in marks if isinstance(m, Label) and as_plain(m.text).endswith("equilibrium")
        ]
        faults += [(key, "hides a curve", as_plain(m.text)) for m in levels if m.backing]
    for widget in (
        each for kind in (QPushButton, QLineEdit, QSlider) for each in window.findChildren(kind)
    ):
        if widget.isVisible() and not window.dock.isAncestorOf(widget):
            if not window.rect().contains(QRect(widget.mapTo(window, QPoint()), widget.size())):
                faults.append(("outside", widget.accessibleName()))
            if (
                isinstance(widget, QPushButton)
                and widget.width() < widget.fontMetrics().horizontalAdvance(widget.text()) + 4
            ):
                faults.append(("squeezed", widget.accessibleName()))
    if (
        window.caption.isVisible()
        and " ".join(as_plain(each.text) for each in window.caption.words.labels)
        != window.caption.words.text
    ):
        faults.append("caption")
    return faults


@pytest.mark.parametrize("size", [(1024, 768), (1280, 720), (3840, 2160)])
def test_nothing_in_a_presented_lesson_is_clipped_or_overlaps(rig, size):
    rig.keys("F5")
    rig.resize(*size)
    faults = []
    for path in built_in_lessons():
        for number, step in enumerate(open_lesson(path).steps[:: 1 if size[0] < 2000 else 3]):
            scene = step.scene.with_settings({"chance.runs": "200"})
            rig.window.player.begin(Lesson((Step(scene, step.caption),)))
            rig.wait_until_idle()
            faults += [(path.stem, number, fault) for fault in layout_faults(rig)]
    assert faults == []


@pytest.mark.parametrize("larger", [0, 9])
def test_nothing_in_any_view_of_any_model_is_clipped_or_overlaps(rig, larger):
    rig.keys(*["Ctrl+="] * larger)
    faults = []
    for model in MODELS if not larger else ("vector", "chitnis"):
        for view in view_titles():
            rig.store.load(
                replace(Scene.of(built_in(model)), view=view, settings={"chance.runs": "200"})
            )
            rig.wait_until_idle()
            faults += [(model, view, fault) for fault in layout_faults(rig)]
    assert faults == []


@pytest.mark.parametrize(("model", "beside"), [("vector", True), ("bailey-logistic", False)])
def test_a_wide_screen_puts_a_narrow_diagram_beside_its_equations(rig, model, beside):
    rig.open_model(model)
    rig.show_view("equations")
    rig.keys("F5")
    rig.resize(1920, 1080)
    diagram, equations = (rig.figure.panels[key].geometry() for key in ("diagram", "equations"))
    assert (equations.left() >= diagram.right(), equations.top() >= diagram.bottom()) == (
        beside,
        not beside,
    )


def test_the_bundled_font_has_every_character_that_is_shown(qapp):
    sources = [
        *Path(malaria_desktop.__file__).parent.glob("gui/**/*.py"),
        *RESOURCES.glob("[ml]*/*"),
    ]
    text = "".join(
        path.read_text("utf-8") for path in sources if path.name != "selftest.py"
    ) + "".join(GREEK.values())
    font = QRawFont.fromFont(Appearance().font())
    assert {
        letter for letter in text if not (letter.isspace() or font.supportsCharacter(ord(letter)))
    } == set()
