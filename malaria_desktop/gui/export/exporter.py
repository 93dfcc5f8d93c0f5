"""The export commands: ask how, ask where, and write without holding up the window."""

from collections.abc import Callable, Generator, Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QSize, QTimer
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from malaria_desktop.files.export.csv_table import run_columns, write_csv
from malaria_desktop.files.export.scipy_script import scipy_script
from malaria_desktop.files.export.xppaut import xpp_file
from malaria_desktop.files.text import write_bytes
from malaria_desktop.gui.export.animation import gif_frames, write_gif
from malaria_desktop.gui.export.dialogs import PictureDialog, TableDialog
from malaria_desktop.gui.export.pictures import ExportPage, picture_writer
from malaria_desktop.gui.state.export_tasks import ExportTasks
from malaria_desktop.gui.state.file_task import ReportProgress
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.state.messages import saved
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.views.view import View
from malaria_desktop.gui.widgets.file_dialogs import FileDialogs
from malaria_desktop.model.language import tr
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.run import simulate_while_valid
from malaria_desktop.numerics.sampling import table_times
from malaria_desktop.wording.comparison_runs import comparison_label


class Exporter(QObject):
    def __init__(
        self,
        window: QWidget,
        store: Store,
        view: Callable[[], View],
        files: FileDialogs,
        tasks: ExportTasks,
    ) -> None:
        super().__init__(window)
        self._window, self._store, self._view, self._files, self._tasks = (
            window,
            store,
            view,
            files,
            tasks,
        )
        self._size = QSize(1920, 1080)

    def table(self) -> None:
        figure = self._view().figure
        frame = figure.frame
        if frame is None or frame.placeholder or self._store.job_process.busy:
            self._store.warning_posted.emit(
                _failure().format(reason=tr("this view has no finished table yet."))
            )
            return
        # What is exported is what is seen, which after a failed run is the last that worked.
        columns = figure.columns(frame)

        def chosen(step: float, decimal_comma: bool) -> None:
            self._ask_path(
                tr("CSV table"),
                "csv",
                lambda path: self.write_table(path, frame, step, decimal_comma, columns),
            )

        TableDialog(self._window, None if columns else frame.scenario, chosen).ask()

    def picture(self) -> None:
        def chosen(kind: str, size: QSize, only: str | None) -> None:
            self._size = self._size if kind == "gif" else size
            self._ask_path(
                kind.upper(), kind, lambda path: self.write_picture(path, kind, size, only)
            )

        PictureDialog(self._window, self._view().figure, self._size, chosen).ask()

    def script(self, suffix: str) -> None:
        """A SciPy script for "py", and an XPPAUT file for "ode"."""
        kind, text = (
            (tr("Python script"), scipy_script) if suffix == "py" else (tr("XPPAUT file"), xpp_file)
        )
        scenario = self._store.scenario
        self._ask_path(
            kind,
            suffix,
            lambda path: self._write(path, lambda _: write_bytes(path, text(scenario).encode())),
        )

    def copy(self) -> None:
        with self._store.report_errors(_failure()):
            with ExportPage(self._view().figure, QSize(1920, 1080)) as page:
                QGuiApplication.clipboard().setImage(page.image())
            self._store.status_posted.emit(tr("The picture is on the clipboard."))

    def write_table(
        self,
        path: Path,
        frame: Frame,
        step: float,
        decimal_comma: bool,
        columns: Mapping[str, Array] | None = None,
    ) -> None:
        """Without `columns`, the frame's runs at every `step`."""

        def work(tick: ReportProgress) -> None:
            table = columns
            if table is None:
                times = table_times(frame.scenario.until, step)
                run = simulate_while_valid(frame.scenario, times, lambda done: tick(0.5 * done))
                others = [
                    (comparison_label(each), each.scenario) for each, _ in frame.result.comparisons
                ]
                table = run_columns(run, others, lambda _: tick(0.5))
            write_csv(path, table, decimal_comma, lambda done: tick(0.5 + 0.5 * done))

        self._write(path, work)

    def write_picture(self, path: Path, kind: str, size: QSize, only: str | None = None) -> None:
        self._tasks.render(self._drawing(path, kind, size, only), _failure())

    def _drawing(
        self, path: Path, kind: str, size: QSize, only: str | None
    ) -> Generator[float, None, None]:
        with ExportPage(self._view().figure, size, only) as page:
            if kind == "gif":
                frames: list[Any] = []
                yield from (0.8 * done for done in gif_frames(page, frames))
                self._write(
                    path, lambda tick: write_gif(path, frames, lambda done: tick(0.8 + 0.2 * done))
                )
            else:
                write = picture_writer(page, kind, path)
                self._write(path, lambda _: write())

    def _write(self, path: Path, work: Callable[[ReportProgress], None]) -> None:
        self._tasks.write(work, saved(path), _failure())

    def _ask_path(self, kind: str, suffix: str, then: Callable[[Path], None]) -> None:
        name = f"{self._store.scenario.model.id}.{suffix}"
        # The dialog that led here is still open, and must close first.
        QTimer.singleShot(0, self, lambda: self._files.ask_save(tr("Export"), kind, name, then))


def _failure() -> str:
    return tr("The export failed: {reason}")
