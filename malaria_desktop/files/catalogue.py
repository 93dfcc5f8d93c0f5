"""The built-in models and lessons, and the folder that holds the program's resources."""

import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from malaria_desktop.files.model_file import parse_model
from malaria_desktop.files.text import read_text
from malaria_desktop.files.toml.table import Table
from malaria_desktop.model.errors import NameKind, error_context, unknown_name_error
from malaria_desktop.model.model import Model

_PACKAGE = Path(__file__).resolve().parent.parent
# The resources are inside the package once it is installed, and beside it in a checkout.
_RESOURCE_ROOT = _PACKAGE if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent
RESOURCES = _RESOURCE_ROOT / "resources"
MANUAL = RESOURCES.parent / "docs"
ICON = RESOURCES / "icons" / "malaria-desktop.svg"


@cache
def model_ids() -> tuple[str, ...]:
    """The ids of the built-in models, in alphabetical order."""
    return tuple(sorted(path.stem for path in (RESOURCES / "models").glob("*.toml")))


@cache
def built_in(identifier: str) -> Model:
    """The built-in model with this id. Raises InputError if there is none."""
    if identifier not in model_ids():
        raise unknown_name_error(NameKind.MODEL, identifier, model_ids())
    path = _model_path(identifier)
    with error_context(path.name):
        return parse_model(read_text(path), identifier)


@dataclass(frozen=True)
class ModelEntry:
    """What a menu needs to know about a built-in model."""

    id: str
    name: str
    family: str
    teaches: str


@cache
def model_listing() -> list[ModelEntry]:
    """The built-in models in teaching order, without loading them. The first opens at the start."""
    heads = {identifier: _read_head(_model_path(identifier)) for identifier in model_ids()}
    ordered = sorted(heads, key=lambda identifier: heads[identifier].number("order", math.inf))
    return [_model_entry(identifier, heads[identifier]) for identifier in ordered]


def built_in_models() -> list[Model]:
    """Load every built-in model, in teaching order."""
    return [built_in(entry.id) for entry in model_listing()]


def is_built_in(model: Model) -> bool:
    """Whether it is the built-in model itself, and not another model with the same id."""
    return model.id in model_ids() and built_in(model.id) is model


@dataclass(frozen=True)
class LessonEntry:
    """What a lecturer needs to know to choose a built-in lesson."""

    path: Path
    title: str
    aim: str
    minutes: float
    prerequisites: str


def lesson_listing() -> list[LessonEntry]:
    """The built-in lessons in teaching order, without loading them."""
    paths = sorted((RESOURCES / "lessons").glob("*.malaria"), key=_lesson_order)
    heads = {path: _read_head(path) for path in paths}
    return [
        LessonEntry(
            path,
            head.text("title"),
            head.text("aim", ""),
            head.number("minutes", 0),
            head.text("prerequisites", ""),
        )
        for path, head in heads.items()
    ]


def built_in_lessons() -> dict[Path, str]:
    """The title of each built-in lesson by its path, in teaching order."""
    return {entry.path: entry.title for entry in lesson_listing()}


def _lesson_order(path: Path) -> tuple[float, str]:
    """By the number that a file's name begins with, and after those by name."""
    number = path.stem.partition("-")[0]
    return int(number) if number.isdecimal() else math.inf, path.stem


def _model_path(identifier: str) -> Path:
    return RESOURCES / "models" / f"{identifier}.toml"


def _model_entry(identifier: str, head: Table) -> ModelEntry:
    return ModelEntry(
        identifier, head.text("name", identifier), head.text("family", ""), head.text("teaches", "")
    )


def _read_head(path: Path) -> Table:
    """The keys above the first table. Parsing every file whole would slow the start."""
    return Table.parse(read_text(path).partition("\n[")[0])
