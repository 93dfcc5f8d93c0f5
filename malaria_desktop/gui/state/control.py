"""A number that the user can set, described apart from the widgets that edit it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from malaria_desktop.gui.theme.rich_text import RichText, format_rich
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr, tr_model
from malaria_desktop.model.model import Quantity
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene


@dataclass(frozen=True)
class Control:
    """One number that the user can set, and the functions that read and write it in a scenario."""

    key: str
    """Identifies the control, in Scene.talk among other places."""
    title: RichText
    quantity: Quantity
    """Gives the unit, the meaning and the slider's range."""
    read: Callable[[Scenario], float]
    write: Callable[[Scenario, float], Scenario]
    """Returns a copy with the new value, or raises InputError."""
    upper_end: Callable[[Scenario], float] | None = None
    """Gives the slider's upper end, where that depends on other values."""

    def value_text(self, scenario: Scenario) -> RichText:
        """Its title, its value and its unit."""
        unit = tr_model(self.quantity.unit)
        return format_rich(
            tr("{name} = {value} {unit}"),
            name=self.title,
            value=format_number(self.read(scenario)),
            # Straight after a number, "1/day" would read as more of its digits.
            unit=unit[1:] if unit.startswith("1/") else unit,
        )

    def reset_value(self, scene: Scene) -> float:
        """The preset's value or, for a starting value that follows a formula, the formula's now."""
        scenario = scene.scenario
        baseline = scene.baseline
        if self.key in scenario.model.start_formulas and self.key not in baseline.fixed_starts:
            # The formula's value may be out of range; a reset then tries the preset's.
            with suppress(InputError):
                fixed = scenario.fixed_starts - {self.key}
                return self.read(replace(scenario, fixed_starts=fixed))
        return self.read(baseline)
