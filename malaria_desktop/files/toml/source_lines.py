"""Finding the line of a TOML text that an error is about. tomllib keeps no positions."""

import re
from collections import Counter
from collections.abc import Iterator

from malaria_desktop.model.errors import InputError, KeyPath, LineNumber

_Keys = tuple[str, ...]

# A key is bare, in double quotes or in single quotes.
_KEY = r"""(?:[\w-]+|"[^"]*"|'[^']*')"""
_DOTTED_KEY = rf"{_KEY}(?:\s*\.\s*{_KEY})*"
_HEADER_OR_ASSIGNMENT = re.compile(
    rf"""
    \s*
    (?: (?P<brackets>\[\[?) \s* (?P<header>{_DOTTED_KEY}) \s* \]  # [table] or [[array of tables]]
      | (?P<key>{_DOTTED_KEY}) \s* =                              # key = value
    )
    """,
    re.VERBOSE,
)


def with_line(text: str, error: InputError) -> InputError:
    """`error` with the line of `text` that holds its outermost key, or that key's nearest table."""
    place = error.places[0] if error.places else None
    if not isinstance(place, KeyPath):
        return error
    lines = line_numbers(text)
    for length in range(len(place.keys), 0, -1):
        if line := lines.get(place.keys[:length]):
            return error.within(LineNumber(line))
    return error


def line_numbers(text: str) -> dict[_Keys, int]:
    """The line of each table, key and inline table that starts a line, by its path of keys."""
    lines: dict[_Keys, int] = {}
    array_lengths = Counter[_Keys]()
    table: _Keys = ()
    latest: _Keys = ()
    for number, line in _lines_outside_strings(text):
        if entry := _HEADER_OR_ASSIGNMENT.match(line):
            if entry["header"]:
                table = _split_keys(entry["header"])
                if entry["brackets"] == "[[":
                    array_lengths[table] += 1
                    table = (*table, str(array_lengths[table]))
                latest = table
            else:
                latest = table + _split_keys(entry["key"])
            lines.setdefault(latest, number)
        elif line.lstrip().startswith("{"):
            # An inline table on a line of its own is the next item of the latest key's array.
            array_lengths[latest] += 1
            lines[(*latest, str(array_lengths[latest]))] = number
    return lines


def _lines_outside_strings(text: str) -> Iterator[tuple[int, str]]:
    """Yield (number, line) for each line that does not begin inside a multi-line string."""
    in_string = False
    for number, line in enumerate(text.split("\n"), 1):
        if not in_string:
            yield number, line
        triple_quotes = line.count('"""') + line.count("'''")
        if triple_quotes % 2:
            in_string = not in_string


def _split_keys(dotted_key: str) -> _Keys:
    return tuple(key.strip("\"'") for key in re.findall(_KEY, dotted_key))
