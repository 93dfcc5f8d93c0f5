"""The options, titles and checks on a model that several views share."""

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


def check_autonomous(scenario: Scenario, min_parameters: int) -> None:
    """Raise InputError if the model's rates depend on t, or if it has too few parameters."""
    if scenario.model.uses_time:
        raise InputError(
            Message("This model's rates depend on t, so it has no equilibria to show.")
        )
    if len(scenario.model.parameters) < min_parameters:
        raise InputError(
            Message(
                "This view needs a model with {count} or more parameters.", count=min_parameters
            )
        )


def check_infection(scenario: Scenario) -> None:
    """Raise InputError if the model has no infected state."""
    if not scenario.model.infected:
        raise InputError(Message("This view needs a model with an infection."))


def level_options(scene: Scene) -> dict[str, RichText]:
    """The title of each level (a prevalence or a state) that a view can plot, by name."""
    model = scene.scenario.model
    return {name: level_title(model, name) for name in equilibrium_output_names(model)}


def endemic_title(model: Model) -> RichText:
    """The title of the level that best measures how much disease there is."""
    level = equilibrium_output_names(model)[0]
    return level_title(model, level) if level in model.state_index else (tr("Endemic prevalence"),)


def with_seasons_note(frame: Frame, remark: str) -> str:
    """`remark`, with a note that the view holds the seasons at their means, if there are any."""
    if frame.result.analysis.seasonal:
        return tr("{remark} (at the seasons' means)").format(remark=remark)
    return remark
