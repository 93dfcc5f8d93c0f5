"""Subscripts that a name implies without an underscore, as in Sh and betaH."""

import re
from collections.abc import Collection

from malaria_desktop.model.names import GREEK

_GREEK_NAME = "|".join((*GREEK, *GREEK.values()))
# The patterns are narrow, so that words and abbreviations such as "rain" and "EIR" stay whole.
_IMPLIED_SUBSCRIPT = re.compile(
    rf"""
      ([A-Z]) ([a-z]\d*|hv|vh)                    # Sh, Iv, Ih2
    | ([SEIRN]) ([HVM]\d*)                        # SH, NV
    | ([a-z]) ([A-Z]\d*)                          # bH
    | ({_GREEK_NAME}) ((?:[A-Z]|[hvm]){{1,2}}\d*)  # betah, muV, betaHV
    """,
    re.VERBOSE,
)


def with_implied_subscript(name: str, others: Collection[str] = ()) -> str:
    """`name` with an underscore before its implied subscript, unless that is one of `others`."""
    match = None if name in GREEK else _IMPLIED_SUBSCRIPT.fullmatch(name)
    explicit = "_".join(filter(None, match.groups())) if match else name
    return name if explicit in others else explicit
