"""The dock's list of interventions: add one, set its coverage and times, or remove it."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from malaria_desktop.gui.panels.control_row import ControlRow
from malaria_desktop.gui.state.controls import (
    DEFAULT_COVERAGE,
    DEFAULT_FACTOR,
    INTERVENTION_GROUPS,
    intervention_controls,
    intervention_title,
)
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.rich_text import escape_mnemonics
from malaria_desktop.gui.theme.symbols import plain_name
from malaria_desktop.gui.widgets.basics import Button, plain_label, row
from malaria_desktop.gui.widgets.menus import menu_button
from malaria_desktop.model.forcing import Scaling
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import DRUG_ROUND, Measure, Scenario, measure_labels

# A new intervention starts and ends at these shares of the run, rounded to a few digits.
_START_SHARE = 0.4
_END_SHARE = 0.75
_TIME_DIGITS = 2


def control_structure(scenario: Scenario) -> object:
    """A value that changes whenever the scenario needs a different set of controls."""
    return (
        scenario.model,
        [measure.name for measure in scenario.measures],
        [scaling.parameter for scaling in scenario.scalings],
    )


def add_intervention_button(store: Store) -> Button:
    """A button whose menu adds one of the model's measures, or a scaling of a parameter."""

    def fill(menu: QMenu) -> None:
        model = store.scenario.model
        for name, text in measure_labels(model).items():
            menu.addAction(escape_mnemonics(text), partial(_add_intervention, store, name))
        if model.parameters:
            submenu = QMenu(tr("Scale a parameter"), menu)
            menu.addMenu(submenu)
            for parameter in model.parameters:
                add = partial(_add_intervention, store, parameter.name, scaled=True)
                submenu.addAction(escape_mnemonics(plain_name(parameter)), add)

    return menu_button(tr("Add an intervention"), fill)


def intervention_widgets(store: Store) -> list[QWidget]:
    """For each intervention in turn: a heading, its effect if it is a measure, and its rows."""
    scenario = store.scenario
    widgets: list[QWidget] = []
    for group in INTERVENTION_GROUPS:
        for index, intervention in enumerate(getattr(scenario, group)):
            title = intervention_title(scenario.model, intervention)
            widgets.append(_heading(title, partial(_remove_intervention, store, group, index)))
            if isinstance(intervention, Measure):
                effect = _effect_text(scenario.model, intervention.name)
                widgets.append(plain_label(effect, wrap=True, muted=True))
            controls = intervention_controls(scenario, group, index)
            widgets += [ControlRow(store, control) for control in controls]
    return widgets


def _heading(title: str, remove: Callable[[], None]) -> QWidget:
    remove_button = Button("", remove, "close", tr("Remove {name}").format(name=title))
    remove_button.setFlat(True)
    label = plain_label(title, wrap=True, heading=True)
    heading = QWidget()
    heading.setLayout(row(label, remove_button, stretch=label))
    return heading


def _effect_text(model: Model, name: str) -> str:
    if name == DRUG_ROUND:
        return tr(
            "Assumed: every infected person whom it reaches is cured at once, "
            "and is susceptible again."
        )
    return tr(model.interventions[name].effect)


def _add_intervention(store: Store, name: str, scaled: bool = False) -> None:
    """Add the measure called `name` or, if `scaled`, a scaling of the parameter called `name`."""
    scenario = store.scenario
    start = _round_time(_START_SHARE * scenario.until)
    end = _round_time(_END_SHARE * scenario.until)
    with store.report_errors(tr("The intervention was not added: {reason}")):
        if scaled:
            scaling = Scaling(name, DEFAULT_FACTOR, start, end)
            store.set_scenario(replace(scenario, scalings=(*scenario.scalings, scaling)))
        else:
            end = math.inf if name == DRUG_ROUND else end
            measure = Measure(name, DEFAULT_COVERAGE, start, end)
            store.set_scenario(replace(scenario, measures=(*scenario.measures, measure)))


def _round_time(time: float) -> float:
    return float(f"{time:.{_TIME_DIGITS}g}")


def _remove_intervention(store: Store, group: str, index: int) -> None:
    interventions = getattr(store.scenario, group)
    remaining = interventions[:index] + interventions[index + 1 :]
    with store.report_errors(tr("Without it, {reason}")):
        store.set_scenario(replace(store.scenario, **{group: remaining}))
