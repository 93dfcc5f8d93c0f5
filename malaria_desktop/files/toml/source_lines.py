"""Finding the line of a TOML text that an error is about. tomllib keeps no positions."""

import re
from collections import Counter

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr

_KEY = r"""(?:[\w-]+|"[^"]*"|'[^']*')"""
_PATH = rf"{_KEY}(?:\s*\.\s*{_KEY})*"
_ENTRY = re.compile(rf"\s*(?:(\[\[?)\s*({_PATH})\s*\]|({_PATH})\s*=)")


def with_line(text: str, error: InputError) -> InputError:
    """The error, led by its line if that can be told from the dotted place that it starts with."""
    message = str(error)
    if found := re.search(r"\(at line (\d+), column", message):
        return InputError(tr("line {line}: {problem}").format(line=found[1], problem=message))
    lines, place = _places(text), message.partition(": ")[0].split(".")
    for length in range(len(place), 0, -1):
        if line := lines.get(tuple(place[:length])):
            return InputError(tr("line {line}: {problem}").format(line=line, problem=message))
    return error


def line_in(message: str) -> int:
    """The line that with_line has named, or 0."""
    found = re.match(r"[^\d:]*(\d+): ", message)
    return int(found[1]) if found and "." not in found[0] else 0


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
