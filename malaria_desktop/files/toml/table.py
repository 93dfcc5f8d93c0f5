"""Typed access to a TOML table, with errors that say which key is wrong."""

from __future__ import annotations

import math
import tomllib
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager
from typing import Any

from malaria_desktop.files.toml.syntax_errors import syntax_error
from malaria_desktop.model import expression
from malaria_desktop.model.errors import (
    InputError,
    KeyPath,
    NameKind,
    error_context,
    unknown_name_error,
)
from malaria_desktop.model.expression import Expression, Number
from malaria_desktop.model.messages import Message
from malaria_desktop.model.number_input import parse_number
from malaria_desktop.model.parser import parse

# Just under the largest float. A TOML integer can be larger, and could not be converted.
_MAX_MAGNITUDE = 1e308


class Table:
    """A TOML table, with a method to read and check each type of value.

    A wrong value raises an InputError that carries the path of its key. So does a missing text or
    number that has no `default`. A missing table or list is read as an empty one. Where a method
    takes a `kind`, that chooses the error for an unknown name.
    """

    def __init__(self, entries: dict[str, Any], place: KeyPath | None = None) -> None:
        self._entries = entries
        self.place = place or KeyPath()

    @classmethod
    def parse(cls, text: str) -> Table:
        """The top-level table of a TOML text."""
        try:
            return cls(tomllib.loads(text))
        except (ValueError, RecursionError) as error:
            raise syntax_error(error) from None

    def __contains__(self, key: object) -> bool:
        return key in self._entries

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def at(self, key: str) -> AbstractContextManager[None]:
        """A context that adds the path of `key` to any InputError raised in it."""
        return error_context(self.place.child(key))

    def error(self, key: str, message: Message) -> InputError:
        """An error about `key`, for the caller to raise."""
        return InputError(message, self.place.child(key))

    def check_keys(self, *keys: str) -> None:
        """Refuse any other key: a misspelt one would otherwise be silently ignored."""
        for key in self._entries:
            if key not in keys:
                raise self.error(key, unknown_name_error(NameKind.KEY, key, keys).message)

    def check_format(self, newest: int) -> int:
        """The file's `format`, which must be a whole number up to `newest`, its default."""
        version = self.number("format", newest)
        if version > newest:
            message = Message(
                "{version} is from a newer Malaria Desktop; update the program to open this file.",
                version=version,
            )
            raise self.error("format", message)
        if version not in range(1, newest + 1):
            raise self.error("format", Message("should be {newest}.", newest=newest))
        return int(version)

    def text(self, key: str, default: str | None = None) -> str:
        return self._get(key, default, str, Message("text in quotes"))

    def flag(self, key: str, default: bool = False) -> bool:
        return self._get(key, default, bool, Message("true or false"))

    def choice(
        self, key: str, kind: NameKind, known: Collection[str], default: str | None = None
    ) -> str:
        """A text that must be one of `known`. The default need not be."""
        name = self.text(key, default)
        if key in self and name not in known:
            raise self.error(key, unknown_name_error(kind, name, known).message)
        return name

    def number(self, key: str, default: float | None = None) -> float:
        """A finite number, which may also be written in quotes. The default may be infinite."""
        value = self._get(key, default, (int, float, str), Message("a number"))
        if key not in self:
            return float(value)
        with self.at(key):
            if isinstance(value, str):
                return parse_number(value)
            if isinstance(value, bool) or not abs(value) < _MAX_MAGNITUDE:
                raise InputError(Message("should be a finite number."))
        return float(value)

    def formula(self, key: str, known: Collection[str], delays: bool = False) -> Expression:
        """A number, or a formula that uses only the `known` names, and `delays` if allowed."""
        if not isinstance(self._entries.get(key, ""), str):
            return Number(self.number(key))
        text = self.text(key)
        with self.at(key):
            formula = parse(text, known)
            unknown = [name for name in expression.names_in(formula) if name not in known]
            if unknown:
                raise unknown_name_error(NameKind.NAME, min(unknown), known)
            if not delays and expression.has_delay(formula):
                message = Message("delay belongs only in a rate, a definition or an output.")
                raise InputError(message)
        return formula

    def has_variables(self, key: str, known: Collection[str]) -> bool:
        """Whether the value is a formula with a name in it, and not a number such as "1/20"."""
        value = self._entries.get(key)
        if not isinstance(value, str):
            return False
        try:
            return bool(expression.names_in(parse(value, known)))
        except InputError:
            # It may still be a number, such as "0,5". With a known name it is a faulty formula.
            return any(name in known for name in expression.NAME.findall(value))

    def optional_flag(self, key: str) -> bool | None:
        """A flag, or None if it is left out."""
        return self.flag(key) if key in self else None

    def as_written(self, key: str) -> str:
        """A value of any type as text, unchecked. It is empty if the key is missing."""
        return str(self._entries.get(key, ""))

    def table(self, key: str, shorthand_for: str | None = None) -> Table:
        """The table at `key`. A bare value stands for {shorthand_for: value}, if that is given."""
        if shorthand_for and not isinstance(self._entries.get(key, {}), dict):
            return Table({shorthand_for: self._entries[key]}, self.place.child(key))
        return Table(self._get(key, {}, dict, Message("a table")), self.place.child(key))

    def array(self, key: str, length: int | None = None, limit: float = math.inf) -> Table:
        """The list at `key`, as a table whose keys count from 1."""
        items = self._get(key, [], list, Message("a list in square brackets"))
        if length is not None and len(items) != length:
            raise self.error(key, Message("should list {length} values.", length=length))
        if len(items) > limit:
            message = Message("has more than {limit} entries; remove some.", limit=limit)
            raise self.error(key, message)
        entries = {str(number): item for number, item in enumerate(items, 1)}
        return Table(entries, self.place.child(key))

    def tables(self, key: str, limit: float = math.inf) -> list[Table]:
        """A list of at most `limit` tables."""
        array = self.array(key, limit=limit)
        return [array.table(number) for number in array]

    def numbers(
        self, key: str, length: int | None = None, limit: float = math.inf
    ) -> tuple[float, ...]:
        """A list of at most `limit` numbers, or of exactly `length` if that is given."""
        array = self.array(key, length, limit)
        return tuple(map(array.number, array))

    def names(
        self, key: str, kind: NameKind, known: Collection[str], length: int | None = None
    ) -> tuple[str, ...]:
        """A list of texts, each of which must be one of `known`."""
        array = self.array(key, length)
        return tuple(array.choice(number, kind, known) for number in array)

    def span(self, key: str) -> tuple[float, float]:
        """A list of two numbers, the lower one first."""
        low, high = self.numbers(key, length=2)
        if low >= high:
            raise self.error(key, Message("should give the lower end first."))
        return low, high

    def named_numbers(self) -> dict[str, float]:
        """Every entry of this table, as a number."""
        return {key: self.number(key) for key in self}

    def text_or_number(self, key: str) -> str | float:
        return self.text(key) if isinstance(self._entries[key], str) else self.number(key)

    def _get(self, key: str, default: Any, types: type | tuple[type, ...], wanted: Message) -> Any:
        value = self._entries.get(key, default)
        if value is None:
            raise self.error(key, Message("is missing; add it as {wanted}.", wanted=wanted))
        if not isinstance(value, types):
            raise self.error(key, Message("should be {wanted}.", wanted=wanted))
        return value
