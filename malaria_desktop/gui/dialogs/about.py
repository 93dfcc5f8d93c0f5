"""Pages about the model and the program."""

import html
import sys
from collections.abc import Sequence

from PySide6.QtCore import Qt, qVersion
from PySide6.QtWidgets import QDialog, QTextBrowser, QVBoxLayout, QWidget

from malaria_desktop import __version__
from malaria_desktop.gui.widgets.basics import Button, row
from malaria_desktop.gui.widgets.text_dragging import prevent_text_dragging
from malaria_desktop.model.language import tr, tr_model
from malaria_desktop.model.model import Model

_ABOUT_HEIGHT = 21  # In text heights.
_PAGE_MARGIN_PIXELS = 14
_TITLE_BAR_PIXELS = 40  # Allowed for, so that a dialog is no taller than the window.


def notes_of(model: Model) -> str:
    """The model's notes and its source, translated, with blank lines between paragraphs."""
    source = tr("Source: {source}").format(source=tr_model(model.source) or tr("not given"))
    return f"{tr_model(model.notes)}\n\n{source}".strip()


def show_notes(window: QWidget, model: Model) -> None:
    """Open a page with the model's notes and source, and what its file leaves to be inferred."""
    browser = open_text_dialog(window, tr("About this model"))
    paragraphs = notes_of(model).split("\n\n")
    page = _page_html(tr_model(model.name), paragraphs)
    if model.inferred:
        items = "".join(f"<li>{html.escape(str(each))}</li>" for each in model.inferred)
        page += f"<h3>{html.escape(tr('What the program inferred'))}</h3><ul>{items}</ul>"
    browser.setHtml(page)


def show_about(window: QWidget) -> None:
    """Open a page with the program's version and what it is built on."""
    purpose = tr(
        "A program for teaching how malaria spreads. "
        "Its models are for teaching, not for planning a programme."
    )
    libraries = tr(
        "It is built on Python {python}, Qt {qt} and PySide (under the LGPL), "
        "pyqtgraph, NumPy and SciPy."
    ).format(python=sys.version.split()[0], qt=qVersion())
    licences = tr("The standalone program has the licences of all that it bundles in LICENCES.txt.")
    translations = tr(
        "The Portuguese, Spanish and French translations were written by a language model, "
        "and have not been reviewed by a native speaker."
    )
    heading = tr("Malaria Desktop {version}").format(version=__version__)
    browser = open_text_dialog(window, tr("About Malaria Desktop"), height=_ABOUT_HEIGHT)
    browser.setHtml(_page_html(heading, [purpose, translations, libraries, licences]))


def open_text_dialog(
    window: QWidget, title: str, width: int = 42, height: int = 30
) -> QTextBrowser:
    """Show a modeless dialog for read-only text, and return its empty browser.

    `width` and `height` are in text heights, and are reduced to fit the window.
    """
    dialog = QDialog(window)
    dialog.setWindowTitle(title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    browser = QTextBrowser(openLinks=False)
    prevent_text_dragging(browser)
    browser.setAccessibleName(title)
    browser.document().setDocumentMargin(_PAGE_MARGIN_PIXELS)
    layout = QVBoxLayout(dialog)
    layout.addWidget(browser)
    layout.addLayout(row(None, Button(tr("Close"), dialog.close)))
    size = window.fontInfo().pixelSize()
    max_height = window.height() - _TITLE_BAR_PIXELS
    dialog.resize(min(width * size, window.width()), min(height * size, max_height))
    dialog.show()
    return browser


def _page_html(heading: str, paragraphs: Sequence[str]) -> str:
    body = "".join(f"<p>{html.escape(text)}</p>" for text in paragraphs)
    return f"<h2>{html.escape(heading)}</h2>{body}"
