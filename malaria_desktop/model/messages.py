"""Messages as data: an English template and its arguments, translated and formatted when shown."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from malaria_desktop.model.language import capitalised, tr, tr_model, tr_plural
from malaria_desktop.model.number_format import format_distinct, format_number


@dataclass(frozen=True)
class Rounded:
    """A number in a message, to be shown to `digits` significant figures.

    It gets more figures if it would otherwise read the same as `distinct_from`.
    """

    value: float
    digits: int
    distinct_from: float | None = None

    def __str__(self) -> str:
        if self.distinct_from is None:
            return format_number(self.value, self.digits)
        return format_distinct(self.value, self.distinct_from, self.digits)


@dataclass(frozen=True)
class ModelText:
    """A text of a model file in a message, such as a label."""

    text: str

    def __str__(self) -> str:
        return tr_model(self.text)


@dataclass(frozen=True, init=False)
class Message:
    """A sentence or phrase for the user. `str` gives it in the language of the process that asks.

    `template` is the key in the translation catalogue, with a {field} for each argument. Without
    arguments it is only translated, and may contain braces.
    """

    template: str
    arguments: Mapping[str, Argument]

    def __init__(self, template: str, /, **arguments: Argument) -> None:
        object.__setattr__(self, "template", template)
        object.__setattr__(self, "arguments", arguments)

    def __hash__(self) -> int:
        return hash((self.template, *sorted(self.arguments.items())))

    def __str__(self) -> str:
        if not self.arguments:
            return self._translated()
        texts = {name: _argument_text(value) for name, value in self.arguments.items()}
        return self._translated().format(**texts)

    def with_arguments(self, **arguments: Argument) -> Message:
        """The same template, with `arguments` for its fields."""
        return Message(self.template, **arguments)

    def as_sentence(self) -> str:
        """The text with a capital first letter, unless it starts with a case-sensitive name."""
        field = re.match(r"\{(\w+)\}", self._translated())
        starts_with_name = field and isinstance(self.arguments.get(field[1]), str)
        return str(self) if starts_with_name else capitalised(str(self))

    def _translated(self) -> str:
        return tr(self.template)


class PluralMessage(Message):
    """A message whose words depend on its argument `count`. Its `template` is the plural."""

    singular: str
    count: int

    def __init__(self, singular: str, plural: str, /, *, count: int, **arguments: Argument) -> None:
        super().__init__(plural, count=count, **arguments)
        self.singular = singular
        self.count = count

    def _translated(self) -> str:
        return tr_plural(self.singular, self.template, self.count)


Argument = str | int | float | Rounded | ModelText | Message | tuple[Message, ...]
"""A str is shown as it is, a float to four figures, and a tuple as consecutive sentences."""


def join_sentences(messages: Iterable[Message]) -> str:
    """The messages as one paragraph."""
    return " ".join(map(str, messages))


def _argument_text(value: Argument) -> str:
    if isinstance(value, tuple):
        return join_sentences(value)
    return format_number(value) if isinstance(value, float) else str(value)
