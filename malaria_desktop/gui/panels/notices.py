"""Trouble is told in a bar inside the window: nothing opens over a lecture unasked."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFrame, QProgressBar, QStatusBar

from malaria_desktop.gui.state.export_tasks import ExportTasks
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.widgets.basics import Button, plain_label, row
from malaria_desktop.model.language import tr

_LONGEST = 420


class NoticeBar(QFrame):
    """Shows what the store has told, until it is dismissed or the scene moves on; else the run's own trouble."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._told = self._dismissed = ""
        self.setObjectName("notice")
        self.label = plain_label(wrap=True)
        self.label.setMinimumWidth(1)
        self.close_button = Button("", self.dismiss, "close", tr("Dismiss (Esc)"))
        self.close_button.setFlat(True)
        self.setLayout(row(self.label, self.close_button, stretch=self.label, margin=10))
        self.hide()
        store.warning_posted.connect(self._tell)
        store.scene_changed.connect(lambda: self._tell(""))
        store.result_changed.connect(self._refresh)

    def dismiss(self) -> None:
        self._dismissed = self._store.error_text
        self._tell("")

    def _tell(self, text: str) -> None:
        self._told = text
        self._refresh()

    def _refresh(self) -> None:
        if self._store.error_text != self._dismissed:
            self._dismissed = ""
        text = self._told or ("" if self._dismissed else self._store.error_text)
        if len(text) > _LONGEST:
            text = f"{text[: _LONGEST // 2]}…{text[-_LONGEST // 2 :]}"
        if text != self.label.text():
            self.label.setText(text)
            self.setVisible(bool(text))


class StatusBar(QStatusBar):
    """Meanings of what is pointed at, and the progress of work that takes long enough to notice."""

    def __init__(self, store: Store, tasks: ExportTasks) -> None:
        super().__init__()
        self._store, self._tasks = store, tasks
        self.setSizeGripEnabled(False)
        self.progress = QProgressBar(textVisible=False)
        self.progress.setMaximumSize(160, 12)
        self.progress.setAccessibleName(tr("Progress"))
        self.cancel = Button(tr("Cancel (Esc)"), self.cancel_work)
        self.cancel.setFlat(True)
        self._delay = QTimer(self, singleShot=True, interval=250)
        self._delay.timeout.connect(lambda: self._show_progress(self.busy))
        for widget in (self.progress, self.cancel):
            self.addPermanentWidget(widget)
        self._show_progress(False)
        store.scene_changed.connect(self._delay.start)
        store.result_changed.connect(self._refresh)
        tasks.changed.connect(self._refresh)
        store.job_process.changed.connect(self._refresh)
        store.status_posted.connect(lambda text: self.showMessage(text, 8000))
        store.appearance_changed.connect(self._resize)
        self._resize()

    @property
    def busy(self) -> bool:
        return self._store.busy or self._tasks.busy or self._store.job_process.busy

    def cancel_work(self) -> None:
        if self._tasks.busy:
            self._tasks.cancel()
        else:
            self._store.cancel()

    def _resize(self) -> None:
        # Tall enough for the button from the start, so that the plots do not jump when it appears.
        self.setFixedHeight(2 * self._store.appearance.size)

    def _refresh(self) -> None:
        result = self._store.result
        if self._tasks.busy or self._store.job_process.busy:
            self.progress.setValue(
                round(100 * (self._tasks if self._tasks.busy else self._store.job_process).done)
            )
            if not self._delay.isActive():
                self._delay.start()
        elif not self._store.busy:
            self._show_progress(False)
        elif result:
            self.progress.setValue(round(100 * result.run.times[-1] / result.scenario.until))

    def _show_progress(self, shown: bool) -> None:
        self.progress.setVisible(shown)
        self.cancel.setVisible(shown)
