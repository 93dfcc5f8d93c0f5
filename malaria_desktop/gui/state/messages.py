"""Messages that more than one part of the window shows.

Those for errors are templates with a field for the {reason}, as Store.report_errors takes them.
"""

from pathlib import Path

from malaria_desktop.model.language import tr


def invalid_value() -> str:
    return tr("That value cannot be used: {reason}")


def not_opened() -> str:
    return tr("The file was not opened, and is untouched. {reason}")


def not_saved() -> str:
    return tr("Nothing was saved: {reason}")


def saved(path: Path) -> str:
    return tr("Saved {name}.").format(name=path.name)
