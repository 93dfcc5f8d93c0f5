"""Figures of a lesson's steps that are drawn with no window, for a handout or a thumbnail."""

from dataclasses import replace

from malaria_desktop.gui.plots.figure import Figure
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.state.prediction import Prediction
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.gui.views.registry import view_name, view_type
from malaria_desktop.jobs.protocol import Job
from malaria_desktop.jobs.solved_scene import SolvedScene, solve_scene
from malaria_desktop.model.scene import Scene


def new_figure(scene: Scene) -> Figure:
    """An empty figure of the scene's view. Delete it when it has been drawn."""
    return view_type(view_name(scene)).figure_type()


def scene_job(figure: Figure, scene: Scene) -> Job[SolvedScene]:
    """All the work that `figure` needs. Raises InputError if it does not apply to `scene`."""
    return Job.of(solve_scene, scene.scenario, scene, figure.job(scene))


def answer_frame(scene: Scene, solved: SolvedScene, prediction: Prediction) -> Frame:
    """The frame of a solved scene, at the time at which any step of `prediction` ends."""
    time = prediction.step.final_time if prediction.step else None
    if time is not None and time >= solved.result.run.times[-1]:
        time = None
    return Frame(
        solved.result, scene, Appearance(), time, answer=solved.answer, prediction=prediction
    )


def question_frame(answer: Frame, prediction: Prediction, previous: SolvedScene | None) -> Frame:
    """The frame that asks a question, given that of its `answer` and the step before."""
    frame = replace(answer, time=None, prediction=prediction)
    if previous is None:
        return frame
    result = replace(frame.result, previous=previous.result)
    return replace(frame, result=result, previous_answer=previous.answer)
