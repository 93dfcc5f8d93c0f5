"""Saving the model editor's work, and keeping what it leaves unsaved."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from malaria_desktop.files.text import file_name, read_text, write_bytes
from malaria_desktop.gui.app.documents import Documents, backup_name
from malaria_desktop.gui.state.messages import not_saved, saved
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.widgets.file_dialogs import FileDialogs
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr

_SUFFIX = ".toml"
_UNFINISHED_FILE = "unfinished-model.txt"


class ModelDocuments:
    """The files of the model editor. Backups go in `folder`, the program's own, if there is one."""

    def __init__(
        self, store: Store, files: FileDialogs, documents: Documents, folder: Path | None
    ) -> None:
        self._store = store
        self._files = files
        self._documents = documents
        self._folder = folder
        self._unfinished_lines: str | None = None

    @property
    def unfinished_lines(self) -> str:
        """The last typed lines that were left before they made a model, even in an earlier run."""
        if self._unfinished_lines is None:
            self._unfinished_lines = ""
            if self._folder:
                with suppress(InputError):
                    self._unfinished_lines = read_text(self._folder / _UNFINISHED_FILE)
        return self._unfinished_lines

    @unfinished_lines.setter
    def unfinished_lines(self, lines: str) -> None:
        if lines == self.unfinished_lines:
            return
        self._unfinished_lines = lines
        if self._folder:
            with self._store.report_errors(not_saved()):
                write_bytes(self._folder / _UNFINISHED_FILE, lines.encode("utf-8", "replace"))
        if lines:
            self._store.status_posted.emit(
                tr("The lines that you had not finished are kept under File, New model.")
            )

    def save(self, name: str, text: str, then: Callable[[], object]) -> None:
        """Ask for a file and write `text` to it. `then` is called if that succeeds."""

        def write(path: Path) -> None:
            if self._write(path, text):
                self._store.status_posted.emit(saved(path))
                then()

        suggestion = file_name(name.strip() or tr("model"), _SUFFIX)
        self._files.ask_save(tr("Save the model"), tr("Model file"), suggestion, write)

    def back_up(self, name: str, text: str) -> None:
        """Write an unsaved model where File, Open recent finds it, and say so."""
        if self._folder and self._write(self._folder / backup_name(name, _SUFFIX), text):
            self._store.status_posted.emit(
                tr("The model that you had not saved is under File, Open recent.")
            )

    def _write(self, path: Path, text: str) -> bool:
        with self._store.report_errors(not_saved()):
            write_bytes(path, text.encode("utf-8", "replace"))
            self._documents.add_to_recent(path)
            return True
        return False
