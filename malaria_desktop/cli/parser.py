"""The command line's grammar (docs/command-line.md)."""

import argparse
from typing import NoReturn

from malaria_desktop import __version__
from malaria_desktop.cli.options import add_scenario_options
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr

PROGRAM = "malaria-desktop"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(tr("{problem}; see '{command} --help'.").format(problem=message, command=self.prog))


def parse_arguments(arguments: list[str]) -> argparse.Namespace:
    # No abbreviations: one that works today would break when a later flag shares its first letters.
    parser = _Parser(
        prog=PROGRAM,
        description=tr("Teach how malaria spreads. With no command, the window opens."),
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"{PROGRAM} {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    command("models", tr("list the built-in models and their presets"))

    run = command("run", tr("simulate a model and write the results"))
    add_scenario_options(run)
    run.add_argument("--until", metavar="T", help=tr("the run's length"))
    run.add_argument("--step", metavar="DT", help=tr("the time between rows"))
    run.add_argument("--csv", metavar="PATH", help=tr("where to write the table; - is standard output"))
    run.add_argument("--decimal-comma", action="store_true", help=tr("write semicolons and decimal commas"))

    analyse = command("analyse", tr("give R0, its sensitivity and the equilibria"))
    add_scenario_options(analyse)
    analyse.add_argument("--json", action="store_true", help=tr("write JSON"))
    return parser.parse_args(arguments)
