"""The typed lines of a model, read as statements: equations, definitions and values."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto

from malaria_desktop.files.model_form.notation import read_formula, standard_formula, standard_name
from malaria_desktop.model.errors import InputError, LineNumber, error_context
from malaria_desktop.model.expression import NAME, RESERVED, TIME, Expression, Number, names_in
from malaria_desktop.model.messages import Message
from malaria_desktop.model.number_input import parse_number


class Kind(Enum):
    """What a statement says about its name."""

    EQUATION = auto()
    DEFINITION = auto()
    PARAMETER = auto()
    START = auto()


_NAME = rf"(?P<name>{NAME.pattern})"
_OF_TIME = r"(?:\(t\))?"
# The ways to write a left side, without its spaces. A bare name may turn out to be another kind.
_LEFT_SIDES = (
    (Kind.EQUATION, re.compile(rf"d{_NAME}{_OF_TIME}/dt")),
    (Kind.EQUATION, re.compile(rf"d/dt\(?{_NAME}{_OF_TIME}\)?")),
    (Kind.EQUATION, re.compile(rf"{_NAME}['′’´]{_OF_TIME}")),
    (Kind.START, re.compile(rf"{_NAME}\(0\)")),
    (Kind.DEFINITION, re.compile(rf"{_NAME}{_OF_TIME}")),
)
# A semicolon ends a statement. So does a comma at the end of the line or before another one.
_SEPARATOR = re.compile(rf";|,(?=\s*$|\s*{NAME.pattern}(?:\(0\)|'|/dt)?\s*=(?!=))")
_DIGITS_ONLY = re.compile(r"[-+]?[\d.,\s]+")


@dataclass(frozen=True)
class Comments:
    """The comments that belong to a statement, each with its # sign."""

    above: tuple[str, ...] = ()
    beside: str = ""


@dataclass(frozen=True)
class Statement:
    """One `left = right` of the typed lines."""

    kind: Kind
    name: str
    text: str
    """The right side, as a model file writes it."""
    formula: Expression
    line: int = 0
    """Counted from 1. It is 0 for a statement that was assumed, and not typed."""
    span: tuple[int, int] = (0, 0)
    """Where the right side starts and ends in its line."""
    comments: Comments = Comments()

    def error(self, message: Message) -> InputError:
        """An error about this statement, for the caller to raise."""
        return InputError(message, LineNumber(self.line)) if self.line else InputError(message)


@dataclass(frozen=True)
class Reading:
    """The statements that could be read from typed lines, and an error for each of the others."""

    statements: tuple[Statement, ...]
    errors: tuple[InputError, ...]
    states: tuple[str, ...]
    """The names that have an equation, even an unfinished one."""
    closing_comments: tuple[str, ...]
    """The comments below the last statement."""


@dataclass(frozen=True)
class _Part:
    """The text of one statement, and where it is."""

    line: int
    start: int
    text: str
    comments: Comments


def read_lines(lines: str, declared: Collection[str] = ()) -> Reading:
    """Read every line that can be read. `declared` are the names in the file that is edited."""
    parts, closing_comments = _split(lines)
    errors = []
    left_sides = {}
    for part in parts:
        try:
            left_sides[part] = _left_side(part.text, declared)
        except InputError as error:
            errors.append(error.within(LineNumber(part.line)))
    states = dict.fromkeys(name for kind, name in left_sides.values() if kind is Kind.EQUATION)
    names = {*declared, *(name for _, name in left_sides.values())}
    statements: dict[tuple[bool, str], Statement] = {}
    for part, (kind, name) in left_sides.items():
        # "S = 990" can only mean a starting value, if S has an equation.
        if kind is Kind.DEFINITION and name in states:
            kind = Kind.START
        try:
            with error_context(LineNumber(part.line)):
                statement = _statement(part, kind, name, declared, names)
                _check_new(statement, statements.setdefault((kind is Kind.START, name), statement))
        except InputError as error:
            errors.append(error)
    errors.sort(key=lambda error: error.line or 0)
    return Reading(tuple(statements.values()), tuple(errors), tuple(states), closing_comments)


def _split(lines: str) -> tuple[list[_Part], tuple[str, ...]]:
    """The text of each statement, and the comments that follow the last."""
    parts = []
    above: list[str] = []
    for number, line in enumerate(lines.split("\n"), 1):
        code = line.partition("#")[0]
        comment = line[len(code) :].strip()
        pieces = list(_pieces(code))
        for start, text in pieces:
            parts.append(_Part(number, start, text, Comments(tuple(above))))
            above = []
        if pieces:
            parts[-1] = replace(parts[-1], comments=Comments(parts[-1].comments.above, comment))
        elif comment:
            above.append(comment)
    return parts, tuple(above)


def _pieces(code: str) -> Iterator[tuple[int, str]]:
    """Yield (start, text) for each statement in a line that has no comment."""
    start = 0
    for text in _SEPARATOR.split(code):
        if text.strip():
            yield start, text
        start += len(text) + 1


def _left_side(text: str, declared: Collection[str]) -> tuple[Kind, str]:
    left, equals, _ = text.partition("=")
    if not equals and text.lstrip()[0] in "+-−*/":
        raise InputError(Message("an equation cannot go on in a new line; join it to the last."))
    if not equals:
        raise InputError(Message("it has no = sign yet; write a line such as dI/dt = -gamma*I."))
    compact = re.sub(r"\s*([/()'])\s*", r"\1", left.strip()).replace("d/dt ", "d/dt")
    for kind, pattern in _LEFT_SIDES:
        if match := pattern.fullmatch(compact):
            name = standard_name(match["name"], declared)
            if name == TIME:
                raise InputError(Message("t is the time; choose another name."))
            if name in RESERVED:
                message = Message("{name} already has a meaning; choose another name.", name=name)
                raise InputError(message)
            return kind, name
    raise InputError(Message("before the = sign, write something like dI/dt, I', I(0) or beta."))


def _statement(
    part: _Part, kind: Kind, name: str, declared: Collection[str], names: Collection[str]
) -> Statement:
    right = part.text.partition("=")[2]
    end = part.start + len(part.text.rstrip())
    span = (end - len(right.strip()), end)
    text = standard_formula(right.strip(), declared)
    if _DIGITS_ONLY.fullmatch(text):
        # As in a number field, 0,25 and 10 000 are numbers.
        formula: Expression = Number(parse_number(text))
        text = "".join(text.split()).replace(",", ".")
    else:
        formula = read_formula(text, names)
    if kind is Kind.DEFINITION and not names_in(formula):
        kind = Kind.PARAMETER
    return Statement(kind, name, text, formula, part.line, span, part.comments)


def _check_new(statement: Statement, first: Statement) -> None:
    if first is not statement:
        message = Message(
            "line {line} already gives {name}; delete one of the two.",
            line=first.line,
            name=statement.name,
        )
        raise InputError(message)
