"""The sentences that more than one part of the window says. Those that tell of trouble have a place for the reason."""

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
