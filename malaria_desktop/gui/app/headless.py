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

_SIZES = {"gif": (960, 540)}


def _figure_for(scene: Scene) -> Figure:
    """The scene's view, with all that it needs computed here and now."""
    *_, result = SceneSolver().curves(0, scene)
    figure = view_type(view_name(scene)).figure_type()
    job = figure.job(scene)
    frame = Frame(
        complete_analysis(result, lambda: None),
        scene,
        Appearance(),
        answer=job and job.run(ignore_progress),
    )
    figure.present(frame)
    return figure


def write_pictures(scene: Scene, paths: Mapping[str, Path]) -> None:
    if Path("-") in paths.values():
        raise InputError(Message("a picture cannot go to standard output; name a file."))
    prepare_application(screen=False)
    figure = _figure_for(scene)
    if figure.frame and figure.frame.result.warnings:
        print(
            tr("warning: {text}").format(text=join_sentences(figure.frame.result.warnings)),
            file=sys.stderr,
        )
    for kind, path in paths.items():
        with ExportPage(figure, QSize(*_SIZES.get(kind, (1920, 1080)))) as page:
            if kind == "gif":
                frames: list[Any] = []
                list(gif_frames(page, frames))
                write_gif(path, frames)
            else:
                picture_writer(page, kind, path)()
