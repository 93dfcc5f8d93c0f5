"""The options that make parameters follow the columns of a table."""

import argparse
from itertools import chain

from malaria_desktop.cli.data_command import read_data
from malaria_desktop.cli.option_syntax import DRIVE_SYNTAX
from malaria_desktop.files.data.driving import blank_warnings, column_of
from malaria_desktop.files.data.table import DataTable
from malaria_desktop.model.drivers import Driver
from malaria_desktop.model.errors import InputError, error_context
from malaria_desktop.model.messages import Message
from malaria_desktop.model.number_input import parse_number
from malaria_desktop.model.observations import unit_warnings
from malaria_desktop.model.scenario import Scenario


def with_drivers(scenario: Scenario, options: argparse.Namespace) -> Scenario:
    """The scenario with each parameter that the options name following its column."""
    table = read_data(options)
    driven = set[str]()
    for flag, texts in (("--drive", options.drive), ("--drive-shape", options.drive_shape)):
        for text in texts:
            with error_context(f"{flag} {text}"):
                name, source = DRIVE_SYNTAX.split(text)
                if name in driven:
                    raise InputError(
                        Message("a parameter can follow only one column; leave one out.")
                    )
                driven.add(name)
                heading, lag = _split_lag(source, table)
                column = column_of(table, heading, scenario.model)
                scenario = scenario.with_driver(Driver(name, column, flag != "--drive", lag))
    return scenario


def driver_warnings(scenario: Scenario, options: argparse.Namespace) -> tuple[Message, ...]:
    """What was left out or assumed in reading the table of --data."""
    table, model = read_data(options), scenario.model
    headings = (driver.column.label for driver in scenario.drivers)
    blanks = (blank_warnings(table, each) for each in headings if each in table.series)
    notes = (*table.left_out, *table.notes_for(model), *unit_warnings(table.unit, model))
    return (*notes, *chain.from_iterable(blanks))


def _split_lag(text: str, table: DataTable) -> tuple[str, float]:
    """The column and the lag in COLUMN[,LAG]. A column's name may itself hold a comma."""
    if text in table.series or text in table.errors or "," not in text:
        return text, 0.0
    column, _, lag = text.rpartition(",")
    return column.strip(), parse_number(lag)
