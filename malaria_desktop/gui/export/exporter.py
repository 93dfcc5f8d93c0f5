"""The export commands: ask how, ask where, and write without holding up the window."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QSize, QTimer
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from malaria_desktop.files.csv_table import run_columns, write_csv
from malaria_desktop.gui.export.dialogs import PictureDialog, TableDialog
from malaria_desktop.gui.export.pictures import Page, write_png
from malaria_desktop.gui.file_dialogs import FileDialogs
from malaria_desktop.gui.store import Store
from malaria_desktop.gui.tasks import Tasks, Tick
from malaria_desktop.gui.views.view import View
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.run import RunEnded, growing, table_times


class Exporter(QObject):
    def __init__(
        self, window: QWidget, store: Store, view: Callable[[], View], files: FileDialogs, tasks: Tasks
    ) -> None:
        super().__init__(window)
        self._window, self._store, self._view, self._files, self._tasks = window, store, view, files, tasks
        self._size = QSize(1920, 1080)

    def table(self) -> None:
        # What is exported is what is seen, which after a failed run is the last that worked.
        scenario = self._store.result.scenario if self._store.result else self._store.scenario

        def chosen(step: float, decimal_comma: bool) -> None:
            self._ask_path(tr("CSV table"), "csv", lambda path: self.write_table(path, scenario, step, decimal_comma))

        TableDialog(self._window, scenario, chosen).ask()

    def picture(self) -> None:
        def chosen(size: QSize, only: str | None) -> None:
            self._size = size
            self._ask_path(tr("PNG picture"), "png", lambda path: self.write_picture(path, size, only))

        PictureDialog(self._window, self._view().figure, self._size, chosen).ask()

    def copy(self) -> None:
        if self._view().figure.frame:
            with Page(self._view().figure, QSize(1920, 1080)) as page:
                QGuiApplication.clipboard().setImage(page.image())
            self._store.reported.emit(tr("The picture is on the clipboard."))

    def write_table(self, path: Path, scenario: Scenario, step: float, decimal_comma: bool) -> None:
        def work(tick: Tick) -> None:
            try:
                for run in growing(scenario, table_times(scenario.until, step)):
                    tick(0.5 * run.times[-1] / scenario.until)
            except RunEnded as ended:
                run = ended.run
            write_csv(path, run_columns(run), decimal_comma, lambda done: tick(0.5 + 0.5 * done))

        self._write(path, work)

    def write_picture(self, path: Path, size: QSize, only: str | None = None) -> None:
        try:
            with Page(self._view().figure, size, only) as page:
                image = page.image()
        except InputError as error:
            self._store.told.emit(_failure().format(reason=error))
        else:
            self._write(path, lambda _: write_png(path, image))

    def _write(self, path: Path, work: Callable[[Tick], None]) -> None:
        self._tasks.start(work, tr("Saved {name}.").format(name=path.name), _failure())

    def _ask_path(self, kind: str, suffix: str, then: Callable[[Path], None]) -> None:
        name = f"{self._store.scenario.model.id}.{suffix}"
        # The dialog that led here is still open, and must close first.
        QTimer.singleShot(0, self, lambda: self._files.ask_save(tr("Export"), kind, name, then))


def _failure() -> str:
    return tr("The export failed: {reason}")
