"""The built-in models, and the folder that holds the program's resources."""

from functools import cache
from pathlib import Path

from malaria_desktop.files.model_file import parse_model
from malaria_desktop.files.table import Table
from malaria_desktop.files.text import read_text
from malaria_desktop.model.errors import located, unknown
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model

_PACKAGE = Path(__file__).resolve().parent.parent
# Inside the package once installed; beside it in a checkout.
RESOURCES = _PACKAGE / "resources" if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent / "resources"
MANUAL = RESOURCES.parent / "docs"
ICON = RESOURCES / "icons" / "malaria-desktop.svg"


@cache
def model_ids() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in (RESOURCES / "models").glob("*.toml")))


@cache
def built_in(identifier: str) -> Model:
    if identifier not in model_ids():
        raise unknown(tr("model"), identifier, model_ids())
    path = RESOURCES / "models" / f"{identifier}.toml"
    with located(path.name):
        return parse_model(read_text(path), identifier)


def built_in_models() -> list[Model]:
    """In teaching order. The first one opens with the program."""
    return sorted(map(built_in, model_ids()), key=lambda model: model.order)


def is_built_in(model: Model) -> bool:
    return model.id in model_ids() and built_in(model.id) is model


def built_in_lessons() -> dict[Path, str]:
    """Their titles, in teaching order."""
    paths = sorted((RESOURCES / "lessons").glob("*.malaria"))
    return {path: Table.parse(read_text(path)).text("title") for path in paths}
