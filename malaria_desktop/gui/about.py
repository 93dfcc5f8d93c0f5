"""Pages of text that the user asks for."""

import html
import re
import sys
from collections.abc import Sequence

from PySide6.QtCore import Qt, QUrl, qVersion
from PySide6.QtGui import QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QDialog, QTextBrowser, QVBoxLayout, QWidget

from malaria_desktop import __version__
from malaria_desktop.files.catalogue import MANUAL
from malaria_desktop.files.text import read_text
from malaria_desktop.gui.widgets.basics import Button, Choice, row
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model

_FIRST_PAGE = "teaching.md"


def notes_of(model: Model) -> str:
    source = tr("Source: {source}").format(source=tr(model.source) or tr("not given"))
    return f"{tr(model.notes)}\n\n{source}".strip()


def show_notes(window: QWidget, model: Model) -> None:
    _page(window, tr("About this model")).setHtml(_html(tr(model.name), notes_of(model).split("\n\n")))


def show_about(window: QWidget) -> None:
    paragraphs = [
        tr("A program for teaching how malaria spreads. Its models are for teaching, not for planning a programme."),
        tr("It is built on Python {python}, Qt {qt} and PySide (under the LGPL), pyqtgraph, NumPy and SciPy.").format(
            python=sys.version.split()[0], qt=qVersion()
        ),
        tr("The standalone program has the licences of all that it bundles in LICENCES.txt."),
    ]
    browser = _page(window, tr("About Malaria Desktop"), height=18)
    browser.setHtml(_html(tr("Malaria Desktop {version}").format(version=__version__), paragraphs))


def show_help(window: QWidget) -> None:
    """The manual's own pages, which need no network."""
    browser = _page(window, tr("Help"), width=54, height=44)

    def follow(link: QUrl) -> None:
        if (page := MANUAL / link.fileName()).is_file() and not link.host():
            # The pictures show this very window.
            browser.setMarkdown(re.sub(r"!\[.*?\]\(.*?\)", "", read_text(page)))
            _space_out(browser.document())

    browser.anchorClicked.connect(follow)
    if (dialog := browser.window()) and isinstance(layout := dialog.layout(), QVBoxLayout):
        pages = {path.name: read_text(path).partition("\n")[0].lstrip("# ") for path in sorted(MANUAL.glob("*.md"))}
        contents = Choice(tr("Page"), lambda name: follow(QUrl(name)), letters=30)
        contents.offer(((title, name) for name, title in pages.items()), _FIRST_PAGE)
        layout.insertLayout(0, row(contents, None))
    follow(QUrl(_FIRST_PAGE))


def _space_out(document: QTextDocument) -> None:
    """Qt sets Markdown with no room above a heading or inside a table's cells."""
    block = document.begin()
    while block.isValid():
        if not (QTextCursor(block).currentTable() or block.textList() or block.blockFormat().nonBreakableLines()):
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


def _html(title: str, paragraphs: Sequence[str]) -> str:
    return f"<h2>{html.escape(title)}</h2>" + "".join(f"<p>{html.escape(text)}</p>" for text in paragraphs)


def _page(window: QWidget, title: str, width: int = 42, height: int = 30) -> QTextBrowser:
    """Sizes are in text sizes."""
    dialog = QDialog(window)
    dialog.setWindowTitle(title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    browser = QTextBrowser(openLinks=False)
    browser.setAccessibleName(title)
    browser.document().setDocumentMargin(14)
    layout = QVBoxLayout(dialog)
    layout.addWidget(browser)
    layout.addLayout(row(None, Button(tr("Close"), dialog.close)))
    size = window.fontInfo().pixelSize()
    dialog.resize(min(width * size, window.width()), min(height * size, window.height() - 40))
    dialog.show()
    return browser
