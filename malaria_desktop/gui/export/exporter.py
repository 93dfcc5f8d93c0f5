"""The export commands, which ask for options and a path, and then write in the background."""

from collections.abc import Callable, Generator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QSize, QTimer
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from malaria_desktop.files.export.csv_table import run_columns, write_csv
from malaria_desktop.files.export.scipy_script import scipy_script
from malaria_desktop.files.export.xppaut import xpp_file
from malaria_desktop.files.text import file_name, write_bytes
from malaria_desktop.gui.export.animation import gif_frames, write_gif
from malaria_desktop.gui.export.dialogs import PictureDialog, TableDialog
from malaria_desktop.gui.export.handout import Handout
from malaria_desktop.gui.export.pictures import ExportPage, picture_writer
from malaria_desktop.gui.state.export_tasks import ExportTasks
from malaria_desktop.gui.state.file_task import ReportProgress
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.state.job_process import JobProcess
from malaria_desktop.gui.state.lesson_player import LessonPlayer
from malaria_desktop.gui.state.messages import saved
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.views.view import View
from malaria_desktop.gui.widgets.file_dialogs import FileDialogs
from malaria_desktop.jobs.protocol import Reply
from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.language import tr, tr_lesson
from malaria_desktop.model.lesson import Lesson
from malaria_desktop.model.messages import Message
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.run import simulate_while_valid
from malaria_desktop.numerics.sampling import table_times
from malaria_desktop.wording.comparison_runs import comparison_label

# The size in pixels of a copied picture, and the first size that is suggested for an exported one.
_DEFAULT_WIDTH, _DEFAULT_HEIGHT = 1920, 1080
# The shares of the progress bar for simulating a table and for drawing an animation. Writing the
# file takes the rest.
_SIMULATION_SHARE = 0.5
_DRAWING_SHARE = 0.8


