"""From a column of a table to the observations that a model is compared with."""

from malaria_desktop.files.data.table import DataTable
from malaria_desktop.model.errors import InputError, NameKind, unknown_name_error
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model
from malaria_desktop.model.observations import Observations, with_time_unit
from malaria_desktop.model.time_quantities import MAX_UNTIL
from malaria_desktop.numerics.fitting.prediction import is_rate
from malaria_desktop.numerics.integrate.derived import series_names

MAX_OBSERVATIONS = 20_000


def observations_of(
    table: DataTable, column: str, model: Model, series: str, per_period: bool | None = None
) -> Observations:
    """The values of `column`, without its blanks, as observations of a series of the model.

    Their times are in the model's unit.

    By default, values that are compared with new infections are counts per period. The
    exception is a column named like the series, as in our own exports, which holds a rate.
    """
    filled = table.filled_rows(column, MAX_OBSERVATIONS)
    if series not in series_names(model):
        raise unknown_name_error(NameKind.SERIES, series, series_names(model))
    if per_period is None:
        per_period = is_rate(model, series) and column != series
    elif per_period and not is_rate(model, series):
        message = Message("only new infections can be counted per period; compare with those.")
        raise InputError(message)
    label = f"{column}, {table.place}" if table.place else column
    own_unit = model.time_unit if model.days_per_unit else ""
    data = Observations(
        label,
        tuple(table.in_own_unit(table.t[row]) for row in filled),
        tuple(table.in_own_unit(table.periods[row]) for row in filled),
        tuple(filled.values()),
        series,
        per_period,
        offset=table.origin,
        start=table.start or "",
        time_unit=table.unit or own_unit,
    )
    data = with_time_unit(data, model.time_unit)
    if data.end > MAX_UNTIL:
        message = Message(
            "the times span more than the longest run; check which column holds the time."
        )
        raise InputError(message)
    return data
