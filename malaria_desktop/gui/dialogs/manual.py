"""The pages of the lecturer's manual: their order, their titles and their translations."""

import re
from pathlib import Path

from malaria_desktop.files.catalogue import MANUAL
from malaria_desktop.files.text import read_text
from malaria_desktop.model.language import current_language

PAGES = (
    "first-lecture", "lessons", "teaching", "presenting", "own-model", "data", "fitting", "models",
    "glossary", "model-files", "files", "command-line", "installing",
)  # fmt: skip
"""The names of the pages, in reading order."""


def page_path(name: str) -> Path:
    """A page's file in the current language, or else in English."""
    translated = MANUAL / f"{name}.{current_language().code}.md"
    return translated if translated.is_file() else MANUAL / f"{name}.md"


def page_title(name: str) -> str:
    first_line = read_text(page_path(name)).partition("\n")[0]
    return first_line.lstrip("# ").strip()


def anchor_of(heading: str) -> str:
    """What follows # in a link to a heading, by GitHub's rule."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def is_manual_complete() -> bool:
    """Whether every page, and every picture that it shows, is installed."""
    if not all(page_path(name).is_file() for name in PAGES):
        return False
    text = "".join(read_text(page_path(name)) for name in PAGES)
    return all((MANUAL / picture).is_file() for picture in re.findall(r"\((images/.+?)\)", text))