class Exporter(QObject):
    """The commands that export the current view or scenario to a file or to the clipboard."""

    def __init__(
        self,
        window: QWidget,
        store: Store,
        player: LessonPlayer,
        current_view: Callable[[], View],
        files: FileDialogs,
        tasks: ExportTasks,
    ) -> None:
        super().__init__(window)
        self._window = window
        self._store = store
        self._player = player
        self._current_view = current_view
        self._files = files
        self._tasks = tasks
        self._picture_size = QSize(_DEFAULT_WIDTH, _DEFAULT_HEIGHT)
        """The size last chosen for a still picture."""

    def export_table(self) -> None:
        """Ask for options and a path, and export the current view's numbers as CSV."""
        figure = self._current_view().figure
        # What is exported is what is seen, which after a failed run is the last that worked.
        frame = figure.frame
        if frame is None or frame.placeholder or self._store.job_process.busy:
            reason = tr("this view has no finished table yet.")
            self._store.warning_posted.emit(_failure_template().format(reason=reason))
            return
        columns = figure.csv_columns(frame)

        def on_accept(step: float, decimal_comma: bool) -> None:
            def write(path: Path) -> None:
                self.write_table(path, frame, step, decimal_comma, columns)

            self._ask_path(tr("CSV table"), "csv", write)

        TableDialog(self._window, None if columns else frame.scenario, on_accept).ask()

    def export_picture(self) -> None:
        """Ask for options and a path, and export the current view as a picture or an animation."""

        def on_accept(kind: str, size: QSize, only: str | None) -> None:
            if kind != "gif":
                self._picture_size = size
            write = partial(self.write_picture, kind=kind, size=size, only=only)
            self._ask_path(kind.upper(), kind, write)

        figure = self._current_view().figure
        PictureDialog(self._window, figure, self._picture_size, on_accept).ask()

    def export_script(self, suffix: str) -> None:
        """Ask for a path, and export the scenario for SciPy ("py") or for XPPAUT ("ode")."""
        file_type = tr("Python script") if suffix == "py" else tr("XPPAUT file")
        generate = scipy_script if suffix == "py" else xpp_file
        scenario = self._store.scenario

        def write(path: Path) -> None:
            self._start_writing(path, lambda _: write_bytes(path, generate(scenario).encode()))

        self._ask_path(file_type, suffix, write)

    def export_handout(self) -> None:
        """Ask for a path, and export the open lesson as a PDF."""
        if lesson := self._player.lesson:
            name = file_name(tr_lesson(lesson.title) or tr("lesson"), ".pdf")
            self._files.ask_save(tr("Export"), "PDF", name, partial(self.write_handout, lesson))

    def copy_picture(self) -> None:
        """Put a picture of the current view on the clipboard."""
        size = QSize(_DEFAULT_WIDTH, _DEFAULT_HEIGHT)
        with self._store.report_errors(_failure_template()):
            with ExportPage(self._current_view().figure, size) as page:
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
        """Start writing `columns` as CSV or, without them, the frame's runs at every `step`."""

        def work(report_progress: ReportProgress) -> None:
            table = _simulate_table(frame, step, report_progress) if columns is None else columns
            write_csv(path, table, decimal_comma, _remainder(report_progress, _SIMULATION_SHARE))

        self._start_writing(path, work)

    def write_picture(self, path: Path, kind: str, size: QSize, only: str | None = None) -> None:
        """Start exporting the current view, or its panel `only`, as png, svg, pdf or gif."""
        self._tasks.render(self._rendering_steps(path, kind, size, only), _failure_template())

    def write_handout(self, lesson: Lesson, path: Path) -> None:
        """Start exporting `lesson` as a PDF."""
        self._tasks.render(self._handout_steps(lesson, path), _failure_template())

    def _handout_steps(self, lesson: Lesson, path: Path) -> Generator[float, None, None]:
        """Draw each page as its work arrives, yielding the fraction done. Then start writing."""
        handout = Handout(lesson)
        # A process of its own, so that the views can go on using theirs.
        process = JobProcess(self)
        replies: list[Reply[Any]] = []
        process.replied.connect(lambda _job, reply: replies.append(reply))
        try:
            for job in handout.jobs():
                process.submit(job)
                while process.busy:
                    yield handout.done
                reply = replies.pop()
                unknown = ComputationError(Message("something went wrong."))
                handout.receive(reply.answer or reply.error or unknown)
        finally:
            process.close()
            process.deleteLater()
            data = handout.finish()
        self._start_writing(path, lambda _: write_bytes(path, data))
        if handout.warnings:
            self._store.warning_posted.emit(" ".join(handout.warnings))

    def _rendering_steps(
        self, path: Path, kind: str, size: QSize, only: str | None
    ) -> Generator[float, None, None]:
        """Draw on the window's thread, yielding the fraction done, and then start writing."""
        with ExportPage(self._current_view().figure, size, only) as page:
            if kind == "gif":
                frames: list[Any] = []
                for done in gif_frames(page, frames):
                    yield _DRAWING_SHARE * done
                self._start_writing(
                    path, lambda report: write_gif(path, frames, _remainder(report, _DRAWING_SHARE))
                )
            else:
                write = picture_writer(page, kind, path)
                self._start_writing(path, lambda _: write())

    def _start_writing(self, path: Path, work: Callable[[ReportProgress], None]) -> None:
        self._tasks.write(work, saved(path), _failure_template())

    def _ask_path(self, file_type: str, suffix: str, on_accept: Callable[[Path], None]) -> None:
        name = f"{self._store.scenario.model.id}.{suffix}"
        # The dialog that led here is still open, and must close first.
        QTimer.singleShot(
            0, self, lambda: self._files.ask_save(tr("Export"), file_type, name, on_accept)
        )


def _simulate_table(
    frame: Frame, step: float, report_progress: ReportProgress
) -> Mapping[str, Array]:
    """The columns of the frame's run and of its comparison runs, with a row at every `step`."""
    times = table_times(frame.scenario.until, step)
    run = simulate_while_valid(
        frame.scenario, times, lambda done: report_progress(_SIMULATION_SHARE * done)
    )
    comparisons = [
        (comparison_label(comparison), comparison.scenario)
        for comparison, _ in frame.result.comparisons
    ]
    # The progress bar stands still here, but each report is a chance to cancel.
    return run_columns(run, comparisons, lambda _: report_progress(_SIMULATION_SHARE))


def _remainder(report_progress: ReportProgress, start: float) -> ReportProgress:
    """A callback for a task's last stage, which fills the progress bar from `start` to 1."""
    return lambda done: report_progress(start + (1 - start) * done)


def _failure_template() -> str:
    return tr("The export failed: {reason}")
