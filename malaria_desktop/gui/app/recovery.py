"""Keeping what is on screen for the next start, whether this one ends well or not."""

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
from malaria_desktop.gui.state.lesson_player import DocumentFile, LessonPlayer
from malaria_desktop.gui.state.store import Store
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.lesson import Lesson

PREFERENCES = "preferences.json"
_SCENARIO, _LESSON = "last-scenario.malaria", "last-lesson.malaria"

# What a recovery file should hold. None means that there should be no file.
_Content = Lesson | str | None


class Recovery(QObject):
    def __init__(
        self,
        store: Store,
        player: LessonPlayer,
        documents: Documents,
        preferences: Preferences,
        folder: Path,
    ) -> None:
        super().__init__(store)
        self._store, self._player, self._documents = store, player, documents
        self._preferences, self._folder = preferences, folder
        self._kept: dict[str, _Content] = {}
        self._writing: FileTask[None] | None = None
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
        left_behind = os.path.exists(folder / "running.lock")  # noqa: PTH110 - It never raises.
        self._lock = QLockFile(str(folder / "running.lock"))
        self._lock.setStaleLockTime(0)
        self._crashed = self._lock.tryLock(0) and left_behind
        self._timer = QTimer(self, singleShot=True, interval=1500)
        self._timer.timeout.connect(self.keep)
        for signal in (
            store.scene_changed,
            store.appearance_changed,
            player.changed,
            documents.changed,
        ):
            signal.connect(self._timer.start)

    def restore(self) -> None:
        scenario, lesson, preferences = (
            self._read(_SCENARIO),
            self._read(_LESSON),
            self._preferences,
        )
        if scenario is None:
            return
        # A file that did not come back whole must not be saved over with what is left.
        whole = lesson is not None or preferences.step < 0
        index = min(max(preferences.step, 0), len(lesson.steps) - 1) if lesson else 0
        path = Path(preferences.path) if preferences.path and whole else None
        self._player.resume(
            lesson, index, DocumentFile(path, None if preferences.unsaved else lesson or scenario)
        )
        self._store.load(scenario.steps[0].scene, scenario.steps[0].time)
        if self._crashed:
            self._store.warning_posted.emit(
                tr("The program did not close properly last time. Your work has been recovered.")
            )

    def keep(self) -> None:
        """Start to write whichever recovery files are out of date."""
        if self._writing and not self._writing.wait(0):
            # Two writers could finish in the wrong order.
            self._timer.start()
            return
        player, preferences = self._player, self._preferences
        preferences.step, preferences.path = (
            player.index if player.lesson else -1,
            str(player.source.path or ""),
        )
        preferences.unsaved = self._documents.unsaved
        wanted: dict[str, _Content] = {
            _SCENARIO: self._documents.scenario,
            _LESSON: player.lesson,
            PREFERENCES: preferences_text(preferences),
        }
        changed = {
            self._folder / name: content
            for name, content in wanted.items()
            if name not in self._kept or self._kept[name] != content
        }
        self._kept = wanted
        if changed:
            if self._writing:
                self._writing.deleteLater()
            self._writing = FileTask(self, lambda _: _write_all(changed))

    def flush(self) -> None:
        """Bring the recovery files up to date, and wait until they are written."""
        self._wait()
        self.keep()
        self._wait()

    def close(self) -> None:
        if not self._timer.signalsBlocked():
            self._timer.blockSignals(True)
            self.flush()
            self._lock.unlock()

    def _wait(self) -> None:
        if self._writing:
            self._writing.wait()

    def _read(self, name: str) -> Lesson | None:
        path = self._folder / name
        try:
            return open_lesson(path)
        except InputError:
            # It may be from a newer version, so it is set aside rather than written over.
            with suppress(OSError):
                path.replace(path.with_stem(f"{path.stem}-unreadable"))
            return None


def _write_all(files: dict[Path, _Content]) -> None:
    for path, content in files.items():
        _write(path, content)


def _write(path: Path, content: _Content) -> None:
    # On a full or read-only disk there is no recovery, and the lecture still goes on.
    with suppress(InputError, OSError):
        if isinstance(content, Lesson):
            write_bytes(path, lesson_text(content).encode("utf-8", "replace"))
        elif isinstance(content, str):
            write_bytes(path, content.encode())
        else:
            path.unlink(missing_ok=True)
