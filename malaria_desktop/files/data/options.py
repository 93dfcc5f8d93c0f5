"""The user's choices for reading a data file, and what there is to choose from."""

from dataclasses import dataclass, field

# What a row stands for.
ONE_CASE = "cases"
ONE_PERIOD = "periods"
# What a dash stands for.
DASH_BLANK = "blank"
DASH_ZERO = "zero"


@dataclass(frozen=True)
class ReadOptions:
    """The user's choices for reading a data file. One left at its default is worked out."""

    time: str = ""
    """One of Choices.times."""
    place: str = ""
    """One of Choices.places."""
    decimal: str = ""
    """The decimal mark: POINT or COMMA."""
    dates: str = ""
    """The order in a date: DAY_FIRST or MONTH_FIRST."""
    sheet: str = ""
    header: int | None = None
    """The header's line, or 0 if there is none."""
    period: str = ""
    """What each row covers: DAY, WEEK, MONTH or YEAR."""
    sum_by: tuple[str, ...] | None = None
    """The columns that name a place. Rows that agree in these and in their time are added up."""
    rows: str = ""
    """ONE_CASE or ONE_PERIOD."""
    dashes: str = DASH_BLANK


@dataclass
class Choices:
    """What a file offers for each of the ReadOptions, and what was taken, as far as it was read."""

    sheets: tuple[str, ...] = ()
    sheet: str = ""
    first_rows: dict[int, str] = field(default_factory=dict)
    """The text of each line that could be the header."""
    header: int | None = None
    times: list[str] = field(default_factory=list)
    time: str = ""
    label_columns: list[str] = field(default_factory=list)
    """The columns that could name places or groups."""
    place_columns: tuple[str, ...] = ()
    """Those that were found to tell the series apart."""
    places: list[str] = field(default_factory=list)
    place: str = ""
