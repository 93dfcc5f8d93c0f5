"""Labels and sentences that name the unit of time.

Each is written out for every unit, since other words change with the unit's gender and number in
other languages. Every function takes a model's `time_unit`, and returns translated text.
"""

from collections.abc import Mapping

from malaria_desktop.model.language import tr, tr_plural
from malaria_desktop.model.messages import Message
from malaria_desktop.model.number_format import format_number, round_as_formatted
from malaria_desktop.model.time_unit import DAY, HOUR, MINUTE, MONTH, WEEK, YEAR

# The key of the wording for a unit that is only a label, in which {unit} is that label.
_OTHER = ""

_PLURAL = {
    DAY: Message("days"),
    WEEK: Message("weeks"),
    MONTH: Message("months"),
    YEAR: Message("years"),
}
_MONTHS = (
    Message("Jan"),
    Message("Feb"),
    Message("Mar"),
    Message("Apr"),
    Message("May"),
    Message("Jun"),
    Message("Jul"),
    Message("Aug"),
    Message("Sep"),
    Message("Oct"),
    Message("Nov"),
    Message("Dec"),
)


def unit_plural(unit: str) -> str:
    """The unit as it stands beside a field: "weeks"."""
    return str(_PLURAL[unit]) if unit in _PLURAL else unit


def duration_phrase(unit: str, length: float, digits: int = 4) -> str:
    """A length of time: "3 weeks". The unit may also be HOUR or MINUTE."""
    count = round_as_formatted(length, digits)
    wordings = {
        MINUTE: tr_plural("{count} minute", "{count} minutes", count),
        HOUR: tr_plural("{count} hour", "{count} hours", count),
        DAY: tr_plural("{count} day", "{count} days", count),
        WEEK: tr_plural("{count} week", "{count} weeks", count),
        MONTH: tr_plural("{count} month", "{count} months", count),
        YEAR: tr_plural("{count} year", "{count} years", count),
        _OTHER: tr("{count} {unit}"),
    }
    return _text(wordings, unit, count=format_number(length, digits))


def column_heading(unit: str) -> str:
    """The heading of a column of times: "Week"."""
    wordings = {
        DAY: tr("Day"),
        WEEK: tr("Week"),
        MONTH: tr("Month"),
        YEAR: tr("Year"),
        _OTHER: tr("Time"),
    }
    return _text(wordings, unit)


def axis_title(unit: str) -> str:
    """The title of a run's time axis: "Time (weeks)"."""
    wordings = {
        DAY: tr("Time (days)"),
        WEEK: tr("Time (weeks)"),
        MONTH: tr("Time (months)"),
        YEAR: tr("Time (years)"),
        _OTHER: tr("Time ({unit})"),
    }
    return _text(wordings, unit)


def age_axis_title(unit: str) -> str:
    """The same for a birth cohort: "Age (years)"."""
    wordings = {
        DAY: tr("Age (days)"),
        WEEK: tr("Age (weeks)"),
        MONTH: tr("Age (months)"),
        YEAR: tr("Age (years)"),
        _OTHER: tr("Age ({unit})"),
    }
    return _text(wordings, unit)


def data_axis_title(unit: str) -> str:
    """The title of an axis that starts at the first row of the data."""
    wordings = {
        DAY: tr("Time since the first row (days)"),
        WEEK: tr("Time since the first row (weeks)"),
        MONTH: tr("Time since the first row (months)"),
        YEAR: tr("Time since the first row (years)"),
        _OTHER: tr("Time since the first row ({unit})"),
    }
    return _text(wordings, unit)


def date_text(year: int, month: int, day: int | None = None) -> str:
    """A date, "14 Mar 1985", or without `day` a month, "Mar 1985". January is month 1."""
    template = tr("{month} {year}") if day is None else tr("{day} {month} {year}")
    return template.format(day=day, month=str(_MONTHS[month - 1]), year=year)


def moment_text(unit: str, time: str) -> str:
    """A moment: "week 12"."""
    wordings = {
        DAY: tr("day {time}"),
        WEEK: tr("week {time}"),
        MONTH: tr("month {time}"),
        YEAR: tr("year {time}"),
        _OTHER: tr("{unit} {time}"),
    }
    return _text(wordings, unit, time=time)


