"""Time as it is shown: in words, and as an axis."""

from malaria_desktop.gui.plots.plot import Axis
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.scene import Scene
from malaria_desktop.model.time_quantities import time_units

DAYS_PER_YEAR = 365.0
# From this time on, a label gives whole units. Before it, two significant digits.
_WHOLE_UNITS_FROM = 10
_EARLY_DIGITS = 2


def in_years(scene: Scene) -> bool:
    """Whether the scene's days are shown as years."""
    return scene.display.years and scene.scenario.model.time_unit == "day"


def time_label(model: Model, time: float) -> str:
    """A moment in words, such as "day 120"."""
    unit = tr("day") if model.time_unit == "day" else tr(model.time_unit)
    number = f"{time:.0f}" if time >= _WHOLE_UNITS_FROM else format_number(time, _EARLY_DIGITS)
    return tr("{unit} {time}").format(unit=unit, time=number)


def round_as_labelled(time: float, end: float) -> float:
    """`time`, rounded as `time_label` rounds it. A whole number is not taken past `end`."""
    if time >= _WHOLE_UNITS_FROM:
        return min(round(time), end)
    return float(format_number(time, _EARLY_DIGITS))


def time_axis(frame: Frame, until: float, titled: bool = True, zoom: str = "") -> Axis:
    """An axis from time 0 to `until`. Unless `titled`, it has neither title nor numbers."""
    years = in_years(frame.scene)
    title = tr("Time ({unit})").format(unit=tr("years") if years else time_units(frame.model))
    return Axis(
        (0.0, until),
        (title,) if titled else (),
        zoom=zoom,
        unit=DAYS_PER_YEAR if years else 1.0,
        numbered=titled,
    )
