"""Pages of text that the user asks for."""

import html

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QTextBrowser, QVBoxLayout, QWidget

from malaria_desktop.gui.widgets.basics import Button, row
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model


def show_notes(window: QWidget, model: Model) -> None:
    paragraphs = [
        *tr(model.notes).split("\n\n"),
        tr("Source: {source}").format(source=tr(model.source) or tr("not given")),
    ]
    body = "".join(f"<p>{html.escape(text)}</p>" for text in paragraphs)
    _show_page(window, tr("About this model"), f"<h2>{html.escape(tr(model.name))}</h2>{body}")


def _show_page(window: QWidget, title: str, body: str) -> None:
    dialog = QDialog(window)
    dialog.setWindowTitle(title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    browser = QTextBrowser(openLinks=False)
    browser.setAccessibleName(title)
    browser.document().setDocumentMargin(14)
    browser.setHtml(body)
    layout = QVBoxLayout(dialog)
    layout.addWidget(browser)
    layout.addLayout(row(None, Button(tr("Close"), dialog.close)))
    size = window.fontInfo().pixelSize()
    dialog.resize(min(42 * size, window.width()), min(30 * size, window.height()))
    dialog.show()
