"""The Help dialog, which shows the manual's Markdown files and so needs no network."""

import re
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QTextBlock, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QVBoxLayout, QWidget

from malaria_desktop.files.catalogue import MANUAL
from malaria_desktop.files.text import read_text
from malaria_desktop.gui.dialogs.about import open_text_dialog
from malaria_desktop.gui.widgets.basics import row
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.model.language import tr

_FIRST_PAGE = "teaching.md"
_MARKDOWN_IMAGE = re.compile(r"!\[.*?\]\(.*?\)")
# The dialog's size, in text heights.
_WIDTH = 54
_HEIGHT = 44
# Spacing, in pixels.
_ABOVE_HEADING = 18
_ABOVE_PARAGRAPH = 10
_BELOW_BLOCK = 8
_CELL_PADDING = 4


def show_help(window: QWidget) -> None:
    """Open the manual in a dialog, under a drop-down list of its pages."""
    browser = open_text_dialog(window, tr("Help"), width=_WIDTH, height=_HEIGHT)

    def show_page(link: QUrl) -> None:
        page = MANUAL / link.fileName()
        if page.is_file() and not link.host():
            # Images are left out, since they show the window that the reader already has open.
            browser.setMarkdown(_MARKDOWN_IMAGE.sub("", read_text(page)))
            _add_spacing(browser.document())

    browser.anchorClicked.connect(show_page)
    layout = browser.window().layout()
    if isinstance(layout, QVBoxLayout):
        pages = [(_page_title(path), path.name) for path in sorted(MANUAL.glob("*.md"))]
        page_list = RichComboBox(tr("Page"), lambda name: show_page(QUrl(name)), letters=30)
        page_list.set_items(pages, _FIRST_PAGE)
        layout.insertLayout(0, row(page_list, None))
    show_page(QUrl(_FIRST_PAGE))


def _page_title(path: Path) -> str:
    first_line = read_text(path).partition("\n")[0]
    return first_line.lstrip("# ")


def _add_spacing(document: QTextDocument) -> None:
    """Add room around headings and paragraphs and inside cells, which Qt's Markdown lacks."""
    block = document.begin()
    while block.isValid():
        if _is_heading_or_paragraph(block):
            style = block.blockFormat()
            style.setTopMargin(_ABOVE_HEADING if style.headingLevel() else _ABOVE_PARAGRAPH)
            style.setBottomMargin(_BELOW_BLOCK)
            QTextCursor(block).setBlockFormat(style)
        block = block.next()
    for frame in document.rootFrame().childFrames():
        if isinstance(frame, QTextTable):
            table_format = frame.format()
            table_format.setCellPadding(_CELL_PADDING)
            frame.setFormat(table_format)


def _is_heading_or_paragraph(block: QTextBlock) -> bool:
    in_table = QTextCursor(block).currentTable()
    is_code = block.blockFormat().nonBreakableLines()
    return not (in_table or block.textList() or is_code)
