"""Pictures for the command line, drawn with no window."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize

from malaria_desktop.gui.app.application import prepare_application
from malaria_desktop.gui.export.animation import gif_frames, write_gif
from malaria_desktop.gui.export.pictures import ExportPage, picture_writer
from malaria_desktop.gui.plots.figure import Figure
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.gui.views.registry import view_name, view_type
from malaria_desktop.jobs.scene_results import SceneSolver, complete_analysis
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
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


def _figure_for(scene: Scene) -> Figure:
    """The figure of the scene's view, with all that it needs computed on the calling thread."""
    *_, result = SceneSolver().iter_results(0, scene)
    figure = view_type(view_name(scene)).figure_type()
    job = figure.job(scene)
    result = complete_analysis(result, lambda: None)
    answer = job.run(ignore_progress) if job else None
    figure.present(Frame(result, scene, Appearance(), answer=answer))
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
