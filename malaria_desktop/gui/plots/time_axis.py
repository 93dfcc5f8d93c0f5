"""Time as it is shown: in words, and as an axis."""

import math

from malaria_desktop.gui.plots.axis import Axis
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.model.model import Model
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.scene import Scene
from malaria_desktop.model.time_unit import DAY, MONTH, WEEK, YEAR
from malaria_desktop.model.time_wording import axis_title, clock_text, moment_text

# The decimals that give a time to within a few days, so that a season can be followed in any unit.
_DECIMALS = {WEEK: 1, MONTH: 1, YEAR: 2}
# A label has at least this many significant digits, and at most the second number.
_MIN_DIGITS = 2
_MAX_DIGITS = 9
# The clock takes more decimals if it would otherwise have fewer readings than this in a run.
_MIN_CLOCK_READINGS = 50
# Significant digits of the run's length, when another unit is shown as years.
_YEAR_DIGITS = 3


def can_show_years(model: Model) -> bool:
    """Whether the model has a unit of time that is shorter than a year."""
    return model.time_unit in (DAY, WEEK, MONTH)


def in_years(scene: Scene) -> bool:
    """Whether the scene's days, weeks or months are shown as years."""
    return scene.display.years and can_show_years(scene.scenario.model)


def time_resolution(model: Model) -> float:
    """The power of ten to which times are rounded, in the model's unit: 1 for days."""
    return 10.0 ** -_DECIMALS.get(model.time_unit, 0)


def time_label(model: Model, time: float) -> str:
    """A moment in words, such as "day 120"."""
    return moment_text(model.time_unit, _time_text(model, time))


def round_as_labelled(model: Model, time: float, end: float) -> float:
    """`time`, rounded as `time_label` rounds it, but not past `end`."""
    return min(_rounded(model, time), end)


def clock_label(scene: Scene, time: float) -> str:
    """A moment of the scene's run in words, such as "day 120 of 365"."""
    model = scene.scenario.model
    until = scene.scenario.until
    if in_years(scene):
        end = format_number(until / model.year, _YEAR_DIGITS)
        return clock_text(YEAR, f"{time / model.year:.1f}", end)
    if model.time_unit in _DECIMALS:
        # Fixed decimals keep the text still while the clock runs.
        needed = math.ceil(math.log10(_MIN_CLOCK_READINGS / until))
        now = f"{time:.{max(_DECIMALS[model.time_unit], needed)}f}"
    else:
        now = _time_text(model, time)
    return clock_text(model.time_unit, now, format_number(until))


def time_axis(frame: Frame, until: float, titled: bool = True, zoom: str = "") -> Axis:
    """An axis from time 0 to `until`. Unless `titled`, it has neither title nor numbers."""
    years = in_years(frame.scene)
    title = axis_title(YEAR if years else frame.model.time_unit)
    return Axis(
        (0.0, until),
        (title,) if titled else (),
        zoom=zoom,
        unit=frame.model.year if years else 1.0,
        numbered=titled,
    )


def _rounded(model: Model, time: float) -> float:
    if time >= 10 ** (_MIN_DIGITS - 1) * time_resolution(model):
        return round(time, _DECIMALS.get(model.time_unit, 0))
    return float(format_number(time, _MIN_DIGITS))


def _time_text(model: Model, time: float) -> str:
    return format_number(_rounded(model, time), _MAX_DIGITS)
