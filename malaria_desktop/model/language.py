"""The program's languages, and the calls that every user-facing string goes through.

`files/translations.py` loads a language. `packaging/translations.py` collects the literal
arguments of `tr` and `tr_plural`, so they must be literals.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from gettext import NullTranslations

MODEL_CONTEXT = "model"
"""The gettext context of the texts of the built-in models."""
DISEASE_CONTEXT = "disease"
"""The gettext context of their diseases, which as the subject of a sentence may need an article."""
LESSON_CONTEXT = "lesson"
"""The gettext context of the texts of the built-in lessons."""


@dataclass(frozen=True)
class Language:
    """A language that the program speaks."""

    code: str
    """Its ISO 639-1 code, which also names its catalogue."""
    name: str
    """What its speakers call it."""
    decimal_mark: str
    locale: str
    """The locale of Qt's own catalogue for it."""


ENGLISH = Language("en", "English", ".", "en")
LANGUAGES = {
    language.code: language
    for language in (
        ENGLISH,
        Language("es", "Español", ",", "es"),
        Language("fr", "Français", ",", "fr"),
        Language("pt", "Português", ",", "pt_BR"),
    )
}

_UNTRANSLATED = (ENGLISH, NullTranslations())
_installed = _UNTRANSLATED
_is_suspended = ContextVar("is_suspended", default=False)


def install_language(language: Language, catalogue: NullTranslations) -> None:
    """Make `language` that of this process, with the translations in `catalogue`."""
    global _installed
    _installed = (language, catalogue)


def current_language() -> Language:
    return _active()[0]


@contextmanager
def in_english() -> Iterator[None]:
    """Suspend translation in this thread, for text that must be the same in every language."""
    token = _is_suspended.set(True)
    try:
        yield
    finally:
        _is_suspended.reset(token)


def tr(text: str, context: str = "") -> str:
    """`text` in the user's language. A `context` tells apart two meanings of the same words."""
    if not text:
        # The translation of the empty string is the catalogue's header.
        return text
    catalogue = _active()[1]
    return catalogue.pgettext(context, text) if context else catalogue.gettext(text)


def tr_plural(singular: str, plural: str, count: float) -> str:
    """The form of a text that the user's language takes with `count`, which may be a fraction."""
    if not math.isfinite(count):
        count = 2
    elif count != int(count):
        # gettext takes whole numbers. Below 2, a fraction takes the form that 0 does.
        count = 0 if count < 2 else math.ceil(count)
    return _active()[1].ngettext(singular, plural, int(count))


def tr_model(text: str) -> str:
    """A text of a model file, which is translated only if a built-in model has the same."""
    return tr(text, MODEL_CONTEXT)


def tr_disease(name: str) -> str:
    """Like tr_model, for the disease at the start of a sentence."""
    return tr(name, DISEASE_CONTEXT)


def tr_lesson(text: str) -> str:
    """A text of a lesson, which is translated only if a built-in lesson has the same."""
    return tr(text, LESSON_CONTEXT)


def capitalised(text: str) -> str:
    """`text` with a capital first letter. Unlike str.capitalize, it leaves the rest alone."""
    return text[:1].upper() + text[1:]


def uncapitalised(label: str) -> str:
    """`label` as it stands inside a sentence. An abbreviation such as ITN keeps its capitals."""
    return label if label[1:2].isupper() else label[:1].lower() + label[1:]


def _active() -> tuple[Language, NullTranslations]:
    return _UNTRANSLATED if _is_suspended.get() else _installed
