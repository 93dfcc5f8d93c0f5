"""The manual, read from its own pages, which need no network."""

import re

from PySide6.QtCore import QUrl
from PySide6.QtGui import QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QVBoxLayout, QWidget

from malaria_desktop.files.catalogue import MANUAL
from malaria_desktop.files.text import read_text
from malaria_desktop.gui.dialogs.about import text_page
from malaria_desktop.gui.widgets.basics import row
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.model.language import tr

_FIRST_PAGE = "teaching.md"


def show_help(window: QWidget) -> None:
    """The manual's own pages, which need no network."""
    browser = text_page(window, tr("Help"), width=54, height=44)

    def follow(link: QUrl) -> None:
        if (page := MANUAL / link.fileName()).is_file() and not link.host():
            # The pictures show this very window.
            browser.setMarkdown(re.sub(r"!\[.*?\]\(.*?\)", "", read_text(page)))
            _space_out(browser.document())

    browser.anchorClicked.connect(follow)
    if (dialog := browser.window()) and isinstance(layout := dialog.layout(), QVBoxLayout):
        pages = {
            path.name: read_text(path).partition("\n")[0].lstrip("# ")
            for path in sorted(MANUAL.glob("*.md"))
        }
        contents = RichComboBox(tr("Page"), lambda name: follow(QUrl(name)), letters=30)
        contents.set_items(((title, name) for name, title in pages.items()), _FIRST_PAGE)
        layout.insertLayout(0, row(contents, None))
    follow(QUrl(_FIRST_PAGE))


def _space_out(document: QTextDocument) -> None:
    """Qt sets Markdown with no room above a heading or inside a table's cells."""
    block = document.begin()
    while block.isValid():
        if not (
            QTextCursor(block).currentTable()
            or block.textList()
            or block.blockFormat().nonBreakableLines()
        ):
            style = block.blockFormat()
            style.setTopMargin(18 if style.headingLevel() else 10)
            style.setBottomMargin(8)
            QTextCursor(block).setBlockFormat(style)
        block = block.next()
    for frame in document.rootFrame().childFrames():
        if isinstance(frame, QTextTable):
            table = frame.format()
            table.setCellPadding(4)
            frame.setFormat(table)
