"""Finding the line of a TOML text that an error is about. tomllib keeps no positions."""

import re
from collections import Counter

from malaria_desktop.model.errors import InputError, KeyPath, LineNumber

_KEY = r"""(?:[\w-]+|"[^"]*"|'[^']*')"""
_PATH = rf"{_KEY}(?:\s*\.\s*{_KEY})*"
_ENTRY = re.compile(rf"\s*(?:(\[\[?)\s*({_PATH})\s*\]|({_PATH})\s*=)")


def with_line(text: str, error: InputError) -> InputError:
    """`error` with the line of `text` that holds its outermost key, or that key's nearest table."""
    place = error.places[0] if error.places else None
    if not isinstance(place, KeyPath):
        return error
    lines = _places(text)
    for length in range(len(place.keys), 0, -1):
        if line := lines.get(place.keys[:length]):
            return error.within(LineNumber(line))
    return error


def _places(text: str) -> dict[tuple[str, ...], int]:
    places: dict[tuple[str, ...], int] = {}
    table: tuple[str, ...] = ()
    latest, counts, quoted = table, Counter[tuple[str, ...]](), False
    for number, line in enumerate(text.split("\n"), 1):
        if not quoted and (entry := _ENTRY.match(line)):
            keys = tuple(key.strip("\"'") for key in re.findall(_KEY, entry[2] or entry[3]))
            if entry[1] == "[[":
                counts[keys] += 1
                keys += (str(counts[keys]),)
            table = keys if entry[1] else table
            latest = keys if entry[1] else table + keys
            places.setdefault(latest, number)
        elif not quoted and line.lstrip().startswith("{"):
            counts[latest] += 1
            places[(*latest, str(counts[latest]))] = number
        quoted ^= (line.count('"""') + line.count("'''")) % 2 == 1
    return places
