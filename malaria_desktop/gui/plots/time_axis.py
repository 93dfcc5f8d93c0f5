"""Time as it is shown: in words, and as an axis."""

import datetime
import math
from dataclasses import replace

from malaria_desktop.gui.plots.axis import Axis
from malaria_desktop.gui.plots.calendar_ticks import DateTicks, ElapsedTicks
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.model.language import capitalised, tr, tr_plural
from malaria_desktop.model.model import Model
from malaria_desktop.model.number_format import format_number, round_as_formatted, with_decimal_mark
from malaria_desktop.model.observations import Observations
from malaria_desktop.model.scene import Scene
from malaria_desktop.model.time_unit import (
    DAY,
    DAYS_IN,
    MONTH,
    WEEK,
    YEAR,
    YEAR_IN,
    conversion_factor,
    counted_unit,
)
from malaria_desktop.model.time_wording import (
    age_axis_title,
    axis_title,
    clock_text,
    moment_text,
    unit_plural,
)

# The decimals that give a time to within a few days, so that a season can be followed in any unit.
_DECIMALS = {WEEK: 1, MONTH: 1, YEAR: 2}
# A label has at least this many significant digits, and at most the second number.
_MIN_DIGITS = 2
_MAX_DIGITS = 9
# The clock takes more decimals if it would otherwise have fewer readings than this in a run.
_MIN_CLOCK_READINGS = 50
# Significant digits of the run's length, when it is shown in another unit than the model's.
_END_DIGITS = 3
# With seasons, an axis counts months if it is from the first to the second of these many years
# long, and years if it is longer.
_MONTHS_FROM = 0.25
_MONTHS_UP_TO = 2.01


def can_show_years(model: Model) -> bool:
    """Whether the model has a unit of time that is shorter than a year."""
    return model.time_unit in (DAY, WEEK, MONTH)


def can_show_calendar(scene: Scene) -> bool:
    """Whether the scene has seasons or dated data, so that Display.calendar has an effect."""
    return _has_seasons(scene) or _data_dates(scene) is not None


def date_ticks(data: Observations, model: Model) -> DateTicks | None:
    """The ticks that put the data's dates on an axis of the model's time; None without dates."""
    unit = counted_unit(model.time_unit)
    offset = data.offset * conversion_factor(data.time_unit or unit, unit)
    return _ticks_from(data.start, offset, model)


def _ticks_from(start: str, time: float, model: Model) -> DateTicks | None:
    """The ticks that have the date `start` at the model's `time`; None if that is no date."""
    try:
        date = datetime.date.fromisoformat(start)
    except ValueError:
        return None
    return DateTicks(date, time, DAYS_IN[counted_unit(model.time_unit)])


def time_resolution(model: Model) -> float:
    """The power of ten to which times are rounded, in the model's unit: 1 for days."""
    return 10.0 ** -_DECIMALS.get(model.time_unit, 0)


def time_label(model: Model, time: float) -> str:
    """A moment in words, such as "day 120", or for a birth cohort "age 4.5"."""
    if model.cohort and model.days_per_unit:
        years = round(time / model.year, 1)
        return tr_plural("age {years}", "age {years}", years).format(years=format_number(years))
    return moment_text(model.time_unit, _time_text(model, time))


def short_time_label(scene: Scene, time: float) -> str:
    """A moment in the terms of the scene's time axis: "day 120", "year 2.4" or a date."""
    model = scene.scenario.model
    if dates := _shown_dates(scene):
        return dates.label_at(time)
    low, high = scene.display.zoom.get("time", (0, scene.scenario.until))
    unit = _shown_unit(scene, high - low)
    if unit == model.time_unit or model.cohort:
        return time_label(model, time)
    return moment_text(unit, format_number(round(time * YEAR_IN[unit] / model.year, 1)))


