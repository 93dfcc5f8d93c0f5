"""The Help dialog, which shows the manual's Markdown files and so needs no network."""

from PySide6.QtCore import QEvent, QPoint, Qt, QTimer, QUrl, Signal
from PySide6.QtGui import QKeySequence, QResizeEvent, QShortcut, QTextBlock, QTextCursor
from PySide6.QtWidgets import QDialog, QListWidget, QTextBrowser, QVBoxLayout, QWidget

from malaria_desktop.files.text import read_text
from malaria_desktop.gui.dialogs.manual import PAGES, anchor_of, page_path, page_title
from malaria_desktop.gui.dialogs.manual_style import blocks_of, fit_pictures, style_page
from malaria_desktop.gui.widgets.basics import Button, plain_label, row
from malaria_desktop.gui.widgets.text_dragging import prevent_text_dragging
from malaria_desktop.model.language import ENGLISH, current_language, tr

# Sizes, in text heights.
_WIDTH = 68
_HEIGHT = 52
_LIST_WIDTH = 13
_PAGE_MARGIN = 1
_TITLE_BAR_PIXELS = 40  # Allowed for, so that the dialog is no taller than the window.
_APPEARANCE_EVENTS = (QEvent.Type.PaletteChange, QEvent.Type.FontChange)

_Place = tuple[str, int]
"""A page's name, and the position in its text that is at the top of the view."""


def show_help(window: QWidget) -> None:
    """Open the manual where the reader left it, since trying a step may mean closing it."""
    dialog = window.findChild(HelpDialog) or HelpDialog(window)
    dialog.show()
    dialog.raise_()
    dialog.activateWindow()


class ManualBrowser(QTextBrowser):
    """One page of the manual, which follows the theme, the text size and the available width."""

    page_changed = Signal(str)

    def __init__(self) -> None:
        super().__init__(openLinks=False)
        prevent_text_dragging(self)
        self.page = PAGES[0]
        self.setAccessibleName(tr("Help"))
        # A scroll bar that came and went would change the width that the pictures are fitted to.
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        # A change of theme comes as several events, which this gathers into one.
        self._restyle = QTimer(self, singleShot=True, interval=0)
        self._restyle.timeout.connect(lambda: self.go_to(self.place))

    @property
    def place(self) -> _Place:
        return self.page, self.cursorForPosition(QPoint(0, 0)).position()

    def go_to(self, place: _Place) -> None:
        self.page, position = place
        document = self.document()
        size = self.fontInfo().pixelSize()
        self.setMarkdown(read_text(page_path(self.page)))
        document.setDocumentMargin(_PAGE_MARGIN * size)
        edit = QTextCursor(document)
        # In one edit block, the page is laid out only once.
        edit.beginEditBlock()
        style_page(document, self.palette(), size)
        edit.endEditBlock()
        self._fit_pictures()
        self._scroll_to(document.findBlock(position))
        self.page_changed.emit(self.page)

    def scroll_to_heading(self, anchor: str) -> None:
        for block in blocks_of(self.document()):
            if block.blockFormat().headingLevel() and anchor_of(block.text()) == anchor:
                self._scroll_to(block)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit_pictures()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in _APPEARANCE_EVENTS:
            self._restyle.start()

    def _fit_pictures(self) -> None:
        document = self.document()
        width = max(self.viewport().width() - 2 * round(document.documentMargin()), 1)
        fit_pictures(document, self.palette(), width, self.devicePixelRatioF())

    def _scroll_to(self, block: QTextBlock) -> None:
        document = self.document()
        layout = document.documentLayout()
        # This finishes the layout, which gives the scroll bar its full range.
        layout.blockBoundingRect(document.lastBlock())
        top = layout.blockBoundingRect(block).top() if block.position() else 0
        self.verticalScrollBar().setValue(round(top))


class HelpDialog(QDialog):
    """A modeless dialog with the list of pages beside the page that is open."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.setWindowTitle(tr("Help"))
        self._history: list[_Place] = []
        self.browser = ManualBrowser()
        self.pages = QListWidget()
        self.pages.setAccessibleName(tr("Page"))
        self.pages.setWordWrap(True)
        self.pages.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.pages.addItems([page_title(name) for name in PAGES])
        self.back = Button(tr("Back"), self._go_back)
        self.language_note = plain_label(
            tr("Only the first page is translated; the others are in English."), True, muted=True
        )
        self._lay_out(window)
        self.pages.currentRowChanged.connect(self._choose_page)
        self.browser.anchorClicked.connect(self._follow_link)
        self.browser.page_changed.connect(self._refresh)
        QShortcut(QKeySequence.StandardKey.Back, self).activated.connect(self._go_back)
        self.browser.ensurePolished()
        self.browser.go_to((PAGES[0], 0))
        self.browser.setFocus()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.pages.setFixedWidth(min(_LIST_WIDTH * self.fontInfo().pixelSize(), self.width() // 4))
        super().resizeEvent(event)

    def _lay_out(self, window: QWidget) -> None:
        close = Button(tr("Close"), self.close)
        layout = QVBoxLayout(self)
        layout.addLayout(row(self.pages, self.browser, stretch=self.browser), 1)
        layout.addLayout(row(self.back, self.language_note, close, stretch=self.language_note))
        if current_language() == ENGLISH:
            self.language_note.clear()
        size = window.fontInfo().pixelSize()
        width = min(_WIDTH * size, window.width())
        self.resize(width, min(_HEIGHT * size, window.height() - _TITLE_BAR_PIXELS))
        # At the window's right edge, it leaves the sliders in sight if there is room.
        self.move(window.geometry().right() + 1 - width, window.y())

    def _open_page(self, name: str, anchor: str = "") -> None:
        self._history.append(self.browser.place)
        self.browser.go_to((name, 0))
        if anchor:
            self.browser.scroll_to_heading(anchor)

    def _choose_page(self, index: int) -> None:
        if index >= 0 and PAGES[index] != self.browser.page:
            self._open_page(PAGES[index])

    def _follow_link(self, link: QUrl) -> None:
        # A translated page has its language between its name and ".md".
        name = link.fileName().partition(".")[0] or self.browser.page
        if link.isRelative() and name in PAGES:
            self._open_page(name, link.fragment())

    def _go_back(self) -> None:
        if self._history:
            self.browser.go_to(self._history.pop())

    def _refresh(self, name: str) -> None:
        self.pages.setCurrentRow(PAGES.index(name))
        self.back.setEnabled(bool(self._history))
