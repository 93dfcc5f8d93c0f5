"""The quantities of a scenario besides its model's own: run length, season shape and lag."""

from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model, Quantity
from malaria_desktop.model.time_unit import DAY, MONTH, WEEK, YEAR, counted_unit
from malaria_desktop.model.time_wording import peak_label, unit_plural

MAX_UNTIL = 1e6
"""The longest run, in the model's unit of time."""
MIN_UNTIL = 1e-6
"""The shortest run, in the model's unit of time."""

# The run length's slider covers at least the range from a round short time to a century.
_RUN_SLIDER_LOW = {DAY: 10.0, WEEK: 2.0, MONTH: 1.0, YEAR: 0.1}
_RUN_SLIDER_YEARS = 100
# It also reaches down to the model's default length divided by this.
_RUN_SLIDER_DIVISOR = 10
# The period's slider runs from about a month to two years.
_PERIOD_SLIDER_LOW = {DAY: 30.0, WEEK: 4.0, MONTH: 1.0, YEAR: 0.1}
_PERIOD_SLIDER_YEARS = 2
_LAG_SLIDER_YEARS = 0.5


def time_units(model: Model) -> str:
    """The translated label of the model's unit of time."""
    return unit_plural(model.time_unit)


def run_length(model: Model) -> Quantity:
    """The description, slider and limits of a scenario's `until`."""
    return Quantity(
        name="run length",
        error_name=Message("the run length"),
        label=tr("Run length"),
        meaning=tr("How long the simulation runs."),
        unit=time_units(model),
        default=model.until,
        low=min(_RUN_SLIDER_LOW[counted_unit(model.time_unit)], model.until / _RUN_SLIDER_DIVISOR),
        high=min(MAX_UNTIL, max(_RUN_SLIDER_YEARS * model.year, model.until)),
        minimum=MIN_UNTIL,
        maximum=MAX_UNTIL,
        positive=True,
    )


def season_quantities(model: Model) -> tuple[Quantity, Quantity, Quantity]:
    """The descriptions, sliders and limits of a season's amplitude, period and peak."""
    unit = time_units(model)
    amplitude = Quantity(
        name="amplitude",
        error_name=Message("the amplitude"),
        label=tr("Amplitude"),
        meaning=tr(
            "How far the value swings about its mean: "
            "0 is no season, and 1 takes it down to nothing."
        ),
        default=0.0,
        maximum=1.0,
    )
    period = Quantity(
        name="period",
        error_name=Message("the period"),
        label=tr("Period"),
        meaning=tr("The time from one peak to the next."),
        unit=unit,
        default=model.year,
        low=_PERIOD_SLIDER_LOW[counted_unit(model.time_unit)],
        high=_PERIOD_SLIDER_YEARS * model.year,
        maximum=MAX_UNTIL,
        positive=True,
    )
    peak = Quantity(
        name="peak",
        error_name=Message("the peak"),
        label=peak_label(model.time_unit),
        meaning=tr("When the value is highest."),
        unit=unit,
        default=0.0,
        high=model.year,
        minimum=-MAX_UNTIL,
        maximum=MAX_UNTIL,
    )
    return amplitude, period, peak


def lag_quantity(model: Model) -> Quantity:
    """The description, slider and limits of a driver's lag."""
    return Quantity(
        name="lag",
        error_name=Message("the lag"),
        label=tr("Lag"),
        meaning=tr("How long after the table's values the parameter follows them."),
        unit=time_units(model),
        default=0.0,
        high=_LAG_SLIDER_YEARS * model.year,
        maximum=MAX_UNTIL,
    )
