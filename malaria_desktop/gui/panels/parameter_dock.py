"""The dock beside the views, in which the user sets the scenario's values."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDockWidget, QFrame, QScrollArea, QVBoxLayout, QWidget

from malaria_desktop.gui.panels.control_row import ControlRow
from malaria_desktop.gui.panels.drivers import driver_widgets
from malaria_desktop.gui.panels.interventions import (
    add_intervention_button,
    intervention_widgets,
)
from malaria_desktop.gui.state.controls import (
    RUN_LENGTH,
    control_structure,
    controls_of,
    season_controls,
    with_first_season,
)
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.symbols import title_of
from malaria_desktop.gui.widgets.basics import Button, plain_label
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.inference.parameter_groups import Group, Topic, parameter_groups
from malaria_desktop.model.language import tr, tr_model
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario

_DOCK_WIDTH = 18.5  # In text heights.
_MAX_UNGROUPED = 7  # Parameters.


class Section(QWidget):
    """A collapsible column of widgets, under a heading that opens and closes it."""

    def __init__(self, title: str, is_open: bool = False) -> None:
        super().__init__()
        self.heading = Button(title, icon_name="right")
        self.heading.setProperty("heading", True)
        self.heading.setFlat(True)
        self.heading.setCheckable(True)
        self._body = QWidget()
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        self._layout.addWidget(self.heading)
        self._layout.addWidget(self._body)
        self.heading.toggled.connect(self._show_or_hide_body)
        self.heading.setChecked(is_open)
        self._show_or_hide_body()

    def set_widgets(self, widgets: list[QWidget]) -> None:
        """Replace the contents, deleting the old ones. An empty section is hidden."""
        body = QWidget()
        column = QVBoxLayout(body)
        column.setContentsMargins(4, 0, 0, 4)
        column.setSpacing(2)
        for widget in widgets:
            column.addWidget(widget)
        self._layout.replaceWidget(self._body, body)
        self._body.hide()
        self._body.deleteLater()
        self._body = body
        self.setVisible(bool(widgets))
        self._show_or_hide_body()

    def _show_or_hide_body(self) -> None:
        is_open = self.heading.isChecked()
        self._body.setVisible(is_open)
        self.heading.set_icon_name("down" if is_open else "right")


class GroupHeading(QWidget):
    """The title of a group of rows, with a rule under it."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.label = plain_label(title, wrap=True, heading=True, muted=True)
        rule = QFrame(frameShape=QFrame.Shape.HLine, frameShadow=QFrame.Shadow.Plain)
        rule.setFixedHeight(1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 4, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.label)
        layout.addWidget(rule)


