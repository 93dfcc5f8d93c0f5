"""A data file as it is understood: times, series and places."""

from dataclasses import dataclass

from malaria_desktop.files.data.headings import Role, heading_words, names, time_kind
from malaria_desktop.model.errors import InputError, NameKind, unknown_name_error
from malaria_desktop.model.messages import Message, PluralMessage
from malaria_desktop.model.model import Model
from malaria_desktop.model.time_unit import DAY, DAYS_PER_NUMBER, conversion_factor, counted_unit


@dataclass(frozen=True)
class DataTable:
    """The numeric series that a data file holds for one place, in order of time."""

    start: str | None
    """The first row's date in ISO form, if the times are dates."""
    unit: str
    """What the time column counts: DAY for dates too, or empty for numbers that have no unit.

    Such numbers stand for days in the fields below, but count in a model's own unit of time.
    """
    first_number: float
    """The first row's own number in `unit`, or 0 if the times are dates."""
    origin: float
    """The first row's time in a run: its own day number if it has one, or else 0."""
    t: list[float]
    """Each row's time, in days from the first row."""
    periods: list[float]
    """The number of days that each row reports on."""
    series: dict[str, list[float | None]]
    """The values by column. A blank is None."""
    errors: dict[str, InputError]
    """Why each of the other numeric columns cannot be read. It matters only if that one is used."""
    time: str
    """The name of the reading of the time: a column, or several such as "Year + Month"."""
    place: str
    places: list[str]
    left_out: list[Message]
    """Remarks on rows of data that are not in the series."""
    notes: list[Message]
    """Other remarks for the user on what was skipped or assumed."""

    @property
    def likeliest_series(self) -> str:
        """The column that is most like a count of cases. It may be one of the `errors`."""

        def unlikeliness(name: str) -> tuple[int, ...]:
            is_empty = name in self.series and all(value is None for value in self.series[name])
            is_count = names(name, Role.COUNT)
            return (
                is_empty,
                not names(name, Role.CASES),
                name in self.weather,
                not is_count,
                name in self.errors,
                len(heading_words(name)) if is_count else 0,
                bool(time_kind(name)) or names(name, Role.IDENTIFIER) or not heading_words(name),
            )

        return min([*self.series, *self.errors], key=unlikeliness)

    @property
    def weather(self) -> dict[str, Role]:
        """The columns of rain or temperature, each with its role."""
        roles = (Role.RAIN, Role.TEMPERATURE)
        return {name: role for name in self.series for role in roles if names(name, role)}

    def values(self, column: str) -> list[float | None]:
        """The values of a column. Raises InputError if it is not there, or cannot be read."""
        if column in self.errors:
            raise self.errors[column]
        if column not in self.series:
            raise unknown_name_error(NameKind.COLUMN, column, self.series)
        return self.series[column]

    def filled_rows(self, column: str, limit: int) -> dict[int, float]:
        """The values that are not blank, by row. Raises InputError for none, or over `limit`."""
        filled = {row: value for row, value in enumerate(self.values(column)) if value is not None}
        if not 0 < len(filled) <= limit:
            message = PluralMessage(
                "'{column}' has {count} value; choose a column with from 1 to {limit}.",
                "'{column}' has {count} values; choose a column with from 1 to {limit}.",
                column=column,
                count=len(filled),
                limit=limit,
            )
            raise InputError(message)
        return filled

    def unit_for(self, model: Model) -> str:
        """The unit in which the times count for the model."""
        return counted_unit(model.time_unit) if self.unit else model.time_unit

    def times_for(self, model: Model) -> list[float]:
        """Each row's time from the first, in the model's unit."""
        if not self.unit:
            return self.t
        factor = conversion_factor(self.unit, counted_unit(model.time_unit))
        return [factor * self.in_own_unit(days) for days in self.t]

    def notes_for(self, model: Model) -> list[Message]:
        """`notes`, with what is assumed about time when the table is compared with `model`."""
        if model.time_unit == DAY:
            return self.notes
        notes = [note for note in self.notes if note != days_note(self.time)]
        if not self.unit:
            message = Message(
                "'{name}' was taken to count in the model's own unit of time. "
                "If it does not, head it day, week, month or year.",
                name=self.time,
            )
            notes.append(message)
        elif self.unit == model.time_unit and self.first_number:
            message = Message(
                "'{name}' starts at {number}, but time is counted from the first row.",
                name=self.time,
                number=self.first_number,
            )
            notes.append(message)
        return notes

    def in_own_unit(self, days: float) -> float:
        """A time in days as a number of the table's own `unit`."""
        return days / DAYS_PER_NUMBER.get(self.unit, 1.0)


def days_note(column: str) -> Message:
    return Message("'{name}' was taken to count days.", name=column)
