"""Autosave: keeping what is on screen for the next start, even after a crash."""

import os
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from malaria_desktop.files.lesson_reader import open_lesson
from malaria_desktop.files.lesson_writer import lesson_text
from malaria_desktop.files.preferences import Preferences, preferences_text
from malaria_desktop.files.text import write_bytes
from malaria_desktop.gui.app.documents import Documents
from malaria_desktop.gui.state.file_task import FileTask
from malaria_desktop.gui.state.lesson_player import DocumentFile, LessonPlayer, Position
from malaria_desktop.gui.state.store import Store
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.lesson import Lesson

PREFERENCES_FILE = "preferences.json"
_SCENARIO_FILE = "last-scenario.malaria"
_LESSON_FILE = "last-lesson.malaria"
_LOCK_FILE = "running.lock"

# The files are written once nothing has changed for this long.
_AUTOSAVE_DELAY_MILLISECONDS = 1500
# The value of Preferences.step when no lesson is open.
_NO_LESSON = -1

# What a recovery file should hold. None means that there should be no file.
_Content = Lesson | str | None


class Recovery(QObject):
    """The autosave of the scene, the lesson and the preferences, and their restoring at start-up.

    The files are kept in `folder`. A lock file there that no running process holds shows that the
    program crashed.
    """

    def __init__(
        self,
        store: Store,
        player: LessonPlayer,
        documents: Documents,
        preferences: Preferences,
        folder: Path,
    ) -> None:
        super().__init__(store)
        self._store = store
        self._player = player
        self._documents = documents
        self._preferences = preferences
        self._folder = folder
        self._last_contents: dict[str, _Content] = {}
        self._write_task: FileTask[None] | None = None
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
        lock_path = folder / _LOCK_FILE
        lock_existed = os.path.exists(lock_path)  # noqa: PTH110 - It never raises.
        self._lock = QLockFile(str(lock_path))
        # A lock is then stale only if its process has ended, however old it is.
        self._lock.setStaleLockTime(0)
        self._crashed = self._lock.tryLock(0) and lock_existed
        self._timer = QTimer(self, singleShot=True, interval=_AUTOSAVE_DELAY_MILLISECONDS)
        self._timer.timeout.connect(self._autosave)
        store.scene_changed.connect(self._timer.start)
        store.appearance_changed.connect(self._timer.start)
        player.changed.connect(self._timer.start)
        documents.changed.connect(self._timer.start)

    def restore(self) -> None:
        """Load the autosaved scene and lesson, if there are any, and say so after a crash."""
        scenario = self._read(_SCENARIO_FILE)
        lesson = self._read(_LESSON_FILE)
        if scenario is None:
            return
        preferences = self._preferences
        # If the lesson could not be read, Save must not overwrite its file with the scene alone.
        is_complete = lesson is not None or preferences.step < 0
        path = Path(preferences.path) if preferences.path and is_complete else None
        last_saved = None if preferences.unsaved else (lesson or scenario)
        index = min(max(preferences.step, 0), len(lesson.steps) - 1) if lesson else 0
        position = Position(lesson, index, DocumentFile(path, last_saved), preferences.asking)
        self._player.restore(position, scenario.steps[0].scene, scenario.steps[0].time)
        if self._crashed:
            self._store.warning_posted.emit(
                tr("The program did not close properly last time. Your work has been recovered.")
            )

    def flush(self) -> None:
        """Bring the recovery files up to date, and wait until they are written."""
        self._wait()
        self._autosave()
        self._wait()

    def close(self) -> None:
        """Write the files for the last time and release the lock. A second call does nothing."""
        if not self._timer.signalsBlocked():
            self._timer.blockSignals(True)
            self.flush()
            self._lock.unlock()

    def _autosave(self) -> None:
        """Start to write whichever recovery files are out of date."""
        if self._write_task and not self._write_task.wait(0):
            # Try again later, since two writers could finish in the wrong order.
            self._timer.start()
            return
        self._update_preferences()
        contents: dict[str, _Content] = {
            _SCENARIO_FILE: self._documents.scenario,
            _LESSON_FILE: self._player.lesson,
            PREFERENCES_FILE: preferences_text(self._preferences),
        }
        changed = {
            self._folder / name: content
            for name, content in contents.items()
            if name not in self._last_contents or self._last_contents[name] != content
        }
        self._last_contents = contents
        if changed:
            if self._write_task:
                self._write_task.deleteLater()
            self._write_task = FileTask(self, lambda _: _write_all(changed))

    def _update_preferences(self) -> None:
        player = self._player
        self._preferences.step = player.index if player.lesson else _NO_LESSON
        self._preferences.asking = self._store.prediction.is_asking
        self._preferences.path = str(player.source.path or "")
        self._preferences.unsaved = self._documents.modified

    def _wait(self) -> None:
        if self._write_task:
            self._write_task.wait()

    def _read(self, name: str) -> Lesson | None:
        path = self._folder / name
        try:
            return open_lesson(path)
        except InputError:
            # It may be from a newer version, so it is set aside rather than overwritten.
            with suppress(OSError):
                path.replace(path.with_stem(f"{path.stem}-unreadable"))
            return None


def _write_all(files: dict[Path, _Content]) -> None:
    for path, content in files.items():
        _write(path, content)


def _write(path: Path, content: _Content) -> None:
    # A full or read-only disk means no recovery, but must not interrupt a lecture.
    with suppress(InputError, OSError):
        if isinstance(content, Lesson):
            write_bytes(path, lesson_text(content).encode("utf-8", "replace"))
        elif isinstance(content, str):
            write_bytes(path, content.encode())
        else:
            path.unlink(missing_ok=True)
