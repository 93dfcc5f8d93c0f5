"""The export of a figure's animation as a looping GIF."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtGui import QImage

from malaria_desktop.files.text import atomic_write
from malaria_desktop.gui.export.pictures import ExportPage
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message

if TYPE_CHECKING:
    from PIL.Image import Image

# The longest side of an animation, in pixels.
_MAX_SIDE = 1920
# An animation has the default number of frames, or more if its quickest season needs them.
_DEFAULT_FRAMES = 100
_FRAMES_PER_SEASON = 30
_MAX_FRAMES = 240
# The limit for all frames together, which are held until they are written, at a byte a pixel.
_MAX_PIXELS = 110_000_000
_FRAME_MILLISECONDS = 80
# The last frame stays longer, as a pause before the loop starts again.
_LAST_FRAME_MILLISECONDS = 1500
# A GIF's palette holds at most 256 colours.
_PALETTE_COLOURS = 255


def gif_frames(page: ExportPage, frames: list[Image]) -> Iterator[float]:
    """Draw the whole run, appending to `frames` and yielding the fraction done after each.

    Raises InputError if the figure is not animated, or the page is too large.
    """
    from PIL.Image import Dither

    if not page.figure.animated:
        raise InputError(
            Message(
                "this view does not move; choose Dynamics, Village or Equations for an animation."
            )
        )
    if max(page.size.width(), page.size.height()) > _MAX_SIDE:
        raise InputError(
            Message("an animation may be at most {limit} pixels each way.", limit=_MAX_SIDE)
        )
    count = _frame_count(page)
    end = float(page.frame.result.run.times[-1])
    palette = _shared_palette(page, end / 2)
    for time in np.linspace(0, end, count).tolist():
        frames.append(_draw_frame(page, time).quantize(palette=palette, dither=Dither.NONE))
        yield len(frames) / count


def write_gif(
    path: Path, frames: list[Image], report_progress: Callable[[float], None] = lambda _: None
) -> None:
    """Write the frames as a GIF that loops for ever. It is safe on any thread."""

    def later_frames() -> Iterator[Image]:
        for number, frame in enumerate(frames[1:]):
            report_progress(number / len(frames))
            yield frame

    durations = [_FRAME_MILLISECONDS] * (len(frames) - 1) + [_LAST_FRAME_MILLISECONDS]
    with atomic_write(path) as file:
        frames[0].save(
            file,
            "GIF",
            save_all=True,
            append_images=later_frames(),
            duration=durations,
            loop=0,
            optimize=False,
        )


def _frame_count(page: ExportPage) -> int:
    scenario = page.frame.scenario
    seasons = scenario.until / scenario.shortest_period
    wanted = max(_DEFAULT_FRAMES, _FRAMES_PER_SEASON * seasons)
    memory_limit = _MAX_PIXELS / (page.size.width() * page.size.height())
    return int(min(wanted, _MAX_FRAMES, memory_limit))


def _draw_frame(page: ExportPage, time: float) -> Image:
    """The page with its playhead at `time`, as a Pillow image."""
    from PIL.Image import frombytes

    page.seek(time)
    image = page.image().convertToFormat(QImage.Format.Format_RGB888)
    size = (image.width(), image.height())
    return frombytes("RGB", size, bytes(image.constBits()), "raw", "RGB", image.bytesPerLine())


def _shared_palette(page: ExportPage, time: float) -> Image:
    """The palette of the frame at `time`. One for all frames keeps the colours from flickering."""
    from PIL.Image import Dither, Quantize

    frame = _draw_frame(page, time)
    return frame.quantize(_PALETTE_COLOURS, Quantize.MAXCOVERAGE, dither=Dither.NONE)
