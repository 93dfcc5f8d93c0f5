"""Opening a table of observations from a file or from pasted text."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from malaria_desktop.files.text import MAX_BYTES, read_bytes
from malaria_desktop.gui.state.messages import not_opened
from malaria_desktop.gui.state.store import Store
from malaria_desktop.model.errors import error_context
from malaria_desktop.model.language import tr


def open_data(parent: QWidget, store: Store, path: Path) -> None:
    """Open a DataDialog on a file, or post a warning if the file cannot be opened."""
    with store.report_errors(not_opened()), error_context(path.name):
        _ask(parent, store, path.name, read_bytes(path))


def paste_data(parent: QWidget, store: Store, text: str) -> None:
    """Open a DataDialog on pasted text, or post a warning if that is blank or too long."""
    if not text.strip() or len(text) > MAX_BYTES:
        store.warning_posted.emit(
            tr("There is no table to paste. Copy up to 10 MB of cells, with their headings, first.")
        )
    else:
        _ask(parent, store, tr("Pasted table"), text.encode("utf-8", "replace"))


def _ask(parent: QWidget, store: Store, name: str, data: bytes) -> None:
    # Imported here, so that the reader of tables does not slow the program's start.
    from malaria_desktop.gui.dialogs.data_import import DataDialog

    DataDialog(parent, store, name, data).ask()
