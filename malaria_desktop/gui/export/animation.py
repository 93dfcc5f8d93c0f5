"""The animation as a looping GIF."""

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

WIDEST = 1920
_FRAMES, _MILLISECONDS, _LAST_MILLISECONDS = 100, 80, 1500
_FRAMES_PER_SEASON, _MOST_FRAMES = 30, 240
# All frames are held until they are written, at a byte for each pixel.
_MOST_PIXELS = 110_000_000


def gif_frames(page: ExportPage, frames: list[Image]) -> Iterator[float]:
    """Draw into `frames`, yielding the share done after each."""
    from PIL import Image

    scenario, size = page.frame.scenario, page.size
    if not page.figure.animated:
        raise InputError(
            Message("this view does not move; choose Dynamics or Equations for an animation.")
        )
    if max(size.width(), size.height()) > WIDEST:
        raise InputError(
            Message("an animation may be at most {limit} pixels each way.", limit=WIDEST)
        )
    seasons = scenario.until / scenario.shortest_period
    count = int(
        min(
            max(_FRAMES, _FRAMES_PER_SEASON * seasons),
            _MOST_FRAMES,
            _MOST_PIXELS / (size.width() * size.height()),
        )
    )
    end = float(page.frame.result.run.times[-1])

    def drawn(time: float) -> Image.Image:
        page.seek(time)
        image = page.image().convertToFormat(QImage.Format.Format_RGB888)
        return Image.frombytes(
            "RGB",
            (size.width(), size.height()),
            bytes(image.constBits()),
            "raw",
            "RGB",
            image.bytesPerLine(),
        )

    # One palette for all frames keeps the colours from flickering.
    palette = drawn(end / 2).quantize(255, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    for time in np.linspace(0, end, count).tolist():
        frames.append(drawn(time).quantize(palette=palette, dither=Image.Dither.NONE))
        yield len(frames) / count


def write_gif(
    path: Path, frames: list[Image], tick: Callable[[float], None] = lambda _: None
) -> None:
    def rest() -> Iterator[Image]:
        for number, frame in enumerate(frames[1:]):
            tick(number / len(frames))
            yield frame

    durations = [_MILLISECONDS] * (len(frames) - 1) + [_LAST_MILLISECONDS]
    with atomic_write(path) as file:
        frames[0].save(
            file,
            "GIF",
            save_all=True,
            append_images=rest(),
            duration=durations,
            loop=0,
            optimize=False,
        )
