"""The `selftest` command, which checks that a build is complete and works.

It puts the real window through every model, view, lesson and export.
"""

import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QCoreApplication, QEvent, QSize
from PySide6.QtGui import QRawFont

from malaria_desktop.files.catalogue import built_in_lessons, built_in_models
from malaria_desktop.files.data.options import ReadOptions
from malaria_desktop.files.data.reader import read_table
from malaria_desktop.files.example import example_scene
from malaria_desktop.files.export.scipy_script import scipy_script
from malaria_desktop.files.export.xppaut import xpp_file
from malaria_desktop.files.lesson_reader import open_lesson
from malaria_desktop.files.lesson_writer import save_lesson
from malaria_desktop.files.text import write_bytes
from malaria_desktop.files.translations import compiled_catalogue
from malaria_desktop.gui.app.application import has_display, prepare_application, start_window
from malaria_desktop.gui.app.languages import qt_catalogue
from malaria_desktop.gui.dialogs.manual import is_manual_complete
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.appearance import FONT_FAMILY, THEMES, Appearance
from malaria_desktop.gui.views.registry import view_titles
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import ENGLISH, LANGUAGES, Language, tr
from malaria_desktop.model.model import Model
from malaria_desktop.model.observations import Observations
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.fitting.fit import DataComparison
from malaria_desktop.numerics.fitting.prediction import predicted
from malaria_desktop.wording.typesetting import THRESHOLD, TypesetModel

# A check fails if the window stays busy for longer than this.
_TIMEOUT_SECONDS = 90
_POLL_SECONDS = 0.002
# Small sizes, in pixels, which keep the checks quick.
_PICTURE_SIZE = (320, 200)
_ICON_SIZE = 32
# The model time between the rows of an exported table.
_TABLE_TIME_STEP = 5.0
# Bytes that a file of each format must contain.
_SIGNATURES = {"png": b"\x89PNG", "svg": b"<text", "pdf": b"%PDF", "gif": b"NETSCAPE2.0"}
# The first bytes of an .xls file, with nothing after them.
_TRUNCATED_WORKBOOK = b"\xd0\xcf\x11\xe0"
# A table that is neither in UTF-8 nor written with a decimal point.
_CYRILLIC_TABLE = "День;Случаи заболевания малярией\n1;2,5\n2;3\n"
# An SIS model, as a user might write it.
_USER_MODEL = """
parameters = { beta = 0.5, gamma = 0.25 }
states = { S = 990, I = { initial = 10, infected = true } }
flows = [
  { from = "S", to = "I", rate = "beta * S * I / (S + I)", infection = true },
  { from = "I", to = "S", rate = "gamma * I" },
]
"""
_TYPED_MODEL = "dS/dt = -beta*S*I/N\ndI/dt = beta*S*I/N - gamma*I\ndR/dt = gamma*I"


class _Failed(Exception):
    """The failure of one check. Its argument is the reason."""


def self_test() -> int:
    """Run every check, print the failures and a summary, and return the exit status."""
    application = prepare_application(offscreen=not has_display())
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        test = _SelfTest(Path(folder))
        original_hook = sys.excepthook
        sys.excepthook = test.record_exception
        try:
            failures = test.run()
        finally:
            test.window.close()
            sys.excepthook = original_hook
    for failure in failures:
        print(failure, file=sys.stderr)
    summary = tr("{passed} of {count} checks passed, on the {platform} platform.").format(
        passed=test.count - len(failures), count=test.count, platform=application.platformName()
    )
    print(summary)
    return 1 if failures else 0


