"""Messages as data: an English template and its arguments, translated and formatted when shown."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from malaria_desktop.model.language import tr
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


@dataclass(frozen=True, init=False)
class Message:
    """A sentence or phrase for the user. `str` gives it in the language of the process that asks.

    `template` is the key in the translation catalogue, with a {field} for each argument. Without
    arguments it is only translated, so a label from a model file may contain braces.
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
            return tr(self.template)
        texts = {name: _argument_text(value) for name, value in self.arguments.items()}
        return tr(self.template).format(**texts)


Argument = str | int | float | Rounded | Message | tuple[Message, ...]
"""A str is shown as it is, a float to four figures, and a tuple as consecutive sentences."""


def join_sentences(messages: Iterable[Message]) -> str:
    """The messages as one paragraph."""
    return " ".join(map(str, messages))


def _argument_text(value: Argument) -> str:
    if isinstance(value, tuple):
        return join_sentences(value)
    return format_number(value) if isinstance(value, float) else str(value)
