"""Typed access to a TOML table, with errors that say which key is wrong."""

from __future__ import annotations

import math
import re
import tomllib
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager
from typing import Any

from malaria_desktop.model import expression
from malaria_desktop.model.errors import (
    InputError,
    KeyPath,
    LineNumber,
    error_context,
    unknown_name_error,
)
from malaria_desktop.model.expression import Expression, Number
from malaria_desktop.model.messages import Message
from malaria_desktop.model.number_input import parse_number


class Table:
    def __init__(self, entries: dict[str, Any], place: KeyPath | None = None) -> None:
        self._entries = entries
        self.place = place or KeyPath()

    @classmethod
    def parse(cls, text: str) -> Table:
        try:
            return cls(tomllib.loads(text))
        except (ValueError, RecursionError) as error:
            raise _syntax_error(error) from None

    def __contains__(self, key: object) -> bool:
        return key in self._entries

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def at(self, key: str) -> AbstractContextManager[None]:
        return error_context(self.place.child(key))

    def error(self, key: str, message: Message) -> InputError:
        return InputError(message, self.place.child(key))

    def allow(self, *keys: str) -> None:
        """Refuse any other key: a misspelt one would otherwise be dropped in silence."""
        for key in self._entries:
            if key not in keys:
                raise self.error(key, unknown_name_error(Message("key"), key, keys).message)

    def check_format(self, newest: int) -> None:
        version = self.number("format", 1)
        if version > newest:
            message = Message(
                "{version} is from a newer Malaria Desktop; update the program to open this file.",
                version=version,
            )
            raise self.error("format", message)
        if version not in range(1, newest + 1):
            raise self.error("format", Message("should be {newest}.", newest=newest))

    def text(self, key: str, default: str | None = None) -> str:
        return self._get(key, default, str, Message("text in quotes"))

    def flag(self, key: str, default: bool = False) -> bool:
        return self._get(key, default, bool, Message("true or false"))

    def choice(
        self, key: str, kind: Message, known: Collection[str], default: str | None = None
    ) -> str:
        name = self.text(key, default)
        if key in self and name not in known:
            raise self.error(key, unknown_name_error(kind, name, known).message)
        return name

    def number(self, key: str, default: float | None = None) -> float:
        value = self._get(key, default, (int, float, str), Message("a number"))
        if key not in self:
            return float(value)
        with self.at(key):
            if isinstance(value, str):
                return parse_number(value)
            if isinstance(value, bool) or not abs(value) < 1e308:
                raise InputError(Message("should be a finite number."))
        return float(value)

    def formula(self, key: str, known: Collection[str]) -> Expression:
        if not isinstance(self._entries.get(key, ""), str):
            return Number(self.number(key))
        text = self.text(key)
        with self.at(key):
            formula = expression.parse(text)
            for name in sorted(name for name in expression.names_in(formula) if name not in known):
                raise unknown_name_error(Message("name"), name, known)
        return formula

    def as_written(self, key: str) -> str:
        return str(self._entries.get(key, ""))

    def table(self, key: str, shorthand_for: str | None = None) -> Table:
        """The table at `key`. With `shorthand_for`, a bare value stands for a table with that one key."""
        if shorthand_for and not isinstance(self._entries.get(key, {}), dict):
            return Table({shorthand_for: self._entries[key]}, self.place.child(key))
        return Table(self._get(key, {}, dict, Message("a table")), self.place.child(key))

    def array(self, key: str, length: int | None = None, limit: float = math.inf) -> Table:
        """The list at `key`, as a table whose keys count from 1."""
        items = self._get(key, [], list, Message("a list in square brackets"))
        if length is not None and len(items) != length:
            raise self.error(key, Message("should list {length} values.", length=length))
        if len(items) > limit:
            raise self.error(
                key, Message("has more than {limit} entries; remove some.", limit=limit)
            )
        return Table(
            {str(number): item for number, item in enumerate(items, 1)}, self.place.child(key)
        )

    def tables(self, key: str, limit: float = math.inf) -> list[Table]:
        array = self.array(key, limit=limit)
        return [array.table(number) for number in array]

    def numbers(
        self, key: str, length: int | None = None, limit: float = math.inf
    ) -> tuple[float, ...]:
        array = self.array(key, length, limit)
        return tuple(map(array.number, array))

    def names(
        self, key: str, kind: Message, known: Collection[str], length: int | None = None
    ) -> tuple[str, ...]:
        array = self.array(key, length)
        return tuple(array.choice(number, kind, known) for number in array)

    def span(self, key: str) -> tuple[float, float]:
        low, high = self.numbers(key, 2)
        if low >= high:
            raise self.error(key, Message("should give the lower end first."))
        return low, high

    def named_numbers(self) -> dict[str, float]:
        return {key: self.number(key) for key in self}

    def text_or_number(self, key: str) -> str | float:
        return self.text(key) if isinstance(self._entries[key], str) else self.number(key)

    def _get(self, key: str, default: Any, kinds: type | tuple[type, ...], wanted: Message) -> Any:
        value = self._entries.get(key, default)
        if value is None:
            raise self.error(key, Message("is missing; add it as {wanted}.", wanted=wanted))
        if not isinstance(value, kinds):
            raise self.error(key, Message("should be {wanted}.", wanted=wanted))
        return value


def _syntax_error(error: Exception) -> InputError:
    message = Message("is not valid TOML ({reason}); mend it in a text editor.", reason=str(error))
    # Before Python 3.14, tomllib gives the position only in its text, which is never translated.
    found = re.search(r"\(at line (\d+), column", str(error))
    return InputError(message, LineNumber(int(found[1]))) if found else InputError(message)