def clock_text(unit: str, now: str, end: str) -> str:
    """A moment of a run: "week 12 of 30"."""
    wordings = {
        DAY: tr("day {now} of {end}"),
        WEEK: tr("week {now} of {end}"),
        MONTH: tr("month {now} of {end}"),
        YEAR: tr("year {now} of {end}"),
        _OTHER: tr("{unit} {now} of {end}"),
    }
    return _text(wordings, unit, now=now, end=end)


def peak_label(unit: str) -> str:
    """The label of the peak, among a season's controls: "Peak week", but never "Peak year"."""
    wordings = {
        DAY: tr("Peak day"),
        WEEK: tr("Peak week"),
        MONTH: tr("Peak month"),
        _OTHER: tr("Peak time"),
    }
    return _text(wordings, unit)


def season_peak_label(unit: str) -> str:
    """The label of the peak where it stands alone: "Season's peak week"."""
    wordings = {
        DAY: tr("Season's peak day"),
        WEEK: tr("Season's peak week"),
        MONTH: tr("Season's peak month"),
        _OTHER: tr("Season's peak time"),
    }
    return _text(wordings, unit)


def peak_phrase(unit: str, time: str) -> str:
    """When a season peaks, for a legend: "peak at week 12"."""
    wordings = {
        DAY: tr("peak on day {time}"),
        WEEK: tr("peak at week {time}"),
        MONTH: tr("peak at month {time}"),
        YEAR: tr("peak at year {time}"),
        _OTHER: tr("peak at time {time}"),
    }
    return _text(wordings, unit, time=time)


def eigenvalues_heading(unit: str) -> str:
    """The heading of a list of eigenvalues: "Eigenvalues (per week):"."""
    wordings = {
        DAY: tr("Eigenvalues (per day):"),
        WEEK: tr("Eigenvalues (per week):"),
        MONTH: tr("Eigenvalues (per month):"),
        YEAR: tr("Eigenvalues (per year):"),
        _OTHER: tr("Eigenvalues (per {unit}):"),
    }
    return _text(wordings, unit)


def count_rate_unit(unit: str, members: str) -> str:
    """The unit of a number of new cases: "people per week"."""
    wordings = {
        DAY: tr("{members} per day"),
        WEEK: tr("{members} per week"),
        MONTH: tr("{members} per month"),
        YEAR: tr("{members} per year"),
        _OTHER: tr("{members} per {unit}"),
    }
    return _text(wordings, unit, members=members)


def share_rate_unit(unit: str) -> str:
    """The unit of new cases in a model in shares: "per person per week"."""
    wordings = {
        DAY: tr("per person per day"),
        WEEK: tr("per person per week"),
        MONTH: tr("per person per month"),
        YEAR: tr("per person per year"),
        _OTHER: tr("per person per {unit}"),
    }
    return _text(wordings, unit)


def reported_rate_unit(unit: str) -> str:
    """The unit of new cases as a table reports them: "reported per week"."""
    wordings = {
        DAY: tr("reported per day"),
        WEEK: tr("reported per week"),
        MONTH: tr("reported per month"),
        YEAR: tr("reported per year"),
        _OTHER: tr("reported per {unit}"),
    }
    return _text(wordings, unit)


def rows_summary(unit: str, count: int, length: float) -> str:
    """The size of a table: "53 rows over 52 weeks."."""
    if unit in _PLURAL:
        duration = duration_phrase(unit, length)
    else:
        template = tr_plural("{count} unit of time", "{count} units of time", length)
        duration = template.format(count=format_number(length))
    template = tr_plural("{count} row over {duration}.", "{count} rows over {duration}.", count)
    return template.format(count=count, duration=duration)


def table_note(unit: str) -> str:
    """A sentence that gives the units of an exported table."""
    wordings = {
        DAY: tr("Times are in days and states in the model's own units, whatever the plots show."),
        WEEK: tr(
            "Times are in weeks and states in the model's own units, whatever the plots show."
        ),
        MONTH: tr(
            "Times are in months and states in the model's own units, whatever the plots show."
        ),
        YEAR: tr(
            "Times are in years and states in the model's own units, whatever the plots show."
        ),
        _OTHER: tr("Times and states are in the model's own units, whatever the plots show."),
    }
    return _text(wordings, unit)


def _text(wordings: Mapping[str, str], unit: str, **fields: str | int) -> str:
    return wordings.get(unit, wordings[_OTHER]).format(unit=unit, **fields)
