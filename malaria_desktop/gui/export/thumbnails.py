"""Small pictures of a lesson's steps, made in the background."""

from collections.abc import Sequence
from contextlib import suppress

from PySide6.QtCore import QObject, QSize, Signal
from PySide6.QtGui import QImage

from malaria_desktop.gui.export.pictures import ExportPage
from malaria_desktop.gui.export.step_figures import answer_frame, new_figure, scene_job
from malaria_desktop.gui.state.job_process import JobProcess
from malaria_desktop.gui.state.prediction import Prediction
from malaria_desktop.jobs.protocol import Reply
from malaria_desktop.jobs.solved_scene import SolvedScene
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.lesson import Step

# In pixels, enough for the list of steps on a large screen.
_SIZE = QSize(352, 220)
# In square text heights. It is small, so that the lines are thick enough to survive.
_AREA = 1000


def _key(step: Step) -> tuple[int, float | None]:
    """What a step's picture depends on. A scene keeps its identity while its text is edited."""
    return id(step.scene), step.final_time


class Thumbnails(QObject):
    """The pictures of the steps that were last asked for.

    It has a worker process of its own, so that it never holds up the view that is being edited.
    """

    changed = Signal()
    """A picture has arrived."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._process = JobProcess(self)
        self._process.replied.connect(self._on_reply)
        self._wanted: Sequence[Step] = ()
        self._current: Step | None = None
        # Each picture is kept with its step, so that the id of the scene cannot be used again.
        self._images: dict[object, tuple[Step, QImage]] = {}

    @property
    def busy(self) -> bool:
        return self._current is not None

    def image(self, step: Step) -> QImage | None:
        """The step's picture, which is a null image if it cannot have one; or None until then."""
        found = self._images.get(_key(step))
        return found[1] if found else None

    def request(self, steps: Sequence[Step]) -> None:
        """Make a picture of each of `steps` that has none, and forget any others."""
        self._wanted = steps
        keys = set(map(_key, steps))
        self._images = {key: found for key, found in self._images.items() if key in keys}
        if self._current is None:
            self._start_next()

    def stop(self) -> None:
        """End the worker process. The pictures are kept."""
        self._current = None
        self._process.submit(None)
        self._process.close()

    def _start_next(self) -> None:
        for step in self._wanted:
            if self.image(step) is None:
                figure = new_figure(step.scene)
                figure.deleteLater()
                try:
                    job = scene_job(figure, step.scene)
                except InputError:
                    self._images[_key(step)] = step, QImage()
                else:
                    self._current = step
                    self._process.submit(job)
                    return

    def _on_reply(self, _job: object, reply: Reply[SolvedScene]) -> None:
        step, self._current = self._current, None
        if step:
            self._images[_key(step)] = step, _draw(step, reply.answer) if reply.answer else QImage()
            self.changed.emit()
            self._start_next()


def _draw(step: Step, solved: SolvedScene) -> QImage:
    figure = new_figure(step.scene)
    figure.deleteLater()
    # Text would be too small to read, so the plots get all the room.
    plain = Step(step.scene, time=step.final_time, headline=False)
    figure.present(answer_frame(step.scene, solved, Prediction(plain)))
    with suppress(InputError), ExportPage(figure, _SIZE, area=_AREA) as page:
        return page.image()
    return QImage()
