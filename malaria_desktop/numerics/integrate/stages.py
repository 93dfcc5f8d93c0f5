"""The stages of a model with delays, at a scenario's own values."""

import math

from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Stage
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.integrate.history import History

# A stage's starting value matches what is due from it if they agree to within this share.
_MATCH_TOLERANCE = 1e-6


def closed_stages(scenario: Scenario) -> list[Stage]:
    """The stages that nobody leaves early."""
    model = scenario.model
    scope = model.scope(scenario.parameters, scenario.start)
    stages = model.delayed.stages if model.delayed else ()
    return [stage for stage in stages if evaluate(stage.is_closed, scope)]


def stage_warnings(scenario: Scenario) -> tuple[Message, ...]:
    """A warning for each closed stage that does not start with those who are due to leave it."""
    warnings = []
    for stage in closed_stages(scenario):
        inputs = (*scenario.parameters, *History(scenario).before)
        scope = scenario.model.explicit.scope(inputs, scenario.start)
        held, due = scope[stage.name], evaluate(stage.due, scope)
        rounding = _MATCH_TOLERANCE * abs(due) + _MATCH_TOLERANCE**2 * max(scenario.start)
        if not math.isclose(held, due, abs_tol=rounding):
            message = Message(
                "{name} starts at {held}, but by its delay {due} entered it before the start. "
                "The difference stays for good, and the equilibria leave it out. "
                "Change the starting value, or the delay's third argument.",
                name=stage.name,
                held=held,
                due=due,
            )
            warnings.append(message)
    return tuple(warnings)
