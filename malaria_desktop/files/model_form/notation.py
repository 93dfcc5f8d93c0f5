"""Reading a formula in blackboard notation, with advice on the usual mistakes."""

import re
import unicodedata
from collections.abc import Collection
from itertools import pairwise

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.expression import NAME, Expression
from malaria_desktop.model.messages import Message
from malaria_desktop.model.names import GREEK
from malaria_desktop.model.parser import CALLABLE, NUMBER_PATTERN, parse

_GREEK_NAMES = {letter: name for name, letter in GREEK.items()}
_SUPERSCRIPT = re.compile("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_SYMBOLS = str.maketrans("[]−–×·⋅∗÷", "()--****/")
_TOKEN = re.compile(rf"{NUMBER_PATTERN}|{NAME.pattern}|\S")
_FUNCTION_OF_TIME = re.compile(rf"({NAME.pattern})\(\s*t\s*\)")
_KEYWORDS = ("and", "or", "not")


def standard_name(name: str, declared: Collection[str]) -> str:
    """`name` with a leading Greek letter spelt out, so that β and beta are the same name.

    A name that the model file has `declared` stays as it is.
    """
    if name in declared:
        return name
    name = unicodedata.normalize("NFKC", name)
    if name[0] not in _GREEK_NAMES:
        return name
    # A subscript follows an underscore, unless it is a number.
    separator = "_" if name[1:2].islower() and name[1].isascii() else ""
    return _GREEK_NAMES[name[0]] + separator + name[1:]


def standard_formula(text: str, declared: Collection[str]) -> str:
    """`text` as a model file writes it: β·I(t)² becomes beta*I^2."""

    def power(match: re.Match[str]) -> str:
        return "^" + unicodedata.normalize("NFKC", match[0])

    def without_time(match: re.Match[str]) -> str:
        return match[0] if match[1] in CALLABLE or match[1] in _KEYWORDS else match[1]

    text = _SUPERSCRIPT.sub(power, text).translate(_SYMBOLS)
    text = _FUNCTION_OF_TIME.sub(without_time, text)
    return NAME.sub(lambda match: standard_name(match[0], declared), text)


def read_formula(text: str, declared: Collection[str]) -> Expression:
    """Parse a formula in standard notation, or raise an InputError that says how to mend it."""
    tokens = _TOKEN.findall(text)
    if not tokens:
        raise InputError(Message("it is not finished; add a formula or a number after the = sign."))
    if "=" in re.sub("[<>=!]=", "", text):
        raise InputError(Message("it has a second = sign; give each equation a line of its own."))
    if "\\" in tokens:
        raise InputError(Message("write plain text such as beta*S*I/N, not LaTeX."))
    for left, right in pairwise(tokens):
        _check_neighbours(left, right, declared)
    if tokens[-1] in ("+", "-", "*", "/", "^"):
        message = Message("it is not finished; add what comes after the {sign}.", sign=tokens[-1])
        raise InputError(message)
    if tokens.count("(") > tokens.count(")"):
        raise InputError(Message("a bracket is still open; close it with )."))
    if tokens.count("(") < tokens.count(")"):
        raise InputError(Message("a bracket is closed that was never opened; remove it or add (."))
    return parse(text, declared)


def implicit_factors(name: str, states: Collection[str], known: Collection[str]) -> list[str]:
    """The factors, if `name` looks like a product without its * signs, such as betaSI."""
    for state in sorted(states, key=len, reverse=True):
        start = name.removesuffix(state)
        if start in ("", name) or not state[0].isupper():
            continue
        if start in known or start in GREEK:
            return [start, state]
        if factors := implicit_factors(start, states, known):
            return [*factors, state]
    return []


def _check_neighbours(left: str, right: str, declared: Collection[str]) -> None:
    """Refuse two factors that have no operator between them."""
    if (left, right) == ("e", "^") and left not in declared:
        raise InputError(Message("write exp(x) for e to the power of x."))
    if any(token in _KEYWORDS and token not in declared for token in (left, right)):
        return
    if not (_is_operand(left) or left == ")") or not (_is_operand(right) or right == "("):
        return
    is_function = left in CALLABLE and left not in declared
    if is_function and right != "(":
        message = Message("{name} needs brackets, as in {name}(x).", name=left)
        raise InputError(message)
    # Before a bracket, a longer word that is no name of the model is probably a misspelt function.
    could_be_function = NAME.fullmatch(left) and len(left) > 2 and left not in {*declared, *GREEK}
    if is_function or (right == "(" and could_be_function and "_" not in left):
        return
    message = Message(
        "a * is missing between {left} and {right}; write {left}*{right}.", left=left, right=right
    )
    raise InputError(message)


def _is_operand(token: str) -> bool:
    return bool(NAME.fullmatch(token) or re.fullmatch(NUMBER_PATTERN, token))
