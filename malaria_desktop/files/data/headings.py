"""What the words in a heading or a label suggest. The column's values have the last say.

The words are English, Spanish, Portuguese, French and German, in lower case and without accents.
"""

import re
import unicodedata
from enum import Enum
from functools import lru_cache

from malaria_desktop.model.time_unit import DAY, MONTH, WEEK, YEAR

QUARTER = "quarter"
DATE = "date"
PLAIN_TIME = "t"
STEP = "step"
TIME = "time"

# For each kind of time, the words that name it. The first kind that matches is taken, so that
# "week of year" is a week.
_TIME_WORDS = {
    DAY: "day days dy dia dias jour jours tag tage doy dayofyear yday jday julian",
    WEEK: "week weeks wk epiweek isoweek yearweek weekofyear woy semana semanas semaine semaines "
    "semepi woche wochen kw",
    MONTH: "month months mo mon yearmonth yearmon mes meses mois monat monate",
    QUARTER: "quarter qtr trimestre quartal",
    YEAR: "year years yr yrs epiyear ano anos anio anios anno annee annees jahr jahre",
    PLAIN_TIME: "t",
    STEP: "step steps timestep generation",
    DATE: "date fecha data datum",
    TIME: "time tiempo tempo temps zeit period periodo periode periodid periodname periodcode",
}
# Abbreviations that name a time only as the whole heading.
_WHOLE_TIME_HEADINGS = {"se": WEEK, "ew": WEEK, "sem": WEEK, "pe": TIME}
# With one of these, as in "Cases per week" or "Age (years)", a heading does not name the time.
_NOT_TIME_WORDS = {
    "per",
    "por",
    "par",
    "cases",
    "casos",
    "age",
    "edad",
    "idade",
    "duration",
    "rainy",
}
# Nor does it for a length of time, as in the age group "Under 5 years".
_DURATION = re.compile(r"\d ?(years|yrs|anos|anios|annees|jahre|months|meses|monate)\b")
_CAMEL_CASE_JOIN = re.compile(r"(?<=[a-z])(?=[A-Z])")
_WORD = re.compile(r"[a-z]+")


class Role(Enum):
    """Something other than a time that a heading can name, with the words that name it."""

    CASES = "cases casos cas falle"
    COUNT = (
        "cases casos cas falle count counts n number positive positives positivos confirmed "
        "confirmados incidence incidencia prevalence infections infected admissions deaths total "
        "tot value valor valeur numeric"
    )
    PLACE = (
        "place location loc geo site area zone country entity state province region county "
        "district city town village ward facility clinic hospital organisation organization "
        "orgunit organisationunitname organisationunitid ou adm admin pais estado uf departamento "
        "provincia distrito municipio localidad lugar cidade pays departement commune ville land"
    )
    INDICATOR = (
        "indicator indicador indicateur disease enfermedad doenca maladie metric measure variable "
        "dataname"
    )
    AGE = "age agegroup edad idade etaria alter"
    SUBGROUP = "sex gender sexo sexe group grupo groupe species"
    IDENTIFIER = "id uid uuid code cod codigo iso index row no organisationunitid"
    REFERENCE = "source ref reference url link note notes comment comments status flag fuente fonte"
    STAMP = (
        "updated update lastupdated lastupdate modified lastmodified created extracted exported "
        "downloaded published submitted entered version versao actualizacion atualizacao "
        "birth birthdate dob nacimiento nascimento naissance"
    )
    RAIN = (
        "rain rainfall rains precipitation precip prcp prec lluvia lluvias precipitacion chuva "
        "chuvas precipitacao pluviosidade pluie pluies precipitations pluviometrie regen"
    )
    TEMPERATURE = "temperature temperatures temperatura temperatur temp tmean tavg tmin tmax tmed"
    PERSON = "patient paciente onset caseid"
    START = "start begin beginning from first startdate inicio ini desde debut von"
    END = "end ending ended to until last enddate fin fim final hasta bis"


# Labels of a row or a column that sums up others, or comments on them.
_SUMMARY = re.compile(
    r"(grand |sub-? ?)?(total|totals|totaux|totales|totais)\b.*|.* total"
    r"|sum|suma|soma|mean|average|annual|ann|all( .*)?|both( sexes)?|overall|todos|tous|gesamt"
    r"|(source|fuente|fonte|note|nota)s?\b.*"
)
_NEGATIVE = re.compile(r"neg\.?|negati(f|v[aeo]?)")
# Labels that say that the time is not known.
_UNKNOWN = re.compile(r"unknown|not stated|inconnu|desconocido|em branco.*|ign(orado)?\b.*")


def fold_text(text: str) -> str:
    """The text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text.casefold())
    return "".join(character for character in decomposed if not unicodedata.combining(character))


@lru_cache(maxsize=4096)
def heading_words(heading: str) -> tuple[str, ...]:
    """The folded words of a heading, which may be written as dateOfOnset or date_of_onset."""
    return tuple(_WORD.findall(_DURATION.sub("", fold_text(_CAMEL_CASE_JOIN.sub(" ", heading)))))


def time_kind(heading: str) -> str:
    """The kind of time that a heading names: WEEK for "Time (weeks)", "" for "Cases per week"."""
    words = heading_words(heading)
    if _NOT_TIME_WORDS.intersection(words):
        return ""
    if len(words) == 1 and words[0] in _WHOLE_TIME_HEADINGS:
        return _WHOLE_TIME_HEADINGS[words[0]]
    # A lone t is time, but not the t in I_t or T2M.
    starts_with_t = re.match(r"t\b|t_(?!max|min|mean|avg)", heading, re.IGNORECASE)
    known = {word for word in words if word != "t" or starts_with_t}
    return next((kind for kind, names in _TIME_WORDS.items() if known & set(names.split())), "")


def names(heading: str, *roles: Role) -> bool:
    """Whether the heading has a word for any of the roles."""
    words = set(heading_words(heading))
    return any(words.intersection(role.value.split()) for role in roles)


def is_summary(label: str) -> bool:
    """Whether it is a label such as "Total" or "All ages"."""
    return bool(_SUMMARY.fullmatch(fold_text(label).rstrip(":")))


def is_negative_result(label: str) -> bool:
    """Whether it is a test's result such as "Negative"."""
    return bool(_NEGATIVE.fullmatch(fold_text(label)))


def is_unknown(label: str) -> bool:
    """Whether it is a label such as "Not stated"."""
    return bool(_UNKNOWN.fullmatch(fold_text(label)))
