"""The manual against the program: its keys, its links, its examples and what ships."""

import ast
import re
import tomllib
from dataclasses import fields
from pathlib import Path

import pytest

from malaria_desktop.files import lesson_reader, model_file, model_quantities
from malaria_desktop.files.catalogue import MANUAL, built_in_lessons, model_ids
from malaria_desktop.files.preferences import Preferences
from malaria_desktop.files.toml.table import Table
from malaria_desktop.gui.dialogs.manual import PAGES, anchor_of
from malaria_desktop.gui.views.registry import view_titles
from malaria_desktop.model.scene import CALLOUT_PLACES

ROOT = MANUAL.parent
README = ROOT / "README.md"
CODE_BLOCK = re.compile(r"```\w*\n(.*?)```", re.DOTALL)


def text_of(name):
    return (MANUAL / f"{name}.md").read_text(encoding="utf-8")


def prose_of(path):
    return CODE_BLOCK.sub("", path.read_text(encoding="utf-8"))


def links_of(path):
    return re.findall(r"\]\(([^)\s]+)\)", prose_of(path))


def names_in(page):
    """The names that a page writes as code outside its examples, such as `[presets.NAME]`."""
    spans = re.findall(r"`([^`]+)`", prose_of(MANUAL / f"{page}.md"))
    return {span.strip("[]").split()[0].removesuffix(".NAME") for span in spans}


def strings_in(node):
    constants = (each.value for each in ast.walk(node) if isinstance(each, ast.Constant))
    return {value for value in constants if isinstance(value, str)}


def accepted_keys(module):
    """The keys that a reader gives to `check_keys`, directly or through a variable."""
    tree = ast.parse(Path(module.__file__).read_text(encoding="utf-8"))
    keys = set()
    for function in (node for node in tree.body if isinstance(node, ast.FunctionDef)):
        calls = [node for node in ast.walk(function) if isinstance(node, ast.Call)]
        checks = [call for call in calls if getattr(call.func, "attr", "") == "check_keys"]
        for argument in (argument for call in checks for argument in call.args):
            keys |= strings_in(argument)
            name = getattr(getattr(argument, "value", argument), "id", "")
            keys |= set(getattr(module, name, ()))
            for node in function.body:
                if isinstance(node, ast.Assign) and name in re.findall(
                    r"\w+", ast.unparse(node.targets[0])
                ):
                    is_literal = isinstance(node.value, ast.Tuple | ast.IfExp)
                    keys |= strings_in(node.value) if is_literal else set()
    return keys


def test_every_key_of_a_model_file_is_explained():
    keys = accepted_keys(model_file) | accepted_keys(model_quantities)
    assert {"cohort", "meaning", "infection"} <= keys
    # A season is the same in both kinds of file, and is explained once.
    season_keys = {"parameter", "amplitude", "period", "peak"}
    assert season_keys <= names_in("files")
    assert not {*keys, *model_quantities.ROLES} - season_keys - names_in("model-files")


def test_every_key_of_a_lesson_and_of_the_preferences_is_explained():
    keys = accepted_keys(lesson_reader)
    assert {"half_life", "factor", "calendar", "per_period"} <= keys
    preferences = (field.name for field in fields(Preferences))
    assert not {*keys, *preferences, *view_titles(), *CALLOUT_PLACES} - names_in("files")


def test_every_setting_of_a_view_is_explained():
    sources = (ROOT / "malaria_desktop" / "gui").rglob("*.py")
    code = "".join(path.read_text(encoding="utf-8") for path in sources)
    owners = "|".join([*view_titles(), "fit"])
    keys = set(re.findall(rf'(?:^[A-Z_]+ = "|f")((?:{owners})\.\w+)', code, re.MULTILINE))
    assert {"map.up", "fit.low", "stability.equilibrium"} <= keys
    assert not keys - names_in("files")


def test_every_model_and_lesson_is_listed():
    assert not set(model_ids()) - names_in("models")
    for path in built_in_lessons():
        assert path.stem in names_in("command-line")
        assert f"| {lesson_reader.open_lesson(path).title} |" in text_of("lessons")


def test_the_example_files_open():
    assert model_file.parse_model(CODE_BLOCK.findall(text_of("model-files"))[0], "example").infected
    assert lesson_reader.read_lesson(Table.parse(CODE_BLOCK.findall(text_of("files"))[0])).title


@pytest.mark.parametrize(
    "path", [README, *sorted(MANUAL.rglob("*.md"))], ids=lambda path: path.name
)
def test_no_link_or_picture_is_broken(path):
    for link in (link for link in links_of(path) if "://" not in link):
        name, _, anchor = link.partition("#")
        target = path.parent / name if name else path
        assert target.is_file(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose_of(target), re.MULTILINE)
            assert anchor in map(anchor_of, headings), link
        if path.parent == MANUAL:
            assert target.parent in (MANUAL, MANUAL / "images"), f"Help cannot open {link}"


def test_help_and_the_readme_list_every_page():
    assert {path.name.partition(".")[0] for path in MANUAL.glob("*.md")} == set(PAGES)
    english = (path for path in MANUAL.rglob("*.md") if path.suffixes == [".md"])
    assert {path.relative_to(ROOT).as_posix() for path in english} <= set(links_of(README))


def test_the_wheel_has_the_lecturers_pages_and_only_small_png_pictures():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    included = project["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]
    wanted = ["resources", "docs/images", *(f"docs/{path.name}" for path in MANUAL.glob("*.md"))]
    assert included == {name: f"malaria_desktop/{name}" for name in wanted}
    for picture in (MANUAL / "images").iterdir():
        assert picture.suffix == ".png"
        assert picture.stat().st_size < 110_000
