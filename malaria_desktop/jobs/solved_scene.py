"""All that a picture of a scene needs, computed in one go."""

from dataclasses import dataclass

from malaria_desktop.jobs.protocol import Job
from malaria_desktop.jobs.scene_results import SceneResult, SceneSolver, complete_analysis
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.progress import ProgressCallback


@dataclass(frozen=True, eq=False)
class SolvedScene:
    """A scene's result, and the answer to its view's job, if that has one."""

    result: SceneResult
    answer: object


def solve_scene(
    report: ProgressCallback[SolvedScene],
    _scenario: Scenario,
    scene: Scene,
    job: Job[object] | None,
) -> SolvedScene:
    """The runs and the complete analysis of `scene`, and the answer to `job`.

    The scenario is the scene's. It is only there because every Job has one.
    """
    for result in SceneSolver().iter_results(0, scene):  # noqa: B007 - The last one is wanted.
        report(0.0, None)
    result = complete_analysis(result, lambda: report(0.0, None))
    return SolvedScene(result, job.run(lambda done, _: report(done, None)) if job else None)