def readout_label(scene: Scene, time: float) -> str:
    """A moment as the heading of a readout: "Day 120", after its date if the axis shows dates."""
    label = time_label(scene.scenario.model, time)
    if dates := _shown_dates(scene):
        return tr("{date} ({moment})").format(date=dates.label_at(time), moment=label)
    return capitalised(label)


def round_as_labelled(model: Model, time: float, end: float) -> float:
    """`time`, rounded as `time_label` rounds it, but not past `end`."""
    return min(_rounded(model, time), end)


def clock_label(scene: Scene, time: float) -> str:
    """A moment of the scene's run in words, such as "day 120 of 365"."""
    model = scene.scenario.model
    until = scene.scenario.until
    if dates := _shown_dates(scene):
        return dates.label_at(time)
    if model.cohort:
        return time_label(model, time)
    unit = _shown_unit(scene, until)
    if unit != model.time_unit:
        length = model.year / YEAR_IN[unit]
        now = with_decimal_mark(f"{time / length:.1f}")
        return clock_text(unit, now, format_number(until / length, _END_DIGITS))
    if model.time_unit in _DECIMALS:
        # Fixed decimals keep the text still while the clock runs.
        needed = math.ceil(math.log10(_MIN_CLOCK_READINGS / until))
        now = with_decimal_mark(f"{time:.{max(_DECIMALS[model.time_unit], needed)}f}")
    else:
        now = _time_text(model, time)
    return clock_text(model.time_unit, now, format_number(until))


def time_axis(frame: Frame, until: float, titled: bool = True, zoom: str = "") -> Axis:
    """An axis from time 0 to `until`. Unless `titled`, it has neither title nor numbers."""
    scene, model = frame.scene, frame.model
    axis = Axis((0.0, until), zoom=zoom, numbered=titled)
    if dates := _shown_dates(scene):
        return replace(axis, ticker=dates, title=(tr("Date"),) if titled else ())
    low, high = frame.display.zoom.get(zoom, axis.span)
    unit = _shown_unit(scene, high - low)
    if unit != model.time_unit or (unit in (MONTH, YEAR) and _has_seasons(scene)):
        axis = replace(axis, ticker=ElapsedTicks(model.year, unit))
    if titled:
        if model.cohort:
            return replace(axis, title=(age_axis_title(unit),))
        return replace(axis, title=(axis_title(unit),), unit=unit_plural(unit))
    return axis


def _has_seasons(scene: Scene) -> bool:
    """Whether a forcing repeats, in a model whose unit of time has a known length."""
    scenario = scene.scenario
    return scenario.model.time_unit in DAYS_IN and scenario.shortest_period < math.inf


def _data_dates(scene: Scene) -> DateTicks | None:
    model = scene.scenario.model
    if scene.data:
        return date_ticks(scene.data, model)
    driver = next(iter(scene.scenario.drivers), None)
    return _ticks_from(driver.column.start, driver.offset, model) if driver else None


def _forces_years(scene: Scene) -> bool:
    return scene.display.years and can_show_years(scene.scenario.model)


def _shown_dates(scene: Scene) -> DateTicks | None:
    return _data_dates(scene) if scene.display.calendar and not _forces_years(scene) else None


def _shown_unit(scene: Scene, length: float) -> str:
    """The unit in which to count a stretch of the scene's run that is `length` long."""
    model = scene.scenario.model
    if _forces_years(scene):
        return YEAR
    years = length / model.year
    if not (scene.display.calendar and _has_seasons(scene)) or years < _MONTHS_FROM:
        return model.time_unit
    return MONTH if years <= _MONTHS_UP_TO else YEAR


def _rounded(model: Model, time: float) -> float:
    if time >= 10 ** (_MIN_DIGITS - 1) * time_resolution(model):
        return round(time, _DECIMALS.get(model.time_unit, 0))
    return round_as_formatted(time, _MIN_DIGITS)


def _time_text(model: Model, time: float) -> str:
    return format_number(_rounded(model, time), _MAX_DIGITS)
