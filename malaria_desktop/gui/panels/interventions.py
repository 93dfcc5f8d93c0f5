"""The dock's list of interventions: add one, set its coverage and times, or remove it."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QMenu, QWidget

from malaria_desktop.gui.panels.control_row import ControlRow
from malaria_desktop.gui.state.intervention_controls import (
    DEFAULT_COVERAGE,
    DEFAULT_FACTOR,
    INTERVENTION_GROUPS,
    intervention_controls,
    intervention_title,
    with_intervention_changed,
)
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.rich_text import escape_mnemonics
from malaria_desktop.gui.theme.symbols import plain_name
from malaria_desktop.gui.widgets.basics import Button, plain_label, row
from malaria_desktop.gui.widgets.menus import menu_button
from malaria_desktop.model.interventions import (
    DRUG_ROUND,
    Measure,
    Override,
    Scaling,
    measure_labels,
)
from malaria_desktop.model.language import tr, tr_model
from malaria_desktop.model.model import Model

# A new intervention starts and ends at these shares of the run, rounded to a few digits.
_START_SHARE = 0.4
_END_SHARE = 0.75
_TIME_DIGITS = 2
# The first half-life and time between rounds are those of bed nets, in years. They are shortened
# to fit this many times into the rest of the run.
_HALF_LIFE_YEARS = 964 / 365
_ROUND_YEARS = 3.0
_TIMES_IN_RUN = 2


def add_intervention_button(store: Store) -> Button:
    """A button whose menu adds one of the model's measures, or a change of one parameter."""

    def fill(menu: QMenu) -> None:
        model = store.scenario.model
        for name, text in measure_labels(model).items():
            menu.addAction(escape_mnemonics(text), partial(_add_intervention, store, name))
        for kind, title in ((Scaling, tr("Scale a parameter")), (Override, tr("Set a parameter"))):
            if parameters := model.parameters_that_may_vary:
                submenu = QMenu(title, menu)
                menu.addMenu(submenu)
                for parameter in parameters:
                    add = partial(_add_intervention, store, parameter.name, kind)
                    submenu.addAction(escape_mnemonics(plain_name(parameter)), add)

    return menu_button(tr("Add an intervention"), fill)


def intervention_widgets(store: Store) -> list[QWidget]:
    """For each intervention in turn: a heading, its effect if it is a measure, and its rows."""
    scenario = store.scenario
    widgets: list[QWidget] = []
    for group in INTERVENTION_GROUPS:
        for index, intervention in enumerate(getattr(scenario, group)):
            title = intervention_title(scenario.model, intervention)
            widgets.append(
                removable_heading(title, partial(_remove_intervention, store, group, index))
            )
            if isinstance(intervention, Measure):
                effect = _effect_text(scenario.model, intervention.name)
                widgets.append(plain_label(effect, wrap=True, muted=True))
            controls = intervention_controls(scenario, group, index)
            widgets += [ControlRow(store, control) for control in controls]
            if isinstance(intervention, Measure):
                widgets.append(_timing_boxes(store, index))
    return widgets


def removable_heading(title: str, remove: Callable[[], None]) -> QWidget:
    """A heading with a button that removes what it heads."""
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
    return tr_model(model.interventions[name].effect)


def _timing_boxes(store: Store, index: int) -> QWidget:
    """The check boxes that make the measure at `index` wear out, and be repeated."""
    measure = store.scenario.measures[index]
    is_drug_round = measure.name == DRUG_ROUND

    def check_box(text: str, field: str, years: float) -> QCheckBox:
        box = QCheckBox(text)
        box.setChecked(math.isfinite(getattr(measure, field)))
        box.clicked.connect(lambda checked: _set_timing(store, index, field, checked * years))
        return box

    wanes = None if is_drug_round else check_box(tr("Wears out"), "half_life", _HALF_LIFE_YEARS)
    repeats = check_box(tr("Is repeated"), "every", 1.0 if is_drug_round else _ROUND_YEARS)
    # Coverage that never falls has nothing to restore.
    repeats.setEnabled(is_drug_round or measure.wanes or repeats.isChecked())
    boxes = QWidget()
    boxes.setLayout(row(*filter(None, (wanes, repeats)), None))
    return boxes


def _set_timing(store: Store, index: int, field: str, years: float) -> None:
    """Set a measure's half-life or interval to about `years`, or for 0 take it away."""
    scenario = store.scenario
    fields = {field: math.inf}
    if years:
        usual = years * scenario.model.year
        left = scenario.until - scenario.measures[index].start
        # In a short run the usual time would show nothing.
        time = usual if not 0 < left < _TIMES_IN_RUN * usual else _round_time(left / _TIMES_IN_RUN)
        fields = {field: time, "end": math.inf}
    with store.report_errors(tr("The intervention was not changed: {reason}")):
        store.set_scenario(with_intervention_changed(scenario, "measures", index, **fields))


def _add_intervention(store: Store, name: str, kind: type = Measure) -> None:
    """Add the measure called `name`, or a Scaling or an Override of the parameter of that name."""
    scenario = store.scenario
    start = _round_time(_START_SHARE * scenario.until)
    end = _round_time(_END_SHARE * scenario.until)
    with store.report_errors(tr("The intervention was not added: {reason}")):
        if kind is Measure:
            end = math.inf if name == DRUG_ROUND else end
            measure = Measure(name, DEFAULT_COVERAGE, start, end)
            store.set_scenario(replace(scenario, measures=(*scenario.measures, measure)))
        else:
            strength = DEFAULT_FACTOR * (scenario.values[name] if kind is Override else 1.0)
            scalings = (*scenario.scalings, kind(name, strength, start, end))
            store.set_scenario(replace(scenario, scalings=scalings))


def _round_time(time: float) -> float:
    return float(f"{time:.{_TIME_DIGITS}g}")


def _remove_intervention(store: Store, group: str, index: int) -> None:
    interventions = getattr(store.scenario, group)
    remaining = interventions[:index] + interventions[index + 1 :]
    with store.report_errors(tr("Without it, {reason}")):
        store.set_scenario(replace(store.scenario, **{group: remaining}))
