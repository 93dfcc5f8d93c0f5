"""The owner of the main window, which replaces it when the language changes."""

from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer

from malaria_desktop.files.translations import set_language
from malaria_desktop.gui.app.languages import system_language, translate_qt
from malaria_desktop.gui.app.main_window import MainWindow
from malaria_desktop.model.language import current_language

# The worker process is started this long after the window, so that the first view that needs it
# does not have to wait for it.
_JOB_PROCESS_DELAY_MILLISECONDS = 1500


class WindowOwner(QObject):
    """The holder of the current `window`, whose own files are in `folder`.

    Widgets take their texts when they are made, so another language needs another window. That one
    takes over the work of the first.
    """

    def __init__(self, window: MainWindow, folder: Path | None) -> None:
        super().__init__()
        self._folder = folder
        self._own(window)

    def _own(self, window: MainWindow) -> None:
        self.window = window
        # Queued, since the menu that was clicked belongs to the window that goes.
        window.language_chosen.connect(self._change_language, Qt.ConnectionType.QueuedConnection)
        QTimer.singleShot(_JOB_PROCESS_DELAY_MILLISECONDS, window, self._start_job_process)

    def _start_job_process(self) -> None:
        # The window may have been closed meanwhile, and nothing would end the process.
        if self.window.isVisible():
            self.window.store.job_process.start()

    def _change_language(self, code: str) -> None:
        old = self.window
        old.preferences.language = "" if code == system_language() else code
        if code == current_language().code:
            return
        had_lesson_editor = old.lesson_editor is not None and old.lesson_editor.isVisible()
        if not old.store.answer_hidden:
            old.player.reveal_animator.finish()
        old.stop_work()
        set_language(code)
        translate_qt()
        new = MainWindow(old.store.scene, self._folder, old.preferences)
        new.show()
        _hand_over(old, new)
        if had_lesson_editor:
            new.edit_lesson()
        self._own(new)
        # Only now, since closing the last window would end the program.
        old.close()
        old.deleteLater()


def _hand_over(old: MainWindow, new: MainWindow) -> None:
    """Give `new` all that the user has done in `old`, apart from the scene."""
    playback = old.store.playback
    new.player.restore(old.player.position, old.store.scene, playback.time)
    new.store.set_prediction(old.store.prediction)
    new.store.playback.seek(playback.time)
    new.store.playback.set_speed(playback.speed)
    new.history.take_over(old.history)
    for name, section in old.dock.sections.items():
        new.dock.sections[name].heading.setChecked(section.heading.isChecked())
    if old.model_editor:
        new.ensure_model_editor().take_over(old.model_editor)
