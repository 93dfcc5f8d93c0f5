"""The command line's grammar (docs/command-line.md)."""

import argparse
import os
from pathlib import Path
from typing import NoReturn

from malaria_desktop import __version__
from malaria_desktop.cli.argparse_texts import translate_argparse
from malaria_desktop.cli.option_syntax import VARY_SYNTAX
from malaria_desktop.cli.options import add_scenario_options
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import LANGUAGES, tr
from malaria_desktop.model.messages import Message

PROGRAM = "malaria-desktop"
PICTURE_KINDS = ("png", "svg", "pdf", "gif")
"""The picture formats that `run` can write, each with a flag of the same name."""


class _Parser(argparse.ArgumentParser):
    """An argument parser that raises InputError instead of printing its usage and exiting."""

    def error(self, message: str) -> NoReturn:
        raise InputError(
            Message("{problem}; see '{command} --help'.", problem=message, command=self.prog)
        )


def take_language(arguments: list[str]) -> tuple[str | None, list[str]]:
    """The code after --language, wherever that stands, and the other arguments.

    It is read first, since the help and the errors of the rest must be in that language.
    """
    parser = _Parser(prog=PROGRAM, add_help=False, allow_abbrev=False)
    _add_language_option(parser)
    options, others = parser.parse_known_args(arguments)
    return options.language, others


def parse_arguments(arguments: list[str]) -> argparse.Namespace:
    """Parse the command line, or raise InputError.

    In the result, `command` is None for the window, which opens on `file` if there is one.
    """
    translate_argparse()
    description = tr(
        "Teach how malaria spreads. With no command the window opens, on a FILE if one is named."
    )
    # No abbreviations: one would stop working as soon as a new flag shared its first letters.
    parser = _Parser(prog=PROGRAM, description=description, allow_abbrev=False)
    parser.set_defaults(file=None)
    parser.add_argument("--version", action="version", version=f"{PROGRAM} {__version__}")
    _add_language_option(parser)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND | FILE")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        subparser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        _add_language_option(subparser)
        return subparser

    command("models", tr("list the built-in models and their presets"))
    _add_run_options(command("run", tr("simulate a model and write the results")))
    _add_analyse_options(command("analyse", tr("give R0, its sensitivity and the equilibria")))
    _add_sweep_options(command("sweep", tr("give R0 and the settled state over a grid of values")))
    _add_data_options(command("data", tr("show how a data file is understood")))
    _add_fit_options(command("fit", tr("fit values of a model to data")))
    handout = command("handout", tr("write a lesson as a PDF, with a page for each step"))
    handout.add_argument(
        "lesson", metavar="LESSON", help=tr("a lesson's file, or a built-in one's id")
    )
    handout.add_argument("--pdf", metavar="PATH", required=True, help=tr("where to write it"))
    command("selftest", tr("open the window and exercise every model, view and export"))
    desktop = command("desktop", tr("add or remove the Linux menu entry and file association"))
    desktop.add_argument("action", choices=("add", "remove"))
    if len(arguments) == 1 and arguments[0] not in commands.choices and _names_a_file(arguments[0]):
        return argparse.Namespace(command=None, file=Path(arguments[0]))
    return parser.parse_args(arguments)


def _names_a_file(text: str) -> bool:
    if text.startswith("-"):
        return False
    # Unlike Path.exists, os.path.exists never raises.
    return bool(Path(text).suffix) or os.path.exists(text)  # noqa: PTH110


def _add_language_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--language", choices=list(LANGUAGES), help=tr("the language of messages and pictures")
    )


def _add_run_options(parser: argparse.ArgumentParser) -> None:
    add_scenario_options(parser)
    parser.add_argument("--until", metavar="T", help=tr("the run's length"))
    parser.add_argument("--step", metavar="DT", help=tr("the time between rows"))
    _add_table_options(parser)
    for kind in PICTURE_KINDS:
        explanation = tr("where to write a {kind}").format(kind=kind.upper())
        parser.add_argument(f"--{kind}", metavar="PATH", help=explanation)
    _add_driver_table_options(parser)


