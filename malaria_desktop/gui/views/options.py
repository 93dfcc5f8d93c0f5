"""What the views offer in their lists, and what they need of a model."""

from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.rich_text import RichText
from malaria_desktop.gui.theme.symbols import level_title
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.integrate.derived import equilibrium_output_names


def check_autonomous(scenario: Scenario, parameters: int) -> None:
    if scenario.model.uses_time:
        raise InputError(
            Message("This model's rates depend on t, so it has no equilibria to show.")
        )
    if len(scenario.model.parameters) < parameters:
        raise InputError(
            Message("This view needs a model with {count} or more parameters.", count=parameters)
        )


def check_infection(scenario: Scenario) -> None:
    if not scenario.model.infected:
        raise InputError(Message("This view needs a model with an infection."))


def level_options(scene: Scene) -> dict[str, RichText]:
    model = scene.scenario.model
    return {name: level_title(model, name) for name in equilibrium_output_names(model)}


def endemic_title(model: Model) -> RichText:
    """Of the level that best tells how much disease there is."""
    level = equilibrium_output_names(model)[0]
    return level_title(model, level) if level in model.state_index else (tr("Endemic prevalence"),)


def at_means(frame: Frame, remark: str) -> str:
    """For a view that leaves the seasons out."""
    return (
        tr("{remark} (at the seasons' means)").format(remark=remark)
        if frame.result.analysis.seasonal
        else remark
    )
