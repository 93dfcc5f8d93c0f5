"""Pictures and handouts for the command line, drawn with no window."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize

from malaria_desktop.files.text import write_bytes
from malaria_desktop.gui.app.application import prepare_application
from malaria_desktop.gui.export.animation import gif_frames, write_gif
from malaria_desktop.gui.export.handout import Handout
from malaria_desktop.gui.export.pictures import ExportPage, picture_writer
from malaria_desktop.gui.export.step_figures import answer_frame, new_figure, scene_job
from malaria_desktop.gui.plots.figure import Figure
from malaria_desktop.gui.state.prediction import Prediction
from malaria_desktop.model.errors import InputError, UserError
from malaria_desktop.model.language import tr
from malaria_desktop.model.lesson import Lesson
from malaria_desktop.model.messages import Message, join_sentences
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.progress import ignore_progress

# Width and height, in pixels.
_PICTURE_SIZE = (1920, 1080)
_GIF_SIZE = (960, 540)


def write_pictures(scene: Scene, paths: Mapping[str, Path]) -> None:
    """Draw the scene's view into each of `paths`, whose keys are formats such as "png".

    The run's warnings go to standard error.
    """
    if Path("-") in paths.values():
        raise InputError(Message("a picture cannot go to standard output; name a file."))
    prepare_application(offscreen=True)
    figure = _figure_for(scene)
    if figure.frame and figure.frame.result.warnings:
        warnings = join_sentences(figure.frame.result.warnings)
        print(tr("warning: {text}").format(text=warnings), file=sys.stderr)
    for kind, path in paths.items():
        _write_picture(figure, kind, path)


def write_handout(lesson: Lesson, path: Path) -> None:
    """Write a lesson as a PDF. A step that has no picture is named on standard error."""
    if path == Path("-"):
        raise InputError(Message("a handout cannot go to standard output; name a file."))
    prepare_application(offscreen=True)
    handout = Handout(lesson)
    for job in handout.jobs():
        try:
            handout.receive(job.run(ignore_progress))
        except UserError as error:
            handout.receive(error)
    write_bytes(path, handout.finish())
    for warning in handout.warnings:
        print(tr("warning: {text}").format(text=warning), file=sys.stderr)


def _figure_for(scene: Scene) -> Figure:
    """The figure of the scene's view, with all that it needs computed on the calling thread."""
    figure = new_figure(scene)
    solved = scene_job(figure, scene).run(ignore_progress)
    figure.present(answer_frame(scene, solved, Prediction()))
    return figure


def _write_picture(figure: Figure, kind: str, path: Path) -> None:
    size = _GIF_SIZE if kind == "gif" else _PICTURE_SIZE
    with ExportPage(figure, QSize(*size)) as page:
        if kind == "gif":
            frames: list[Any] = []
            # The generator fills `frames` as it runs. What it yields is only its progress.
            list(gif_frames(page, frames))
            write_gif(path, frames)
        else:
            write = picture_writer(page, kind, path)
            write()
