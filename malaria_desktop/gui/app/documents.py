"""Opening and saving scenarios, lessons and models."""

import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from malaria_desktop.files.data.cells import DATA_SUFFIXES
from malaria_desktop.files.lesson_reader import SUFFIX, open_file
from malaria_desktop.files.lesson_writer import save_lesson
from malaria_desktop.files.preferences import Preferences
from malaria_desktop.files.text import file_name
from malaria_desktop.gui.state.lesson_player import LessonPlayer
from malaria_desktop.gui.state.messages import not_opened, not_saved, saved
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.widgets.file_dialogs import FileDialogs
from malaria_desktop.model.language import tr, tr_lesson
from malaria_desktop.model.lesson import Lesson, Step

# The length of the "Open recent" menu.
_MAX_RECENT_FILES = 10


class Documents(QObject):
    """The controller that opens and saves files, and keeps the list of recent ones.

    `folder` is the program's own. A lesson with unsaved changes is backed up there when it is
    closed or another takes its place.
    """

    changed = Signal()
    """A file has been put at the top of the recent files."""

    def __init__(
        self,
        store: Store,
        player: LessonPlayer,
        files: FileDialogs,
        preferences: Preferences,
        folder: Path | None,
    ) -> None:
        super().__init__(store)
        self._store = store
        self._player = player
        self._files = files
        self._preferences = preferences
        self._folder = folder

    @property
    def scenario(self) -> Lesson:
        """The scene and playhead on screen as a lesson of one step, which is how they are saved."""
        return Lesson((Step(self._store.scene, time=self._store.playback.time),))

    @property
    def modified(self) -> bool:
        """Whether the lesson, or else the scene, differs from what was last opened or saved."""
        lesson = self._player.lesson
        last_saved = self._player.source.saved
        if lesson:
            return lesson != last_saved
        return last_saved is not None and self._store.scene != last_saved.steps[0].scene

    def ask_open(self, on_chosen: Callable[[Path], object]) -> None:
        """Show a dialog for choosing a file of any kind that the program opens."""
        description = tr("Scenarios, lessons, models and data")
        self._files.ask_open(tr("Open"), description, (SUFFIX, ".toml", *DATA_SUFFIXES), on_chosen)

    def open(self, path: Path, shipped: bool = False) -> None:
        """Open a scenario, a lesson or a model file.

        Save never writes to a model file, nor to a lesson that is `shipped` with the program.
        """
        with self._store.report_errors(not_opened()):
            lesson, is_model = open_file(path)
            self._back_up_modified_lesson()
            save_path = None if shipped or is_model else path.absolute()
            self._player.begin(lesson, save_path)
            if not shipped:
                self.add_to_recent(path)

    def close_lesson(self) -> None:
        """Leave the lesson, after backing it up if it has unsaved changes."""
        self._back_up_modified_lesson()
        self._player.end()

    def save(self) -> None:
        """Write the lesson or scenario to its own file, or ask for one if it has none."""
        if path := self._player.source.path:
            self._save_to(path)
        else:
            self.save_as()

    def save_as(self) -> None:
        """Ask for a file and write the lesson, or else the scenario. Later saves go there too."""
        if lesson := self._player.lesson:
            name = file_name(tr_lesson(lesson.title) or tr("lesson"), SUFFIX)
            title = tr("Save the lesson")
        else:
            name = file_name(self._store.scenario.model.id, SUFFIX)
            title = tr("Save the scenario")
        self._files.ask_save(title, tr("Malaria Desktop file"), name, self._save_to)

    def save_scenario_as(self) -> None:
        """Ask for a file and write only the scene on screen, even in the middle of a lesson."""
        name = file_name(self._store.scenario.model.id, SUFFIX)
        self._files.ask_save(
            tr("Save the scenario"),
            tr("Malaria Desktop file"),
            name,
            lambda path: self._write(path, self.scenario),
        )

    def _save_to(self, path: Path) -> None:
        lesson = self._player.lesson or self.scenario
        if self._write(path, lesson):
            self._player.source.saved = lesson
            self._player.source.path = path
            self._player.changed.emit()

    def _write(self, path: Path, lesson: Lesson) -> bool:
        """Write a file and report the outcome to the user. Return whether it succeeded."""
        with self._store.report_errors(not_saved()):
            save_lesson(path, lesson)
            self.add_to_recent(path)
            self._store.status_posted.emit(saved(path))
            return True
        return False

    def _back_up_modified_lesson(self) -> None:
        lesson = self._player.lesson
        if not (lesson and self.modified and self._folder):
            return
        name = backup_name(tr_lesson(lesson.title) or tr("lesson"))
        if self._write(self._folder / name, lesson):
            self._store.status_posted.emit(
                tr("The lesson that you had not saved is under File, Open recent.")
            )

    def add_to_recent(self, path: Path) -> None:
        """Put a file at the top of the recent files."""
        name = str(path.absolute())
        others = [other for other in self._preferences.recent if other != name]
        self._preferences.recent = [name, *others][:_MAX_RECENT_FILES]
        self.changed.emit()


def backup_name(title: str, suffix: str = SUFFIX) -> str:
    """A file name for unsaved work, which tells when it was left."""
    timestamp = time.strftime("%Y-%m-%d %H%M%S")
    return file_name(tr("{title} unsaved {time}").format(title=title, time=timestamp), suffix)
