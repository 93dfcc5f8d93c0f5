"""The units of time that a model file may name."""

import unicodedata

DAY = "day"
WEEK = "week"
MONTH = "month"
YEAR = "year"
# Only a duration may be in these; a model may not.
HOUR = "hour"
MINUTE = "minute"

DAYS_IN = {DAY: 1.0, WEEK: 7.0, MONTH: 365.25 / 12, YEAR: 365.25}
"""The length of each unit, in days."""
YEAR_IN = {DAY: 365.0, WEEK: 365.25 / 7, MONTH: 12.0, YEAR: 1.0}
"""The length of a year in each unit. In days it is a whole number, as seasons are written."""
DAYS_PER_NUMBER = {YEAR: 365.0, MONTH: 365 / 12, WEEK: 7.0}
"""The days that a table's numbered year, month or week stands for."""

# In English, Portuguese, Spanish and French, without accents.
_SPELLINGS = {
    DAY: "day days dia dias jour jours",
    WEEK: "week weeks semana semanas semaine semaines",
    MONTH: "month months mes meses mois",
    YEAR: "year years ano anos an ans annee annees",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
# Further words that a duration or a rate's unit may use. "m" is left out, since it is ambiguous.
_OTHER_SPELLINGS = {
    MINUTE: "minute minutes minuto minutos min mins",
    HOUR: "hour hours hora horas heure heures h hr hrs",
    DAY: "d j",
    WEEK: "w wk wks sem",
    MONTH: "mo mos",
    YEAR: "y yr yrs",
}
_OTHER_UNITS = {word: unit for unit, words in _OTHER_SPELLINGS.items() for word in words.split()}
_PER_DAY = {HOUR: 24, MINUTE: 24 * 60}


def standard_unit(word: str) -> str | None:
    """DAY, WEEK, MONTH or YEAR for a word that means one of them, and otherwise None."""
    letters = unicodedata.normalize("NFD", word.strip().casefold())
    return _UNITS.get("".join(letter for letter in letters if not unicodedata.combining(letter)))


def duration_unit(word: str) -> str | None:
    """Like standard_unit, but it also knows HOUR, MINUTE and abbreviations such as "wk"."""
    return standard_unit(word) or _OTHER_UNITS.get(word.casefold())


def year_in(unit: str) -> float:
    """The length of a year in `unit`. A word that is only a label counts as days."""
    return YEAR_IN.get(unit, YEAR_IN[DAY])


def counted_unit(unit: str) -> str:
    """The unit in which a model counts calendar time: its own, or DAY if that is only a label."""
    return unit if unit in DAYS_IN else DAY


def conversion_factor(source: str, target: str) -> float:
    """What a time in the unit `source` is multiplied by to give it in the unit `target`.

    Months and years are taken as parts of the target's year, so that they keep in step with its
    seasons: twelve months are 365 days.
    """
    if source in (MONTH, YEAR):
        return YEAR_IN[target] / YEAR_IN[source]
    return DAYS_IN[source] / DAYS_IN[target]


def duration_factor(source: str, target: str) -> float:
    """Like conversion_factor, but `source` may also be HOUR or MINUTE."""
    if source in _PER_DAY:
        return conversion_factor(DAY, target) / _PER_DAY[source]
    return conversion_factor(source, target)
