"""The dock of parameters, starting values, seasons and run length, built from whichever model is shown."""

from dataclasses import replace
from itertools import pairwise

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDockWidget, QScrollArea, QVBoxLayout, QWidget

from malaria_desktop.gui.panels.control_row import ControlRow
from malaria_desktop.gui.panels.controls import (
    RUN_LENGTH,
    SEASON_KEYS,
    controls_of,
    with_first_season,
)
from malaria_desktop.gui.panels.interventions import (
    add_button,
    control_structure,
    intervention_widgets,
)
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.symbols import title_of
from malaria_desktop.gui.widgets.basics import Button
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario

DOCK_WIDTH = 18.5
"""In text sizes."""


class Section(QWidget):
    """A heading that folds away what is under it."""

    def __init__(self, title: str, is_open: bool = False) -> None:
        super().__init__()
        self.heading = Button(title, picture="right")
        self.heading.setProperty("heading", True)
        self.heading.setFlat(True)
        self.heading.setCheckable(True)
        self._body = QWidget()
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        self._layout.addWidget(self.heading)
        self._layout.addWidget(self._body)
        self.heading.toggled.connect(self._fold)
        self.heading.setChecked(is_open)
        self._fold()

    def fill(self, widgets: list[QWidget]) -> None:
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
        self._fold()

    def _fold(self) -> None:
        self._body.setVisible(self.heading.isChecked())
        self.heading.set_picture("down" if self.heading.isChecked() else "right")


class ParameterDock(QDockWidget):
    def __init__(self, store: Store) -> None:
        super().__init__(tr("Parameters"))
        self._store = store
        self._model: Model | None = None
        self._seasonal = False
        self._shape: object = None
        self.rows: dict[str, ControlRow] = {}
        self.sections = {
            "parameters": Section(tr("Parameters"), is_open=True),
            "start": Section(tr("Starting values")),
            "seasons": Section(tr("Seasons")),
            "interventions": Section(tr("Interventions")),
            "run": Section(tr("Run"), is_open=True),
        }
        self.setObjectName("parameters")
        self.setFeatures(QDockWidget.DockWidgetFeature.DockWidgetClosable)
        self.setTitleBarWidget(QWidget())
        content = QWidget()
        column = QVBoxLayout(content)
        column.setContentsMargins(6, 4, 6, 4)
        column.setSpacing(0)
        for section in self.sections.values():
            column.addWidget(section)
        column.addStretch(1)
        self.scroller = QScrollArea(widgetResizable=True)
        self.scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.scroller.setWidget(content)
        self.setWidget(self.scroller)
        store.scene_changed.connect(self._refresh)
        store.appearance_changed.connect(self._resize)
        self._resize()
        self._refresh()

    def sizeHint(self) -> QSize:
        return QSize(self.scroller.minimumWidth(), super().sizeHint().height())

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _resize(self) -> None:
        self.scroller.setMinimumWidth(round(DOCK_WIDTH * self._store.appearance.size))

    def _refresh(self) -> None:
        scenario = self._store.scenario
        if self.isHidden() and self._model:
            return
        if scenario.model is not self._model:
            self._build(scenario.model)
        if control_structure(scenario) != self._shape:
            self._build_interventions(scenario)
        if scenario.model.parameters:
            self.season_target.setCurrentIndex(
                scenario.model.parameter_index[scenario.first_season.parameter]
            )
        seasonal = bool(scenario.regime.active_seasons)
        if seasonal and not self._seasonal:
            self.sections["seasons"].heading.setChecked(True)
        self._seasonal = seasonal

    def _build(self, model: Model) -> None:
        self._model = model
        self.rows = {
            key: ControlRow(self._store, control) for key, control in controls_of(model).items()
        }
        self.season_target = RichComboBox(
            tr("The parameter that varies with the seasons"), self._move_season
        )
        self.season_target.set_items(
            (title_of(parameter), parameter.name) for parameter in model.parameters
        )
        seasons = (
            [self.season_target, *(self.rows[key] for key in SEASON_KEYS)]
            if model.parameters
            else []
        )
        self.sections["parameters"].fill(
            [self.rows[parameter.name] for parameter in model.parameters]
        )
        self.sections["start"].fill([self.rows[state.name] for state in model.states])
        self.sections["seasons"].fill(seasons)
        self.sections["run"].fill([self.rows[RUN_LENGTH]])

    def _build_interventions(self, scenario: Scenario) -> None:
        self._shape, section = control_structure(scenario), self.sections["interventions"]
        self.add_intervention, widgets = add_button(self._store), intervention_widgets(self._store)
        self.rows = {key: each for key, each in self.rows.items() if not section.isAncestorOf(each)}
        self.rows |= {each.control.key: each for each in widgets if isinstance(each, ControlRow)}
        section.fill(
            [*widgets, self.add_intervention]
            if scenario.parameters or scenario.model.cure_targets
            else []
        )
        if scenario.controlled:
            section.heading.setChecked(True)
        self._order_tabs()

    def _order_tabs(self) -> None:
        """New widgets join the end of the Tab order, which would put every heading before any row."""
        stops = [
            widget
            for section in self.sections.values()
            for widget in section.findChildren(QWidget)
            if widget.focusPolicy() & Qt.FocusPolicy.TabFocus and widget.window() is self.window()
        ]
        for earlier, later in pairwise(stops):
            QWidget.setTabOrder(earlier, later)

    def _move_season(self, parameter: str) -> None:
        scenario = self._store.scenario
        try:
            self._store.set_scenario(
                with_first_season(scenario, replace(scenario.first_season, parameter=parameter))
            )
        except InputError as error:
            self._store.warning_posted.emit(
                tr("The season was not moved: {reason}").format(reason=error)
            )
            self._refresh()
