"""The Dynamics view: time series beside the phase portrait."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QMenu, QWidget

from malaria_desktop.gui.plots.figure import PanelFactory
from malaria_desktop.gui.plots.layout import split
from malaria_desktop.gui.plots.portrait import X_ZOOM, Y_ZOOM, Portrait
from malaria_desktop.gui.plots.series import derived_title, groups_for, plottable_derived
from malaria_desktop.gui.plots.time_axis import can_show_calendar, can_show_years
from malaria_desktop.gui.plots.time_figure import TimeFigure
from malaria_desktop.gui.plots.time_plot import TimePlot
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.symbols import plain_name, state_label, symbol_of
from malaria_desktop.gui.views.view import View
from malaria_desktop.gui.widgets.basics import Button
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.gui.widgets.menus import add_option, menu_button
from malaria_desktop.gui.widgets.sentences import sentence_widgets
from malaria_desktop.model.language import tr

PORTRAIT = "portrait"
"""The key of the phase portrait among the figure's panels."""

# The share of the figure that the time plots take when there is also a portrait.
_TIME_SHARE = 0.55
# In text sizes: a long caption or several sliders leave a presented figure less height than this.
_CRAMPED_HEIGHT = 29.5
# The combo boxes for the portrait's axes may be squeezed to this many characters.
_AXIS_LETTERS = 7


class DynamicsFigure(TimeFigure):
    """A stack of time plots and the phase portrait, under a legend for any comparison runs."""

    def panel_factories(self, frame: Frame) -> Mapping[str, PanelFactory]:
        panels: dict[str, PanelFactory] = dict.fromkeys(groups_for(frame), TimePlot)
        wants_portrait = len(frame.model.states) > 1 and frame.display.with_portrait
        if wants_portrait or not panels:
            panels[PORTRAIT] = Portrait
        return panels | self.legend_factory(frame)

    def arrange(self, rect: QRectF) -> None:
        rect = self.place_legend(rect)
        plots = self.time_plots
        for plot in plots:
            is_low = rect.height() < _CRAMPED_HEIGHT * plot.appearance.size
            plot.cramped = plot.appearance.compact and is_low
        portrait = self.panels.get(PORTRAIT)
        plots_rect = portrait_rect = rect
        if plots and portrait:
            plots_rect, portrait_rect = split(rect, _TIME_SHARE, down=rect.width() < rect.height())
            # The curves' names must not run into the portrait's axis title.
            gap = 0 if portrait.appearance.compact else 0.5 * portrait.appearance.size
            plots_rect = plots_rect.adjusted(0, 0, -gap, 0)
        if portrait:
            portrait.place(portrait_rect)
        self.stack_time_plots(plots_rect)


class DynamicsView(View):
    """The view of the run over time, with controls for the series, the scales and the portrait."""

    figure_type = DynamicsFigure

    def make_controls(self) -> list[QWidget | None]:
        store = self.store
        self._refreshed_for: object = None
        """The model and the display options that the controls show."""
        self.series = menu_button(tr("Series"), self._fill_series_menu)
        self.units = RichComboBox(
            tr("Counts or shares"), lambda kind: store.update_display(shares=kind == "shares")
        )
        self.scale = RichComboBox(
            tr("Linear or log scale"), lambda kind: store.update_display(log=kind == "log")
        )
        self.fit = Button(tr("Fit axes"), store.fit_axes, name=tr("Fit the axes to the curves"))
        self.x_state = self._axis_combo_box(tr("The state across the portrait"), axis=0)
        self.y_state = self._axis_combo_box(tr("The state up the portrait"), axis=1)
        self.portrait = menu_button(tr("Portrait"), self._fill_portrait_menu)
        self._portrait_axes = sentence_widgets(
            tr("{y} against {x}"), y=self.y_state, x=self.x_state
        )
        time_controls = [self.series, self.units, self.scale, self.fit]
        return [*time_controls, None, *self._portrait_axes, self.portrait]

    def refresh_controls(self) -> None:
        model = self.store.scenario.model
        display = self.store.scene.display
        if (model, display) == self._refreshed_for:
            return
        self._refreshed_for = model, display
        units = [(tr("Counts"), "counts"), (tr("Shares"), "shares")]
        self.units.set_items(units, "shares" if display.shares else "counts")
        self.units.setEnabled(any(population.size for population in model.populations))
        scales = [(tr("Linear"), "linear"), (tr("Log"), "log")]
        self.scale.set_items(scales, "log" if display.log else "linear")
        states = [(symbol_of(state), state.name) for state in model.states]
        self.x_state.set_items(states, display.portrait[0])
        self.y_state.set_items(states, display.portrait[1])
        self.portrait.setVisible(len(states) > 1)
        for widget in self._portrait_axes:
            widget.setVisible(len(states) > 1 and display.with_portrait)

    def _axis_combo_box(self, name: str, axis: int) -> RichComboBox:
        return RichComboBox(name, partial(self._set_portrait_axis, axis), letters=_AXIS_LETTERS)

    def _set_portrait_axis(self, axis: int, state: str) -> None:
        """Put `state` on axis 0 (x) or 1 (y). If it is on the other axis, the two swap."""
        display = self.store.scene.display
        states = list(display.portrait)
        if states[1 - axis] == state:
            states.reverse()
        states[axis] = state
        zoom = {key: span for key, span in display.zoom.items() if key not in (X_ZOOM, Y_ZOOM)}
        self.store.update_display(portrait=tuple(states), zoom=zoom)

    def _add_toggle(self, menu: QMenu, text: str, field: str, enabled: bool = True) -> None:
        """Add a checkable item for a boolean field of the scene's Display."""
        is_on = getattr(self.store.scene.display, field)
        toggle = partial(self.store.update_display, **{field: not is_on})
        add_option(menu, text, is_on and enabled, toggle, enabled)

    def _fill_series_menu(self, menu: QMenu) -> None:
        model = self.store.scenario.model
        display = self.store.scene.display
        for state in model.states:
            text = state_label(model, state) or plain_name(state)
            toggle = partial(self.store.update_display, hidden=display.hidden ^ {state.name})
            add_option(menu, text, state.name not in display.hidden, toggle)
        self._add_toggle(menu, tr("Population totals"), "totals")
        menu.addSeparator()
        for series in plottable_derived(model):
            is_on = series.name == display.derived
            toggle = partial(self.store.update_display, derived="" if is_on else series.name)
            add_option(menu, derived_title(model, series)[0], is_on, toggle)
        menu.addSeparator()
        self._add_toggle(menu, tr("Equilibrium levels"), "levels")
        self._add_toggle(menu, tr("Time in years"), "years", enabled=can_show_years(model))
        has_calendar = can_show_calendar(self.store.scene)
        self._add_toggle(menu, tr("Months, years and dates"), "calendar", enabled=has_calendar)

    def _fill_portrait_menu(self, menu: QMenu) -> None:
        planar = self.store.scenario.model.is_planar
        self._add_toggle(menu, tr("Show the portrait"), "with_portrait")
        self._add_toggle(menu, tr("Nullclines"), "nullclines", enabled=planar)
        self._add_toggle(menu, tr("Flow arrows"), "arrows", enabled=planar)
        self._add_toggle(menu, tr("Equilibrium at negative values"), "negative", enabled=planar)
        menu.addSeparator()
        clear = menu.addAction(
            tr("Clear the added trajectories"), lambda: self.store.update_display(trajectories=())
        )
        clear.setEnabled(bool(self.store.scene.display.trajectories))
        hint = menu.addAction(tr("Click the portrait to add one; drag the start to move it"))
        hint.setEnabled(False)
