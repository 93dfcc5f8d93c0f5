"""Loading a language's catalogue, which is a gettext PO file."""

import io
from functools import cache
from gettext import GNUTranslations, NullTranslations
from pathlib import Path

from malaria_desktop.files.catalogue import RESOURCES
from malaria_desktop.model.language import ENGLISH, LANGUAGES, install_language
from malaria_desktop.model.messages import Message

TRANSLATIONS = RESOURCES / "translations"


def catalogue_path(code: str) -> Path:
    return TRANSLATIONS / f"{code}.po"


def set_language(code: str) -> None:
    """Make the language with this code that of every text that is made from now on."""
    install_language(LANGUAGES[code], compiled_catalogue(code))


def in_each_language(message: Message) -> dict[str, str]:
    """A message that has no arguments, in each language but English, by the language's code."""
    codes = (code for code in LANGUAGES if code != ENGLISH.code)
    return {code: compiled_catalogue(code).gettext(message.template) for code in codes}


@cache
def compiled_catalogue(code: str) -> NullTranslations:
    """A language's translations. Compiled here, so that there is no MO file to go stale."""
    if code == ENGLISH.code:
        return NullTranslations()
    # Imported here, so that English does not wait for it.
    import polib

    entries = polib.pofile(str(catalogue_path(code)), encoding="utf-8")
    return GNUTranslations(io.BytesIO(entries.to_binary()))
