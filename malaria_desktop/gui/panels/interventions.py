"""The dock's list of interventions: add one, set its coverage and times, or remove it."""

import math
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from malaria_desktop.gui.panels.control_row import ControlRow
from malaria_desktop.gui.panels.controls import intervention_controls, intervention_title
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.rich_text import escape_mnemonics
from malaria_desktop.gui.theme.symbols import plain_name
from malaria_desktop.gui.widgets.basics import Button, plain_label, row
from malaria_desktop.gui.widgets.menus import menu_button
from malaria_desktop.model.forcing import Scaling
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import DRUG_ROUND, Measure, Scenario, measure_names


def control_structure(scenario: Scenario) -> object:
    """What decides which controls there are."""
    return (
        scenario.model,
        [each.name for each in scenario.measures],
        [each.parameter for each in scenario.scalings],
    )


def add_button(store: Store) -> Button:
    def fill(menu: QMenu) -> None:
        model = store.scenario.model
        for name, text in measure_names(model).items():
            menu.addAction(escape_mnemonics(text), partial(_add, store, name))
        if model.parameters:
            scale = QMenu(tr("Scale a parameter"), menu)
            menu.addMenu(scale)
            for parameter in model.parameters:
                scale.addAction(
                    escape_mnemonics(plain_name(parameter)),
                    partial(_add, store, parameter.name, scaled=True),
                )

    return menu_button(tr("Add an intervention"), fill)


def intervention_widgets(store: Store) -> list[QWidget]:
    scenario, widgets = store.scenario, list[QWidget]()
    for group in ("measures", "scalings"):
        for index, item in enumerate(getattr(scenario, group)):
            title = intervention_title(scenario.model, item)
            remove = Button(
                "",
                partial(_remove, store, group, index),
                "close",
                tr("Remove {name}").format(name=title),
            )
            remove.setFlat(True)
            heading, label = QWidget(), plain_label(title, wrap=True, heading=True)
            heading.setLayout(row(label, remove, stretch=label))
            widgets.append(heading)
            if isinstance(item, Measure):
                widgets.append(
                    plain_label(_effect(scenario.model, item.name), wrap=True, muted=True)
                )
            widgets += [
                ControlRow(store, control)
                for control in intervention_controls(scenario, group, index)
            ]
    return widgets


def _effect(model: Model, name: str) -> str:
    if name == DRUG_ROUND:
        return tr(
            "Assumed: every infected person whom it reaches is cured at once, and is susceptible again."
        )
    return tr(model.interventions[name].effect)


def _add(store: Store, name: str, scaled: bool = False) -> None:
    scenario = store.scenario
    start, end = (float(f"{share * scenario.until:.2g}") for share in (0.4, 0.75))
    with store.report_errors(tr("The intervention was not added: {reason}")):
        if scaled:
            store.set_scenario(
                replace(scenario, scalings=(*scenario.scalings, Scaling(name, 0.5, start, end)))
            )
        else:
            measure = Measure(name, 0.8, start, math.inf if name == DRUG_ROUND else end)
            store.set_scenario(replace(scenario, measures=(*scenario.measures, measure)))


def _remove(store: Store, group: str, index: int) -> None:
    items = getattr(store.scenario, group)
    with store.report_errors(tr("Without it, {reason}")):
        store.set_scenario(replace(store.scenario, **{group: items[:index] + items[index + 1 :]}))
