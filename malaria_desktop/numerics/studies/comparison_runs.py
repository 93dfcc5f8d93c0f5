"""The runs that are shown beside the main one: pins, a family, and one without interventions."""

from contextlib import suppress
from dataclasses import dataclass, replace

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene
from malaria_desktop.model.validation import MAX_PERIODS

# The kinds of comparison: a scenario that the user has pinned, one of several values of a single
# parameter, and the main scenario without its interventions.
PIN = "pin"
FAMILY = "family"
WITHOUT = "without"


@dataclass(frozen=True)
class ComparisonRun:
    """A scenario to compare with `main`, of the kind PIN, FAMILY or WITHOUT.

    `differences` holds the names and values of the parameters and starting values that identify it.
    """

    kind: str
    scenario: Scenario
    main: Scenario
    differences: tuple[tuple[str, float], ...] = ()


def comparison_runs_of(scene: Scene) -> list[ComparisonRun]:
    """The scene's pins, then its family, then its scenario without interventions, if any."""
    main = scene.scenario
    comparisons = [_pinned(pin, main) for pin in scene.pins]
    if family := scene.family:
        for value in family.values:
            # A value that later edits have made invalid is not drawn.
            with suppress(InputError):
                member = replace(main, earlier=()).with_values({family.parameter: value})
                differences = ((family.parameter, value),)
                comparisons.append(ComparisonRun(FAMILY, member, main, differences))
    if main.has_interventions:
        comparisons.append(ComparisonRun(WITHOUT, main.without_interventions(), main))
    return comparisons


def _pinned(pin: Scenario, main: Scenario) -> ComparisonRun:
    """The pin, at the main run's length unless that would span too many of its seasons."""
    values = main.values
    differences = tuple(
        (name, value) for name, value in pin.values.items() if value != values[name]
    )
    if main.until <= MAX_PERIODS * pin.shortest_period:
        pin = replace(pin, until=main.until)
    return ComparisonRun(PIN, pin, main, differences)
