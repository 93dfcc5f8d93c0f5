"""The bars for errors and progress, which sit inside the window so as not to interrupt a talk."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFrame, QProgressBar, QStatusBar

from malaria_desktop.gui.state.export_tasks import ExportTasks
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.widgets.basics import Button, plain_label, row
from malaria_desktop.model.language import tr

_MAX_NOTICE_CHARACTERS = 420  # A longer notice loses its middle.
# Work that ends sooner than this shows no progress bar.
_PROGRESS_DELAY_MILLISECONDS = 250
_STATUS_MILLISECONDS = 8000  # How long a status message stays.
_PROGRESS_BAR_PIXELS = (160, 12)  # Its largest width and height.
_STATUS_BAR_HEIGHT = 2  # In text heights.


class NoticeBar(QFrame):
    """A bar that shows warnings and errors inside the window.

    A warning that the store posts stays until it is dismissed or the scene changes. When there is
    none, the bar shows the run's own error, unless that has been dismissed.
    """

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._warning = ""
        self._dismissed_error = ""
        self.setObjectName("notice")
        self.label = plain_label(wrap=True)
        self.label.setMinimumWidth(1)  # A long word must not widen the window.
        self.close_button = Button("", self.dismiss, "close", tr("Dismiss (Esc)"))
        self.close_button.setFlat(True)
        self.setLayout(row(self.label, self.close_button, stretch=self.label, margin=10))
        self.hide()
        store.warning_posted.connect(self._set_warning)
        store.scene_changed.connect(lambda: self._set_warning(""))
        store.result_changed.connect(self._refresh)

    def dismiss(self) -> None:
        """Hide the bar until there is another warning or a different error."""
        self._dismissed_error = self._store.error_text
        self._set_warning("")

    def _set_warning(self, text: str) -> None:
        self._warning = text
        self._refresh()

    def _refresh(self) -> None:
        if self._store.error_text != self._dismissed_error:
            self._dismissed_error = ""
        error = "" if self._dismissed_error else self._store.error_text
        text = self._warning or error
        if len(text) > _MAX_NOTICE_CHARACTERS:
            half = _MAX_NOTICE_CHARACTERS // 2
            text = f"{text[:half]}…{text[-half:]}"
        if text != self.label.text():
            self.label.setText(text)
            self.setVisible(bool(text))


class StatusBar(QStatusBar):
    """A bar that shows status tips and messages, and the progress of work that takes a while."""

    def __init__(self, store: Store, tasks: ExportTasks) -> None:
        super().__init__()
        self._store = store
        self._tasks = tasks
        self.setSizeGripEnabled(False)
        self.progress = QProgressBar(textVisible=False)
        self.progress.setMaximumSize(*_PROGRESS_BAR_PIXELS)
        self.progress.setAccessibleName(tr("Progress"))
        self.cancel = Button(tr("Cancel (Esc)"), self.cancel_work)
        self.cancel.setFlat(True)
        self._progress_timer = QTimer(self, singleShot=True, interval=_PROGRESS_DELAY_MILLISECONDS)
        self._progress_timer.timeout.connect(lambda: self._set_progress_visible(self.busy))
        for widget in (self.progress, self.cancel):
            self.addPermanentWidget(widget)
        self._set_progress_visible(False)
        store.scene_changed.connect(self._progress_timer.start)
        store.result_changed.connect(self._refresh)
        tasks.changed.connect(self._refresh)
        store.job_process.changed.connect(self._refresh)
        store.status_posted.connect(lambda text: self.showMessage(text, _STATUS_MILLISECONDS))
        store.appearance_changed.connect(self._update_height)
        self._update_height()

    @property
    def busy(self) -> bool:
        """Whether a run, an export or a job is in progress."""
        return self._store.busy or self._tasks.busy or self._store.job_process.busy

    def cancel_work(self) -> None:
        """Cancel the export if there is one, or else the run and the job."""
        if self._tasks.busy:
            self._tasks.cancel()
        else:
            self._store.cancel()

    def _update_height(self) -> None:
        # Always tall enough for the button, so that the plots do not jump when it appears.
        self.setFixedHeight(_STATUS_BAR_HEIGHT * self._store.appearance.size)

    def _refresh(self) -> None:
        result = self._store.result
        if self._tasks.busy or self._store.job_process.busy:
            work = self._tasks if self._tasks.busy else self._store.job_process
            self.progress.setValue(round(100 * work.done))
            if not self._progress_timer.isActive():
                self._progress_timer.start()
        elif not self._store.busy:
            self._set_progress_visible(False)
        elif result:
            self.progress.setValue(round(100 * result.run.times[-1] / result.scenario.until))

    def _set_progress_visible(self, visible: bool) -> None:
        self.progress.setVisible(visible)
        self.cancel.setVisible(visible)
