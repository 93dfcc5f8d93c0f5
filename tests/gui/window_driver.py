"""A real window, worked with clicks and keys."""

import numpy as np
from PySide6.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence, QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QLineEdit

from malaria_desktop.gui.lessons.chooser import LessonChooser
from malaria_desktop.gui.theme.rich_text import as_plain

LEFT = Qt.MouseButton.LeftButton
TIMEOUT = 20_000


class WindowDriver:
    def __init__(self, qtbot, window):
        self.qtbot, self.window, self.store = qtbot, window, window.store

    @property
    def figure(self):
        return self.window.view.figure

    @property
    def values(self):
        return self.store.scenario.values

    @property
    def notice(self):
        return self.window.notice.label.text() if self.window.notice.isVisible() else ""

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=TIMEOUT)

    def wait_until_idle(self, fully=False):
        self.until(lambda: not self.window.status.busy)
        if fully:
            self.until(lambda: self.store.result.analysis_complete)
        QApplication.processEvents()

    def keys(self, *sequences):
        for sequence in sequences:
            # With no window manager, nothing hands the focus back when a menu or a dialog closes.
            if QApplication.focusWindow() is not self.window.windowHandle():
                self.window.windowHandle().requestActivate()
                self.until(lambda: QApplication.focusWindow() is self.window.windowHandle())
            QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(sequence))

    def press(self, button):
        assert button.isVisible()
        QTest.mouseClick(button, LEFT)

    def choose(self, choice, data):
        index = choice.findData(data)
        assert index >= 0
        choice.showPopup()
        view = choice.view()
        view.setCurrentIndex(choice.model().index(index, 0))
        QTest.keyClick(view, Qt.Key.Key_Return)
        self.wait_until_idle()

    def open_model(self, model, preset=None):
        self.choose(self.window.toolbar.models, model)
        if preset:
            self.choose(self.window.toolbar.presets, preset)

    def pick(self, button, text):
        """Choose from a button's menu."""
        menu = button.menu()
        menu.popup(QPoint(0, 0))
        action = next(action for action in menu.actions() if action.text().startswith(text))
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
        self.wait_until_idle()

    def row(self, key):
        row = self.window.dock.rows[key]
        for section in self.window.dock.sections.values():
            if section.isAncestorOf(row) and not section.heading.isChecked():
                self.press(section.heading)
        QApplication.processEvents()
        return row

    def fill(self, field, text):
        field.setFocus()
        field.selectAll()
        QTest.keyClicks(field, str(text))

    def type(self, key, text, wait=True):
        field = self.row(key).field
        self.fill(field, text)
        QTest.keyClick(field, Qt.Key.Key_Return)
        if wait:
            self.wait_until_idle()

    def move(self, widget, position, buttons=Qt.MouseButton.NoButton):
        position = QPointF(position)
        kind, none = QEvent.Type.MouseMove, Qt.KeyboardModifier.NoModifier
        event = QMouseEvent(
            kind, position, widget.mapToGlobal(position), Qt.MouseButton.NoButton, buttons, none
        )
        QApplication.sendEvent(widget, event)

    def drag(self, widget, start, end, steps=5, each=None):
        QTest.mousePress(widget, LEFT, pos=start.toPoint())
        for share in np.linspace(0, 1, steps + 1)[1:].tolist():
            self.move(widget, start + (end - start) * share, LEFT)
            if each:
                each()
        QTest.mouseRelease(widget, LEFT, pos=end.toPoint())
        self.wait_until_idle()

    def slide(self, key, value, each=None, steps=5):
        row = self.row(key)
        start = row.slider.position_of(row.control.read(self.store.scenario))
        self.drag(row.slider, start, row.slider.position_of(value), steps, each)

    def point(self, panel, x, y):
        """Where the data point (x, y) of a panel is in the figure."""
        plot = self.figure.panels[panel]
        at = complex(plot.viewport.points(x, y))
        return plot.pos() + QPointF(at.real, at.imag)

    def click(self, panel, x, y):
        QTest.mouseClick(self.figure.viewport(), LEFT, pos=self.point(panel, x, y).toPoint())
        self.wait_until_idle()

    def marks(self, panel, name):
        return [
            mark for mark in self.figure.panels[panel].marks if getattr(mark, "name", None) == name
        ]

    def data(self, panel, name):
        """A drawn curve, read back from its pixels."""
        return self.figure.panels[panel].viewport.data(self.marks(panel, name)[0].points)

    def texts(self, panel):
        return [
            as_plain(mark.text) for mark in self.figure.panels[panel].marks if hasattr(mark, "text")
        ]

    def show_view(self, name):
        self.keys(self.window.commands[f"view-{name}"].shortcut().toString())
        self.wait_until_idle()
        assert self.store.scene.view == name

    def open_lesson(self, title):
        self.keys("Ctrl+Shift+L")
        lessons = self.dialog(LessonChooser).lessons
        [item] = lessons.findItems(title, Qt.MatchFlag.MatchExactly)
        lessons.scrollToItem(item)
        QTest.mouseClick(lessons.viewport(), LEFT, pos=lessons.visualItemRect(item).center())
        QTest.keyClick(lessons, Qt.Key.Key_Return)
        self.wait_until_idle()

    def sketch(self, panel, start, end):
        """Drag from one data point of a panel to another."""
        self.drag(self.figure.viewport(), self.point(panel, *start), self.point(panel, *end))

    def command(self, name):
        self.window.commands[name].trigger()
        self.wait_until_idle()

    def resize(self, width, height):
        # A pending change to full screen would undo the resize.
        QApplication.processEvents()
        self.window.setGeometry(0, 0, width, height)
        self.window.presenter.update_appearance()
        self.wait_until_idle()
        QApplication.processEvents()
        assert self.window.size().toTuple() == (width, height)

    def drop(self, path):
        mime, action, none = QMimeData(), Qt.DropAction.CopyAction, Qt.KeyboardModifier.NoModifier
        mime.setUrls([QUrl.fromLocalFile(str(path))])
        for event in (
            QDragEnterEvent(QPointF(9, 9), action, mime, LEFT, none),
            QDropEvent(QPointF(9, 9), action, mime, LEFT, none),
        ):
            QApplication.sendEvent(self.window, event)
        self.wait_until_idle()

    def dialog(self, kind=QDialog):
        def shown():
            return [dialog for dialog in self.window.findChildren(kind) if dialog.isVisible()]

        self.until(shown)
        return shown()[0]

    def answer_file(self, path):
        dialog = self.dialog(QFileDialog)
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()
        self.wait_until_idle()
