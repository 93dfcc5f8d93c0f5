"""`selftest`: the real window, put through every model, view, lesson and export. It is how a build proves whole."""

import os
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QEvent, QSize
from PySide6.QtGui import QRawFont

from malaria_desktop.files.catalogue import MANUAL, built_in_lessons, built_in_models
from malaria_desktop.files.data.table import ReadOptions, read_table
from malaria_desktop.files.export.scipy_script import scipy_script
from malaria_desktop.files.export.xppaut import xpp_file
from malaria_desktop.files.lesson_reader import open_lesson
from malaria_desktop.files.lesson_writer import save_lesson
from malaria_desktop.files.text import write_bytes
from malaria_desktop.gui.app.application import prepare_application, start_window
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.appearance import FONT_FAMILY, THEMES, Appearance
from malaria_desktop.gui.views.registry import view_titles
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model
from malaria_desktop.model.observations import Observations
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.fitting.prediction import predicted
from malaria_desktop.wording.typesetting import THRESHOLD, TypesetModel

_PATIENCE_SECONDS = 90
_SIGNATURES = {"png": b"\x89PNG", "svg": b"<text", "pdf": b"%PDF", "gif": b"NETSCAPE2.0"}
_OWN_MODEL = """
parameters = { beta = 0.5, gamma = 0.25 }
states = { S = 990, I = { initial = 10, infected = true } }
flows = [
  { from = "S", to = "I", rate = "beta * S * I / (S + I)", infection = true },
  { from = "I", to = "S", rate = "gamma * I" },
]
"""


class _Failed(Exception):
    pass


def self_test() -> int:
    has_screen = sys.platform != "linux" or any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    )
    application = prepare_application(screen=has_screen)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        test = _SelfTest(Path(folder))
        hook = sys.excepthook
        sys.excepthook = lambda *error: test.troubles.append(
            "".join(traceback.format_exception(*error))
        )
        try:
            failures = test.run()
        finally:
            test.window.close()
            sys.excepthook = hook
    for failure in failures:
        print(failure, file=sys.stderr)
    summary = tr("{passed} of {count} checks passed, on the {platform} platform.")
    print(
        summary.format(
            passed=test.count - len(failures), count=test.count, platform=application.platformName()
        )
    )
    return int(bool(failures))


class _SelfTest:
    def __init__(self, folder: Path) -> None:
        self._folder, self.count, self.troubles = folder, 0, list[str]()
        self.window = start_window(folder)
        self._store = self.window.store
        self._store.warning_posted.connect(self.troubles.append)

    def run(self) -> list[str]:
        failures = []
        for name, check in self._checks():
            self.count += 1
            self.troubles.clear()
            try:
                check()
                _require(not self.troubles, " ".join(self.troubles))
            except Exception as error:  # noqa: BLE001 - Whatever it is, it is the result.
                failures.append(
                    tr("{name} failed: {reason}").format(name=name, reason=f"{error!r}")
                )
        return failures

    def _checks(self) -> Iterator[tuple[str, Callable[[], None]]]:
        yield "resources", self._resources
        for model in built_in_models():
            for view in view_titles():
                yield f"{model.id}, {view}", partial(self._view, model, view)
        for kind in _SIGNATURES:
            yield kind, partial(self._picture, kind)
        for path in built_in_lessons():
            yield path.stem, partial(self._lesson, path)
        yield from (
            ("own model", self._own_model),
            ("data files", self._data_files),
            ("presenting", self._present),
        )

    def _settle(self) -> None:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while self.window.status.busy and time.monotonic() < deadline:
            QCoreApplication.processEvents()
            time.sleep(0.002)
        QCoreApplication.processEvents()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        _require(
            not (self.window.status.busy or self._store.error_text),
            self._store.error_text or tr("it took too long"),
        )

    def _drawn(self) -> Frame:
        self._settle()
        self.window.repaint()
        figure = self.window.view.figure
        if figure.frame is None or figure.frame.placeholder:
            raise _Failed(figure.frame and figure.frame.placeholder)
        _require(
            figure.frame.scenario == self._store.scenario,
            tr("the picture is not of the present values"),
        )
        _require(all(panel.marks for panel in figure.panels.values()), tr("a plot is empty"))
        return figure.frame

    def _resources(self) -> None:
        _require(
            bool(built_in_lessons()) and (MANUAL / "teaching.md").is_file(),
            tr("the lessons or the help are missing"),
        )
        _require(not self.window.windowIcon().pixmap(32).isNull(), tr("the icon cannot be drawn"))
        font = QRawFont.fromFont(Appearance().font())
        _require(
            font.familyName() == FONT_FAMILY
            and all(font.supportsCharacter(ord(c)) for c in "Λγμ−×"),
            tr("the font is missing"),
        )

    def _view(self, model: Model, view: str) -> None:
        scene = replace(
            Scene.of(model),
            view=view,
            settings={"chance.runs": "200", "fit.free": model.biting or ""},
        )
        if view == "data":
            blank = Observations(
                "", tuple(range(5, 50, 5)), (5,) * 9, (), model.states[model.infected[0]].name
            )
            scene = replace(
                scene, data=replace(blank, values=tuple(1.1 * predicted(scene.scenario, blank)))
            )
        self._store.load(scene)
        frame, path = self._drawn(), self._folder / "table.csv"
        self.window.exporter.write_table(
            path, frame, 5.0, False, self.window.view.figure.columns(frame)
        )
        self._settle()
        _require(path.read_bytes().count(b"\n") > 1, tr("the table is empty"))
        path.unlink()

    def _picture(self, kind: str) -> None:
        self._store.load(Scene.of(built_in_models()[0]))
        self._drawn()
        self.window.exporter.write_picture(
            path := self._folder / f"picture.{kind}", kind, QSize(320, 200)
        )
        self._settle()
        _require(_SIGNATURES[kind] in path.read_bytes(), tr("the file is not of its kind"))

    def _lesson(self, path: Path) -> None:
        self.window.documents.open(path, shipped=True)
        lesson = self.window.player.lesson
        if lesson is None:
            raise _Failed(path)
        self._settle()
        save_lesson(copy := self._folder / path.name, lesson)
        _require(open_lesson(copy) == lesson, tr("it does not open as it was saved"))
        self.window.player.end()

    def _own_model(self) -> None:
        write_bytes(path := self._folder / "own.toml", _OWN_MODEL.encode("utf-16"))
        self.window.open(path)
        self._store.update_scene(view="equations")
        _require(
            any(line.kind == THRESHOLD for line in self._drawn().answer_as(TypesetModel).lines),
            tr("no formula for R0 was derived"),
        )
        _require(
            all("beta" in text(self._store.scenario) for text in (scipy_script, xpp_file)),
            tr("a script is empty"),
        )

    def _data_files(self) -> None:
        table = read_table(
            "День;Случаи заболевания малярией\n1;2,5\n2;3\n".encode("cp1251"), ReadOptions()
        )
        _require(list(table.series.values()) == [[2.5, 3]], tr("a table was misread"))
        # A broken workbook must get as far as the workbook reader, and be refused by that.
        with suppress(InputError):
            read_table(b"\xd0\xcf\x11\xe0", ReadOptions())
            raise _Failed

    def _present(self) -> None:
        self._store.load(Scene.of(built_in_models()[0]))
        self.window.presenter.toggle()
        for theme in THEMES:
            self.window.presenter.set_theme(theme)
            self._store.playback.step(-1)
            self._drawn()
        self.window.presenter.leave()


def _require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise _Failed(otherwise)
