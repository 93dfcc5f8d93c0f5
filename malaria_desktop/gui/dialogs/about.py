"""Pages about the model and the program."""

import html
import sys
from collections.abc import Sequence

from PySide6.QtCore import Qt, qVersion
from PySide6.QtWidgets import QDialog, QTextBrowser, QVBoxLayout, QWidget

from malaria_desktop import __version__
from malaria_desktop.gui.widgets.basics import Button, row
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model


def notes_of(model: Model) -> str:
    source = tr("Source: {source}").format(source=tr(model.source) or tr("not given"))
    return f"{tr(model.notes)}\n\n{source}".strip()


def show_notes(window: QWidget, model: Model) -> None:
    text_page(window, tr("About this model")).setHtml(
        _html(tr(model.name), notes_of(model).split("\n\n"))
    )


def show_about(window: QWidget) -> None:
    paragraphs = [
        tr(
            "A program for teaching how malaria spreads. Its models are for teaching, not for planning a programme."
        ),
        tr(
            "It is built on Python {python}, Qt {qt} and PySide (under the LGPL), pyqtgraph, NumPy and SciPy."
        ).format(python=sys.version.split()[0], qt=qVersion()),
        tr("The standalone program has the licences of all that it bundles in LICENCES.txt."),
    ]
    browser = text_page(window, tr("About Malaria Desktop"), height=18)
    browser.setHtml(_html(tr("Malaria Desktop {version}").format(version=__version__), paragraphs))


def _html(title: str, paragraphs: Sequence[str]) -> str:
    return f"<h2>{html.escape(title)}</h2>" + "".join(
        f"<p>{html.escape(text)}</p>" for text in paragraphs
    )


def text_page(window: QWidget, title: str, width: int = 42, height: int = 30) -> QTextBrowser:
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