class ParameterDock(QDockWidget):
    """A dock of controls for parameters, starting values, seasons, interventions and run length.

    Its rows are rebuilt whenever the model, or the list of interventions or drivers, changes.
    """

    def __init__(self, store: Store) -> None:
        super().__init__(tr("Parameters"))
        self._store = store
        self._model: Model | None = None
        self._was_seasonal = False
        self._structure: object = None
        self.rows: dict[str, ControlRow] = {}
        """By control key."""
        self.sections = {
            "parameters": Section(tr("Parameters"), is_open=True),
            "start": Section(tr("Starting values")),
            "seasons": Section(tr("Seasons")),
            "interventions": Section(tr("Interventions")),
            "run": Section(tr("Run", "heading"), is_open=True),
        }
        self.setObjectName("parameters")
        self.setFeatures(QDockWidget.DockWidgetFeature.DockWidgetClosable)
        self.setTitleBarWidget(QWidget())  # An empty widget removes the title bar.
        self._scroll_area = _scrolling_column(self.sections.values())
        self.setWidget(self._scroll_area)
        store.scene_changed.connect(self._refresh)
        store.appearance_changed.connect(self._update_width)
        self._update_width()
        self._refresh()

    def set_blank(self, blank: bool) -> None:
        """Hide or show the controls. The dock keeps its place."""
        if content := self._scroll_area.widget():
            content.setVisible(not blank)

    def sizeHint(self) -> QSize:
        return QSize(self._scroll_area.minimumWidth(), super().sizeHint().height())

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _update_width(self) -> None:
        self._scroll_area.setMinimumWidth(round(_DOCK_WIDTH * self._store.appearance.size))

    def _refresh(self) -> None:
        scenario = self._store.scenario
        # Once it has been built, a hidden dock waits for showEvent.
        if self.isHidden() and self._model:
            return
        if scenario.model is not self._model:
            self._build_model_sections(scenario.model)
        if control_structure(scenario) != self._structure:
            self._structure = control_structure(scenario)
            self._build_seasons(scenario)
            self._build_interventions(scenario)
            self._set_tab_order()
        if scenario.model.parameters:
            index = scenario.model.parameter_index[scenario.first_season.parameter]
            self.season_parameter.setCurrentIndex(index)
        seasonal = bool(scenario.regime.active_seasons or scenario.drivers)
        if seasonal and not self._was_seasonal:
            self.sections["seasons"].heading.setChecked(True)
        self._was_seasonal = seasonal

    def _build_model_sections(self, model: Model) -> None:
        self._model = model
        controls = controls_of(model)
        self.rows = {
            key: ControlRow(self._store, control, with_duration=True)
            for key, control in controls.items()
        }
        self.sections["parameters"].set_widgets(self._parameter_widgets(model))
        self.sections["start"].set_widgets([self.rows[state.name] for state in model.states])
        self.sections["run"].set_widgets([self.rows[RUN_LENGTH]])

    def _parameter_widgets(self, model: Model) -> list[QWidget]:
        """The parameters' rows, which in a long list are grouped under headings."""
        groups = parameter_groups(model) if len(model.parameters) > _MAX_UNGROUPED else {}
        if len(groups) <= 1:
            return [self.rows[each.name] for each in model.parameters]
        widgets: list[QWidget] = []
        for group, parameters in groups.items():
            widgets.append(GroupHeading(_group_title(group)))
            widgets += [self.rows[each.name] for each in parameters]
        return widgets

    def _build_seasons(self, scenario: Scenario) -> None:
        parameters = scenario.model.parameters
        self.season_parameter = RichComboBox(
            tr("The parameter that varies with the seasons"), self._set_season_parameter
        )
        self.season_parameter.set_items((title_of(each), each.name) for each in parameters)
        rows = [ControlRow(self._store, control) for control in season_controls(scenario)]
        widgets = [*driver_widgets(self._store), self.season_parameter, *rows]
        self._fill_section("seasons", widgets if parameters else [])
        for parameter in parameters:
            self.rows[parameter.name].setEnabled(parameter.name not in scenario.driven_means)

    def _build_interventions(self, scenario: Scenario) -> None:
        self.add_intervention = add_intervention_button(self._store)
        widgets = [*intervention_widgets(self._store), self.add_intervention]
        can_intervene = bool(scenario.parameters or scenario.model.cure_targets)
        self._fill_section("interventions", widgets if can_intervene else [])
        if scenario.has_interventions:
            self.sections["interventions"].heading.setChecked(True)

    def _fill_section(self, name: str, widgets: list[QWidget]) -> None:
        """Replace a section's widgets, and their entries in `rows`."""
        section = self.sections[name]
        self.rows = {key: row for key, row in self.rows.items() if not section.isAncestorOf(row)}
        self.rows |= {each.control.key: each for each in widgets if isinstance(each, ControlRow)}
        section.set_widgets(widgets)

    def _set_tab_order(self) -> None:
        """Make Tab go down the dock.

        Qt puts new widgets at the end of the order, which would put every heading before any row.
        """
        tab_stops = [
            widget
            for section in self.sections.values()
            for widget in section.findChildren(QWidget)
            if widget.focusPolicy() & Qt.FocusPolicy.TabFocus and widget.window() is self.window()
        ]
        for earlier, later in pairwise(tab_stops):
            QWidget.setTabOrder(earlier, later)

    def _set_season_parameter(self, parameter: str) -> None:
        scenario = self._store.scenario
        try:
            season = replace(scenario.first_season, parameter=parameter)
            self._store.set_scenario(with_first_season(scenario, season))
        except InputError as error:
            warning = tr("The season was not moved: {reason}").format(reason=error)
            self._store.warning_posted.emit(warning)
            self._refresh()


def _group_title(group: Group) -> str:
    if isinstance(group, str):
        # The only population of a model may have no name.
        return tr_model(group) or tr("Population")
    titles = {
        Topic.TRANSMISSION: tr("Transmission"),
        Topic.SHARED: tr("Shared by populations"),
        Topic.OTHER: tr("Other parameters"),
    }
    return titles[group]


def _scrolling_column(sections: Iterable[Section]) -> QScrollArea:
    content = QWidget()
    column = QVBoxLayout(content)
    column.setContentsMargins(6, 4, 6, 4)
    column.setSpacing(0)
    for section in sections:
        column.addWidget(section)
    column.addStretch(1)
    area = QScrollArea(widgetResizable=True)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    return area
