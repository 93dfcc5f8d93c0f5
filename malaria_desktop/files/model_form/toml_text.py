"""Changing the values and comments in a TOML text, and leaving the rest as it was written."""

import re
import tomllib
from collections.abc import Collection, Mapping, MutableMapping
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from malaria_desktop.files.model_form.statements import Comments
from malaria_desktop.files.toml.source_lines import line_numbers

Data = dict[str, Any]
"""A TOML table, as tomllib reads it."""
Keys = tuple[str, ...]
"""The path to an entry."""

# A line whose strings all end on it, and its comment.
_CODE_AND_COMMENT = re.compile(r"""((?:[^#"']|"(?:[^"\\]|\\.)*"|'[^']*')*)(#.*)?""")
# A string of any of the four kinds, or else a comment, which is captured.
_STRING_OR_COMMENT = re.compile(
    r'''"""(?:[^\\]|\\.)*?"{3,5}|'{3}.*?'{3,5}|"(?:[^"\\]|\\.)*"|'[^']*'|(#[^\n]*)''', re.DOTALL
)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b-\x1f\x7f]")


def with_data(text: str, data: Data, ordered: Collection[str] = ()) -> str:
    """`text`, changed only where it differs from `data`.

    The tables named in `ordered` also take the order of their keys from `data`.
    """
    old = tomllib.loads(text)
    # tomlkit cannot edit every layout, such as a table that is spread over dotted keys.
    with suppress(TOMLKitError, tomllib.TOMLDecodeError, ValueError, KeyError):
        document = tomlkit.parse(text)
        for name in ordered:
            if name in old and name in data and list(old[name]) != list(data[name]):
                for key in old[name]:
                    del document[name][key]
                old[name] = {}
        _update(document, old, data, is_top=True)
        edited = document.as_string()
        if tomllib.loads(edited) == data:
            return edited
    document = tomlkit.document()
    _update(document, {}, data, is_top=True)
    return document.as_string()


def comments_at(text: str, entries: Collection[Keys]) -> dict[Keys, Comments]:
    """The comments above and beside each of `entries` that starts a line."""
    lines = text.split("\n")
    found = {}
    for keys, index in _line_indices(text, entries).items():
        above = tuple(line.strip() for line in lines[_comments_start(lines, index) : index])
        found[keys] = Comments(above, _split_comment(lines[index])[1])
    return found


def all_comments(text: str) -> list[str]:
    """Every comment, in order."""
    return [comment.strip() for comment in _STRING_OR_COMMENT.findall(text) if comment]


def closing_comments(text: str) -> tuple[str, ...]:
    """The comments on the last lines."""
    lines = text.rstrip().split("\n")
    # The last line of a multi-line string may start with a # too.
    if lines[-1].endswith(('"""', "'''")):
        return ()
    return tuple(line.strip() for line in lines[_comments_start(lines, len(lines)) :])


def without_comments(text: str, entries: Collection[Keys]) -> str:
    """`text` without the comments at `entries`, and without its closing comments."""
    lines = text.rstrip().split("\n")
    del lines[len(lines) - len(closing_comments(text)) :]
    for index in sorted(_line_indices(text, entries).values(), reverse=True):
        lines[_comments_start(lines, index) : index + 1] = [_split_comment(lines[index])[0]]
    return "\n".join(lines).rstrip() + "\n"


def with_comments(text: str, comments: Mapping[Keys, Comments], closing: tuple[str, ...]) -> str:
    """`text` with comments added. Those of an entry that starts no line go at the end."""
    lines = text.rstrip().split("\n")
    indices = _line_indices(text, comments)
    for keys in sorted(indices, key=indices.__getitem__, reverse=True):
        line = lines[indices[keys]]
        above, beside = comments[keys].above, comments[keys].beside
        if beside and _CODE_AND_COMMENT.fullmatch(line):
            added = [*above, f"{line}  {beside}"]
        else:
            added = [*above, *filter(None, [beside]), line]
        lines[indices[keys] : indices[keys] + 1] = added
    unplaced = (each for keys, each in comments.items() if keys not in indices)
    last = [*(line for each in unplaced for line in (*each.above, each.beside) if line), *closing]
    return _CONTROL_CHARACTER.sub("", "\n".join([*lines, "", *last]).rstrip()) + "\n"


def _update(table: MutableMapping[str, Any], old: Data, new: Data, is_top: bool = False) -> None:
    for key in old.keys() - new.keys():
        del table[key]
    for key, value in new.items():
        if isinstance(value, dict) and isinstance(old.get(key), dict):
            _update(table[key], old[key], value)
        elif key not in old or old[key] != value:
            table[key] = _section(value) if is_top and isinstance(value, dict) else _inline(value)


def _section(entries: Data) -> Any:
    table = tomlkit.table()
    table.update({key: _inline(value) for key, value in entries.items()})
    return table


def _inline(value: Any) -> Any:
    """`value` as an item that takes one line."""
    return tomlkit.value(_inline_text(value))


def _inline_text(value: Any) -> str:
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline_text, value)) + "]"
    if not isinstance(value, dict):
        return tomlkit.item(value).as_string()
    pairs = (f"{tomlkit.key(key).as_string()} = {_inline_text(value[key])}" for key in value)
    return "{ " + ", ".join(pairs) + " }"


def _line_indices(text: str, entries: Collection[Keys]) -> dict[Keys, int]:
    numbers = line_numbers(text)
    return {keys: numbers[keys] - 1 for keys in entries if keys in numbers}


def _comments_start(lines: list[str], index: int) -> int:
    """The index of the first of the comment lines that come just before `index`."""
    while index and lines[index - 1].lstrip().startswith("#"):
        index -= 1
    return index


def _split_comment(line: str) -> tuple[str, str]:
    match = _CODE_AND_COMMENT.fullmatch(line)
    return (match[1].rstrip(), match[2].strip()) if match and match[2] else (line, "")
