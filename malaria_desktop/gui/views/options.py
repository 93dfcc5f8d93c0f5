"""The options, titles and checks on a model that several views share."""

from dataclasses import replace
from functools import lru_cache

from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.rich_text import RichText
from malaria_desktop.gui.theme.symbols import level_title
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message, PluralMessage
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.compile.imported_infection import has_imports, without_imports
from malaria_desktop.numerics.equilibria.growth import Growth
from malaria_desktop.numerics.equilibria.next_generation import disease_free
from malaria_desktop.numerics.equilibria.search import DISEASE_FREE
from malaria_desktop.numerics.integrate.derived import equilibrium_output_names
from malaria_desktop.wording.equilibria import growth_sentence


def check_autonomous(scenario: Scenario, min_parameters: int) -> None:
    """Raise InputError if the model's rates depend on t, or if it has too few parameters."""
    if scenario.model.uses_time:
        raise InputError(
            Message("This model's rates depend on t, so it has no equilibria to show.")
        )
    check_not_cohort(scenario)
    _check_parameter_count(scenario, min_parameters)


def check_has_r0(scenario: Scenario, min_parameters: int) -> None:
    """Like check_autonomous, but imported infection may depend on t, since R0 leaves it out."""
    if without_imports(scenario.model).uses_time:
        raise InputError(Message("This model's rates depend on t, so it has no R0 or equilibria."))
    check_not_cohort(scenario)
    if not scenario.model.has_r0:
        raise InputError(Message("This view needs R0, which this model's delay leaves undefined."))
    _check_parameter_count(scenario, min_parameters)


def check_not_cohort(scenario: Scenario) -> None:
    """Raise InputError if the model follows a birth cohort."""
    if scenario.model.cohort:
        raise InputError(
            Message("This model follows one birth cohort, which has no R0 and no endemic level.")
        )


def _check_parameter_count(scenario: Scenario, min_parameters: int) -> None:
    if len(scenario.model.parameters) < min_parameters:
        raise InputError(
            PluralMessage(
                "This view needs a model with at least {count} parameter.",
                "This view needs a model with at least {count} parameters.",
                count=min_parameters,
            )
        )


def check_infection(scenario: Scenario) -> None:
    """Raise InputError if the model has no infected state."""
    if not scenario.model.infected:
        raise InputError(Message("This view needs a state that is marked as infected."))


def level_options(scene: Scene) -> dict[str, RichText]:
    """The title of each level (a prevalence or a state) that a view can plot, by name."""
    model = scene.scenario.model
    return {name: level_title(model, name) for name in level_names(model)}


def level_names(model: Model) -> list[str]:
    """The levels that an equilibrium has, with the best measure of disease first."""
    counters = {model.states[index].name for index in model.counters}
    return [name for name in equilibrium_output_names(model) if name not in counters]


def endemic_title(model: Model) -> RichText:
    """The title of the level that best measures how much disease there is."""
    level = level_names(model)[0]
    return level_title(model, level) if level in model.state_index else (tr("Endemic prevalence"),)


def with_seasons_note(frame: Frame, remark: str) -> str:
    """`remark`, with a note that the view holds any seasons or drivers at their means."""
    if frame.scenario.drivers:
        return tr("{remark} (at the table's mean)").format(remark=remark)
    if frame.result.analysis.seasonal:
        return tr("{remark} (at the seasons' means)").format(remark=remark)
    return remark


def growth_of(frame: Frame) -> Growth | None:
    """How the frame's populations grow or shrink without infection, if they do so without end."""
    if any(point.kind == DISEASE_FREE for point in frame.result.analysis.equilibria):
        return None
    return _growth(frame.scenario)


@lru_cache(maxsize=2)
def _growth(scenario: Scenario) -> Growth | None:
    return disease_free(scenario).growth


def r0_remark(frame: Frame) -> str:
    """A short note on what R0 does not tell in this scenario, or nothing in the usual case.

    It is a template for format_rich, with the field R0.
    """
    if growth := growth_of(frame):
        if growth.depends_on_size:
            return tr("the numbers keep changing, and {R0} is for those at the start")
        return tr("the threshold {R0} = 1 is for cases, not for their share")
    return tr("imported cases do not count in {R0}") if has_imports(frame.scenario) else ""


def no_equilibrium_sentence(frame: Frame, otherwise: str) -> str:
    """Why a view has no equilibrium to show, if the reason is known, or else `otherwise`."""
    growth = growth_of(frame)
    return growth_sentence(growth) if growth else otherwise


def with_placeholder(frame: Frame, sentence: str) -> Frame:
    """The frame with `sentence` in place of its plots, unless the sentence is empty."""
    return replace(frame, placeholder=sentence) if sentence else frame
