"""Bring the gettext catalogues up to date with the English texts, and list what is wrong in them.

With language codes as arguments, it does only those.
"""

import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import polib
from translatable_texts import CITATION, Text, all_texts

from malaria_desktop.files.text import write_bytes
from malaria_desktop.files.translations import TRANSLATIONS, catalogue_path
from malaria_desktop.model.language import ENGLISH, LANGUAGES

TEMPLATE = TRANSLATIONS / "malaria-desktop.pot"
TRANSLATED = [code for code in LANGUAGES if code != ENGLISH.code]

_LINE_WIDTH = 100
# A text that many models share names only the first few.
_MAX_REFERENCES = 3
_METADATA = {
    "Project-Id-Version": "Malaria Desktop",
    "MIME-Version": "1.0",
    "Content-Type": "text/plain; charset=UTF-8",
    "Content-Transfer-Encoding": "8bit",
}
# A field of str.format, or a conversion of the % operator as argparse uses it.
_PLACEHOLDER = re.compile(r"\{\w*\}|%(?:\(\w+\))?[sr]\b")
_MNEMONIC = re.compile(r"&\w")
# A number, with any spaces or commas between its thousands.
_ENGLISH_NUMBER = re.compile(r"\d+(?:[ ,]\d{3}(?!\d))*(?:\.\d+)?")
_TRANSLATED_NUMBER = re.compile(r"\d+(?:\s\d{3}(?!\d))*(?:[.,]\d+)?")


def template_of(texts: Iterable[Text]) -> polib.POFile:
    """A catalogue with one untranslated entry for each distinct text and context."""
    uses: dict[tuple[str, str], list[Text]] = {}
    for text in texts:
        uses.setdefault((text.context, text.text), []).append(text)
    template = polib.POFile(wrapwidth=_LINE_WIDTH)
    template.metadata = dict(_METADATA)
    template.extend(_entry(each) for each in uses.values())
    return template


def _entry(uses: Sequence[Text]) -> polib.POEntry:
    first = uses[0]
    # No line numbers, which would change with every edit of the source.
    sources = list(dict.fromkeys(use.source for use in uses))[:_MAX_REFERENCES]
    entry = polib.POEntry(
        msgid=first.text,
        msgctxt=first.context or None,
        comment=first.comment,
        occurrences=[(source, "") for source in sources],
    )
    if plural := max(use.plural for use in uses):
        entry.msgid_plural = plural
        entry.msgstr_plural = {0: "", 1: ""}
    if re.search(r"\{\w+\}", first.text):
        entry.flags.append("python-brace-format")
    if first.limit:
        entry.flags.append(f"max-length:{first.limit}")
    return entry


def updated(catalogue: polib.POFile, template: polib.POFile) -> polib.POFile:
    """The entries of `template` with the translations of `catalogue`.

    Translations that are no longer used stay at the end as obsolete entries, to copy from.
    """
    old = {_key(entry): entry for entry in catalogue}
    result = polib.pofile(str(template), wrapwidth=_LINE_WIDTH)
    result.header, result.metadata = catalogue.header, catalogue.metadata
    for entry in result:
        if previous := old.pop(_key(entry), None):
            entry.msgstr, entry.msgstr_plural = previous.msgstr, previous.msgstr_plural
            entry.tcomment = previous.tcomment
            if previous.fuzzy:
                entry.flags.append("fuzzy")
    for entry in old.values():
        if entry.msgstr or any(entry.msgstr_plural.values()):
            entry.obsolete = True
            result.append(entry)
    return result


def problems(catalogue: polib.POFile, template: polib.POFile) -> Iterator[str]:
    """A line for each text of `template` whose translation is missing or does not match it."""
    entries = {_key(entry): entry for entry in catalogue if entry.translated()}
    for wanted in template:
        entry = entries.get(_key(wanted))
        if entry is None:
            yield f"not translated: {wanted.msgid!r}"
            continue
        for translation in entry.msgstr_plural.values() or [entry.msgstr]:
            if problem := _mismatch(wanted, translation):
                yield f"{problem}: {wanted.msgid!r} -> {translation!r}"


def _mismatch(entry: polib.POEntry, translation: str) -> str:
    english = entry.msgid
    if set(_PLACEHOLDER.findall(english)) != set(_PLACEHOLDER.findall(translation)):
        return "the placeholders differ"
    if _stray_braces(english) != _stray_braces(translation):
        return "the braces differ"
    if len(_MNEMONIC.findall(english)) != len(_MNEMONIC.findall(translation)):
        return "a menu's & is missing or extra"
    limits = [int(flag.partition(":")[2]) for flag in entry.flags if flag.startswith("max-length")]
    if limits and len(translation) > limits[0]:
        return f"longer than {limits[0]} characters"
    # Only a model's or a lesson's text states results. The rest may quote what is to be typed.
    is_resource = entry.occurrences[0][0].startswith("resources/")
    if is_resource and entry.comment != CITATION and not _has_same_numbers(english, translation):
        return "the numbers or their decimal marks differ"
    return ""


def _stray_braces(text: str) -> Counter[str]:
    return Counter(re.findall("[{}]", _PLACEHOLDER.sub("", text)))


def _has_same_numbers(english: str, translation: str) -> bool:
    """Whether each number of `english` is in `translation`, with a decimal comma."""
    wanted = {
        re.sub("[ ,]", "", each).replace(".", ",") for each in _ENGLISH_NUMBER.findall(english)
    }
    return wanted <= {re.sub(r"\s", "", each) for each in _TRANSLATED_NUMBER.findall(translation)}


def _key(entry: polib.POEntry) -> tuple[str, str, str]:
    return entry.msgctxt or "", entry.msgid, entry.msgid_plural


def main(codes: Sequence[str]) -> int:
    """Write the template and the catalogues, print their problems, and return the exit status."""
    template = template_of(all_texts())
    write_bytes(TEMPLATE, str(template).encode())
    found = []
    for code in codes or TRANSLATED:
        path = catalogue_path(code)
        catalogue = updated(polib.pofile(str(path)), template)
        write_bytes(path, str(catalogue).encode())
        found += [f"{path.name}: {problem}" for problem in problems(catalogue, template)]
    print(*found, f"{len(template)} texts, {len(found)} problems.", sep="\n")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
