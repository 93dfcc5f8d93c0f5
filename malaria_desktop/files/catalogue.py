"""The built-in models, and the folder that holds the program's resources."""

import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from malaria_desktop.files.model_file import parse_model
from malaria_desktop.files.text import read_text
from malaria_desktop.files.toml.table import Table
from malaria_desktop.model.errors import error_context, unknown_name_error
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model

_PACKAGE = Path(__file__).resolve().parent.parent
# Inside the package once installed; beside it in a checkout.
RESOURCES = (
    _PACKAGE / "resources" if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent / "resources"
)
MANUAL = RESOURCES.parent / "docs"
ICON = RESOURCES / "icons" / "malaria-desktop.svg"


@cache
def model_ids() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in (RESOURCES / "models").glob("*.toml")))


@cache
def built_in(identifier: str) -> Model:
    if identifier not in model_ids():
        raise unknown_name_error(Message("model"), identifier, model_ids())
    path = RESOURCES / "models" / f"{identifier}.toml"
    with error_context(path.name):
        return parse_model(read_text(path), identifier)


@dataclass(frozen=True)
class ModelEntry:
    id: str
    name: str
    family: str


@cache
def model_listing() -> list[ModelEntry]:
    """In teaching order. The first one opens with the program."""
    heads = {name: _head(RESOURCES / "models" / f"{name}.toml") for name in model_ids()}
    ordered = sorted(heads.items(), key=lambda entry: entry[1].number("order", math.inf))
    return [
        ModelEntry(name, head.text("name", name), head.text("family", "")) for name, head in ordered
    ]


def built_in_models() -> list[Model]:
    return [built_in(listed.id) for listed in model_listing()]


def is_built_in(model: Model) -> bool:
    return model.id in model_ids() and built_in(model.id) is model


def built_in_lessons() -> dict[Path, str]:
    """Their titles, in teaching order."""
    paths = sorted((RESOURCES / "lessons").glob("*.malaria"))
    return {path: _head(path).text("title") for path in paths}


def _head(path: Path) -> Table:
    """The keys above the first table. Reading every file whole would slow the start."""
    return Table.parse(read_text(path).partition("\n[")[0])