class _SelfTest:
    """A main window, and the checks that are run on it. Their files go in `folder`."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.count = 0
        """How many checks have been run."""
        # The warnings and uncaught exceptions of the running check, any of which fails it.
        self._errors: list[str] = []
        self.window = start_window(folder)
        self._store = self.window.store
        self._store.warning_posted.connect(self._errors.append)

    def run(self) -> list[str]:
        """Run every check, and return a sentence for each that failed."""
        failures = []
        for name, check in self._checks():
            self.count += 1
            self._errors.clear()
            try:
                check()
                _require(not self._errors, " ".join(self._errors))
            except Exception as error:  # noqa: BLE001 - Any exception is a failure to report.
                failure = tr("{name} failed: {reason}").format(name=name, reason=repr(error))
                failures.append(failure)
        return failures

    def record_exception(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        """An exception hook that fails the running check."""
        self._errors.append("".join(traceback.format_exception(kind, error, trace)))

    def _checks(self) -> Iterator[tuple[str, Callable[[], None]]]:
        yield "resources", self._check_resources
        for code, language in LANGUAGES.items():
            if language != ENGLISH:
                yield f"language {code}", partial(self._check_language, language)
        for model in built_in_models():
            for view in view_titles():
                yield f"{model.id}, {view}", partial(self._check_view, model, view)
        for kind in _SIGNATURES:
            yield kind, partial(self._check_picture, kind)
        for path in built_in_lessons():
            yield path.stem, partial(self._check_lesson, path)
        yield "handout", self._check_handout
        yield "own model", self._check_user_model
        yield "new model", self._check_new_model
        yield "data files", self._check_data_files
        yield "example fit", self._check_example
        yield "presenting", self._check_presenting

    def _wait_while(self, is_busy: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _TIMEOUT_SECONDS
        while is_busy() and time.monotonic() < deadline:
            QCoreApplication.processEvents()
            time.sleep(_POLL_SECONDS)

    def _wait_until_idle(self) -> None:
        """Process events until all work has ended. Fail on an error or a timeout."""
        self._wait_while(lambda: self.window.status.busy)
        QCoreApplication.processEvents()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        _require(not self._store.error_text, self._store.error_text)
        _require(not self.window.status.busy, tr("it took too long"))

    def _wait_for_frame(self) -> Frame:
        """Paint the view once it is ready, and return its frame. Fail if it is stale or empty."""
        self._wait_until_idle()
        self.window.repaint()
        figure = self.window.view.figure
        frame = figure.frame
        if frame is None or frame.placeholder:
            raise _Failed(frame.placeholder if frame else None)
        is_current = frame.scenario == self._store.scenario
        _require(is_current, tr("the picture is not of the present values"))
        _require(all(panel.marks for panel in figure.panels.values()), tr("a plot is empty"))
        return frame

    def _check_resources(self) -> None:
        has_texts = bool(built_in_lessons()) and is_manual_complete()
        _require(has_texts, tr("the lessons or the help are missing"))
        icon = self.window.windowIcon().pixmap(_ICON_SIZE)
        _require(not icon.isNull(), tr("the icon cannot be drawn"))
        font = QRawFont.fromFont(Appearance().font())
        has_symbols = all(font.supportsCharacter(ord(symbol)) for symbol in "Λγμ−×")
        _require(font.familyName() == FONT_FAMILY and has_symbols, tr("the font is missing"))

    def _check_language(self, language: Language) -> None:
        """Both catalogues of a language load."""
        catalogue = compiled_catalogue(language.code)
        has_catalogues = catalogue.info() and not qt_catalogue(language).isEmpty()
        _require(bool(has_catalogues), tr("a translation is missing"))

    def _check_view(self, model: Model, view: str) -> None:
        settings = {"chance.runs": "200", "fit.free": model.biting or ""}
        scene = replace(Scene.of(model), view=view, settings=settings)
        if view == "data":
            scene = replace(scene, data=_synthetic_data(scene.scenario))
        if view == "chance":  # Years of random events take long.
            until = min(scene.scenario.until, model.year)
            scene = replace(scene, scenario=replace(scene.scenario, until=until))
        self._store.load(scene)
        if model.cohort and self._is_declined(scene):
            return
        frame = self._wait_for_frame()
        path = self._folder / "table.csv"
        columns = self.window.view.figure.csv_columns(frame)
        self.window.exporter.write_table(path, frame, _TABLE_TIME_STEP, False, columns)
        self._wait_until_idle()
        _require(path.read_bytes().count(b"\n") > 1, tr("the table is empty"))
        path.unlink()

    def _is_declined(self, scene: Scene) -> bool:
        """Whether the view says why it has nothing to show for the scene's model."""
        self._wait_until_idle()
        try:
            self.window.view.figure.job(scene)
        except InputError:
            return True
        return False

    def _check_picture(self, kind: str) -> None:
        self._store.load(Scene.of(built_in_models()[0]))
        self._wait_for_frame()
        path = self._folder / f"picture.{kind}"
        self.window.exporter.write_picture(path, kind, QSize(*_PICTURE_SIZE))
        self._wait_until_idle()
        _require(_SIGNATURES[kind] in path.read_bytes(), tr("the file is not of its kind"))

    def _check_lesson(self, path: Path) -> None:
        self.window.documents.open(path, shipped=True)
        lesson = self.window.player.lesson
        if lesson is None:
            raise _Failed(path)
        self._wait_until_idle()
        copy = self._folder / path.name
        save_lesson(copy, lesson)
        _require(open_lesson(copy) == lesson, tr("it does not open as it was saved"))
        self.window.player.end()

    def _check_handout(self) -> None:
        lesson = open_lesson(next(iter(built_in_lessons())))
        path = self._folder / "handout.pdf"
        self.window.exporter.write_handout(replace(lesson, steps=lesson.steps[:2]), path)
        self._wait_until_idle()
        _require(_SIGNATURES["pdf"] in path.read_bytes(), tr("the file is not of its kind"))

    def _check_user_model(self) -> None:
        path = self._folder / "own.toml"
        write_bytes(path, _USER_MODEL.encode("utf-16"))
        self.window.open(path)
        self._store.update_scene(view="equations")
        lines = self._wait_for_frame().answer_as(TypesetModel).lines
        _require(any(line.kind == THRESHOLD for line in lines), tr("no formula for R0 was derived"))
        for make_script in (scipy_script, xpp_file):
            _require("beta" in make_script(self._store.scenario), tr("a script is empty"))

    def _check_new_model(self) -> None:
        self._store.update_scene(view=Scene.view)
        self.window.commands["new-model"].trigger()
        editor = self.window.model_editor
        if editor is None:
            raise _Failed
        editor.form.lines.setPlainText(_TYPED_MODEL)
        self._wait_while(lambda: editor.busy)
        editor.form.ticks.boxes["I"].click()
        model = self._wait_for_frame().model
        _require(bool(model.equations and model.infected), tr("the typed model is not shown"))
        _require(bool(editor.form.preview.sheet.lines), tr("the equations were not typeset"))
        editor.close()

    def _check_data_files(self) -> None:
        table = read_table(_CYRILLIC_TABLE.encode("cp1251"), ReadOptions(time="День"))
        _require(list(table.series.values()) == [[2.5, 3]], tr("a table was misread"))
        # A broken workbook must get as far as the workbook reader, and be refused by that.
        with suppress(InputError):
            read_table(_TRUNCATED_WORKBOOK, ReadOptions())
            raise _Failed

    def _check_example(self) -> None:
        self._store.load(example_scene())
        fit = self._wait_for_frame().answer_as(DataComparison).fit
        _require(bool(fit and fit.goodness and not fit.warnings), tr("the example was not fitted"))

    def _check_presenting(self) -> None:
        self._store.load(Scene.of(built_in_models()[0]))
        self.window.presenter.toggle()
        for theme in THEMES:
            self.window.presenter.set_theme(theme)
            self._store.playback.step(-1)
            self._wait_for_frame()
        self.window.presenter.leave()
        # Without it a talk goes on, but the screen saver may start.
        import_module("wakepy")


def _synthetic_data(scenario: Scenario) -> Observations:
    """Observations of the first infected state, 10% above the scenario's own, to be fitted."""
    model = scenario.model
    period = 5
    times = tuple(range(period, 10 * period, period))
    series = model.states[model.infected[0]].name
    blank = Observations("", times, periods=(period,) * len(times), values=(), series=series)
    return replace(blank, values=tuple(1.1 * predicted(scenario, blank)))


def _require(condition: bool, reason: str) -> None:
    if not condition:
        raise _Failed(reason)
