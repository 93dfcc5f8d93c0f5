"""Time as it is shown: in words, and as an axis."""

from malaria_desktop.gui.plots.plot import Axis
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.scenario import time_units
from malaria_desktop.model.scene import Scene

DAYS_PER_YEAR = 365.0


def in_years(scene: Scene) -> bool:
    return scene.display.years and scene.scenario.model.time_unit == "day"


def time_label(model: Model, time: float) -> str:
    unit = tr("day") if model.time_unit == "day" else tr(model.time_unit)
    return tr("{unit} {time}").format(
        unit=unit, time=f"{time:.0f}" if time >= 10 else format_number(time, 2)
    )


def time_axis(frame: Frame, until: float, titled: bool = True, zoom: str = "") -> Axis:
    years = in_years(frame.scene)
    title = tr("Time ({unit})").format(unit=tr("years") if years else time_units(frame.model))
    return Axis(
        (0.0, until),
        (title,) if titled else (),
        zoom=zoom,
        unit=DAYS_PER_YEAR if years else 1.0,
        numbered=titled,
    )
