"""Opening and saving scenarios, lessons and models."""

import re
import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from malaria_desktop.files.data.cells import DATA_SUFFIXES
from malaria_desktop.files.lesson_reader import SUFFIX, open_file
from malaria_desktop.files.lesson_writer import save_lesson
from malaria_desktop.files.preferences import Preferences
from malaria_desktop.gui.state.lesson_player import LessonPlayer
from malaria_desktop.gui.state.messages import not_opened, not_saved, saved
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.widgets.file_dialogs import FileDialogs
from malaria_desktop.model.language import tr
from malaria_desktop.model.lesson import Lesson, Step

_MOST_RECENT = 10


class Documents(QObject):
    """`folder` is the program's own, where a lesson that was never saved is kept when another takes its place."""

    changed = Signal()

    def __init__(
        self,
        store: Store,
        player: LessonPlayer,
        files: FileDialogs,
        preferences: Preferences,
        folder: Path | None,
    ) -> None:
        super().__init__(store)
        self._store, self._player = store, player
        self._files, self._preferences, self._folder = files, preferences, folder

    @property
    def scenario(self) -> Lesson:
        return Lesson((Step(self._store.scene, time=self._store.playback.time),))

    @property
    def unsaved(self) -> bool:
        lesson, kept = self._player.lesson, self._player.source.saved
        if lesson:
            return lesson != kept
        return kept is not None and self._store.scene != kept.steps[0].scene

    def ask_open(self, then: Callable[[Path], object]) -> None:
        kinds = tr("Scenarios, lessons, models and data")
        self._files.ask_open(tr("Open"), kinds, (SUFFIX, ".toml", *DATA_SUFFIXES), then)

    def open(self, path: Path, shipped: bool = False) -> None:
        """A shipped lesson is never written to, and neither is a model file."""
        with self._store.report_errors(not_opened()):
            lesson, is_model = open_file(path)
            self._keep_unsaved_lesson()
            self._player.begin(lesson, None if shipped or is_model else path.absolute())
            if not shipped:
                self._remember(path)

    def close_lesson(self) -> None:
        self._keep_unsaved_lesson()
        self._player.end()

    def save(self) -> None:
        if path := self._player.source.path:
            self._save_to(path)
        else:
            self.save_as()

    def save_as(self) -> None:
        lesson = self._player.lesson
        name = _file_name(lesson.title or tr("lesson") if lesson else self._store.scenario.model.id)
        self._files.ask_save(
            tr("Save the lesson") if lesson else tr("Save the scenario"),
            tr("Malaria Desktop file"),
            name,
            self._save_to,
        )

    def save_scenario_as(self) -> None:
        """Even in the middle of a lesson."""
        name = _file_name(self._store.scenario.model.id)
        self._files.ask_save(
            tr("Save the scenario"),
            tr("Malaria Desktop file"),
            name,
            lambda path: self._write(path, self.scenario),
        )

    def _save_to(self, path: Path) -> None:
        lesson = self._player.lesson or self.scenario
        if self._write(path, lesson):
            self._player.source.saved, self._player.source.path = lesson, path
            self._player.changed.emit()

    def _write(self, path: Path, lesson: Lesson) -> bool:
        with self._store.report_errors(not_saved()):
            save_lesson(path, lesson)
            self._remember(path)
            self._store.status_posted.emit(saved(path))
            return True
        return False

    def _keep_unsaved_lesson(self) -> None:
        if self._player.lesson and self.unsaved and self._folder:
            name = f"{self._player.lesson.title or tr('lesson')} {tr('unsaved')} {time.strftime('%Y-%m-%d %H%M%S')}"
            if self._write(self._folder / _file_name(name), self._player.lesson):
                self._store.status_posted.emit(
                    tr("The lesson that you had not saved is under File, Open recent.")
                )

    def _remember(self, path: Path) -> None:
        name = str(path.absolute())
        others = [other for other in self._preferences.recent if other != name]
        self._preferences.recent = [name, *others][:_MOST_RECENT]
        self.changed.emit()


def _file_name(title: str) -> str:
    return (re.sub(r"[^\w -]+", "", title).strip()[-80:] or "lesson") + SUFFIX