def _add_analyse_options(parser: argparse.ArgumentParser) -> None:
    add_scenario_options(parser)
    _add_json_option(parser)
    _add_driver_table_options(parser)


def _add_sweep_options(parser: argparse.ArgumentParser) -> None:
    add_scenario_options(parser)
    parser.add_argument(
        "--vary",
        metavar=VARY_SYNTAX.usage,
        action="append",
        required=True,
        help=tr("what to vary, evenly"),
    )
    _add_table_options(parser)
    _add_driver_table_options(parser)


def _add_data_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("data", metavar="FILE", help=tr("a CSV, TSV or xlsx file"))
    _add_json_option(parser)
    _add_reading_options(parser)


def _add_fit_options(parser: argparse.ArgumentParser) -> None:
    add_scenario_options(parser)
    free_help = tr(
        "parameters, starting values, amplitude, peak, lag or reporting, with any bounds"
    )
    for flag, metavar, explanation in (
        ("--data", "FILE", tr("a CSV, TSV or xlsx file")),
        ("--column", "NAME", tr("the column of observed values")),
        ("--to", "NAME", tr("the state or derived series that they observe")),
        ("--free", "A,B=LOW:HIGH", free_help),
    ):
        parser.add_argument(flag, metavar=metavar, required=True, help=explanation)
    methods = ("least-squares", "poisson", "negative-binomial")
    parser.add_argument("--method", choices=methods, default=methods[0])
    parser.add_argument(
        "--values",
        choices=("per-period", "momentary"),
        help=tr("what new infections in the file are"),
    )
    parser.add_argument("--offset", metavar="T", help=tr("the model's time at the first row"))
    _add_json_option(parser)
    _add_reading_options(parser)


def _add_json_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help=tr("write JSON"))


def _add_driver_table_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", metavar="FILE", help=tr("the table that parameters follow"))
    _add_reading_options(parser)


def _add_table_options(parser: argparse.ArgumentParser) -> None:
    """Add the options of the commands that write a CSV table."""
    parser.add_argument(
        "--csv", metavar="PATH", help=tr("where to write the table; - is standard output")
    )
    parser.add_argument(
        "--decimal-comma", action="store_true", help=tr("write semicolons and decimal commas")
    )


def _add_reading_options(parser: argparse.ArgumentParser) -> None:
    """Add the options of the commands that read a data file."""
    parser.add_argument(
        "--time", metavar="NAME", default="", help=tr("the column that holds the time")
    )
    parser.add_argument(
        "--place", metavar="NAME", default="", help=tr("the place, in a file of many")
    )
    parser.add_argument(
        "--decimal", choices=("point", "comma"), default="", help=tr("the file's decimal mark")
    )
    parser.add_argument(
        "--dates",
        choices=("day-first", "month-first"),
        default="",
        help=tr("how to read 01/02/2020"),
    )
    parser.add_argument("--sheet", metavar="NAME", default="", help=tr("the workbook's sheet"))
    parser.add_argument(
        "--header", metavar="LINE", type=int, help=tr("the header's line, or 0 if there is none")
    )
    parser.add_argument(
        "--period",
        choices=("day", "week", "month", "year"),
        default="",
        help=tr("what each row covers"),
    )
    parser.add_argument(
        "--group-by",
        dest="sum_by",
        metavar="NAME",
        action="append",
        help=tr("a column that names the places; rows within each are added up"),
    )
    parser.add_argument(
        "--group-all",
        dest="sum_by",
        action="store_const",
        const=[],
        help=tr("add up all rows with the same time"),
    )
    parser.add_argument(
        "--rows",
        choices=("cases", "periods"),
        default="",
        help=tr("whether each row is one case, or one period"),
    )
    parser.add_argument(
        "--dashes", choices=("blank", "zero"), default="blank", help=tr("what a dash stands for")
    )
