"""The dock's list of the parameters that follow a table."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.panels.control_row import ControlRow
from malaria_desktop.gui.panels.interventions import removable_heading
from malaria_desktop.gui.state.controls import lag_control
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.symbols import plain_name
from malaria_desktop.gui.widgets.basics import plain_label
from malaria_desktop.model.language import tr


def driver_widgets(store: Store) -> list[QWidget]:
    """For each driver in turn: a heading, what it does to its parameter, and its lag."""
    scenario = store.scenario
    widgets: list[QWidget] = []
    for index, driver in enumerate(scenario.drivers):
        name = plain_name(scenario.model.quantities[driver.parameter])
        title = tr("{name} follows {column}").format(name=name, column=driver.column.label)
        if driver.by_shape:
            text = tr("It rises and falls in proportion. Its slider sets its mean.")
        else:
            text = tr("It takes the table's values. Its slider shows their mean.")
        widgets += [
            removable_heading(title, partial(_remove_driver, store, index)),
            plain_label(text, wrap=True, muted=True),
            ControlRow(store, lag_control(scenario, index)),
        ]
    return widgets


def _remove_driver(store: Store, index: int) -> None:
    drivers = store.scenario.drivers
    with store.report_errors(tr("Without it, {reason}")):
        store.set_scenario(replace(store.scenario, drivers=drivers[:index] + drivers[index + 1 :]))
