"""The Dynamics view: time series beside the phase portrait."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QMenu, QWidget

from malaria_desktop.gui.plots.figure import LEGEND, Figure, PanelFactory
from malaria_desktop.gui.plots.layout import split
from malaria_desktop.gui.plots.legend import Legend, dashed_comparisons
from malaria_desktop.gui.plots.portrait import X_ZOOM, Y_ZOOM, Portrait
from malaria_desktop.gui.plots.series import derived_title, groups_for, plottable_derived
from malaria_desktop.gui.plots.time_plot import TimePlot
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.symbols import plain_name, state_label, symbol_of
from malaria_desktop.gui.views.view import View
from malaria_desktop.gui.widgets.basics import Button, plain_label
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.gui.widgets.menus import add_option, menu_button
from malaria_desktop.model.language import tr

PORTRAIT = "portrait"
_TIME_SHARE = 0.55


class DynamicsFigure(Figure):
    animated = True

    def panel_factories(self, frame: Frame) -> Mapping[str, PanelFactory]:
        panels: dict[str, PanelFactory] = dict.fromkeys(groups_for(frame), TimePlot)
        if (len(frame.model.states) > 1 and frame.display.with_portrait) or not panels:
            panels[PORTRAIT] = Portrait
        return panels | {LEGEND: Legend} if dashed_comparisons(frame) else panels

    def prepare(self) -> None:
        stack = self._stack()
        for plot in stack:
            plot.lowest, plot.highest = plot is stack[-1], plot is stack[0]

    def arrange(self, rect: QRectF) -> None:
        stack, portrait = self._stack(), self.panels.get(PORTRAIT)
        if isinstance(legend := self.panels.get(LEGEND), Legend):
            height = legend.height_for(rect.width())
            legend.place(QRectF(rect.left(), rect.top(), rect.width(), height))
            rect = rect.adjusted(0, height, 0, 0)
        left = rect
        if stack and portrait:
            left, rect = split(rect, _TIME_SHARE, down=rect.width() < rect.height())
            # The curves' names must not run into the portrait's axis title.
            left = left.adjusted(0, 0, -0.5 * portrait.appearance.size, 0)
        if portrait:
            portrait.place(rect)
        if not stack:
            return
        # Shared margins put each day at the same place in every plot.
        margins = (
            max(plot.left_margin for plot in stack),
            max(plot.wanted_right_margin(left.width()) for plot in stack),
        )
        fixed = [2 * plot.appearance.size + plot.bottom_margin for plot in stack]
        per_weight = (left.height() - sum(fixed)) / sum(plot.series_group.weight for plot in stack)
        top = left.top()
        for plot, margin in zip(stack, fixed, strict=True):
            plot.left_margin, plot.right_margin = margins
            height = int(margin + per_weight * plot.series_group.weight)
            plot.place(QRectF(left.left(), top, left.width(), height))
            top += height

    def _stack(self) -> list[TimePlot]:
        return [panel for panel in self.panels.values() if isinstance(panel, TimePlot)]


class DynamicsView(View):
    figure_type = DynamicsFigure

    def make_controls(self) -> list[QWidget | None]:
        store = self.store
        self._shown: object = None
        self.series = menu_button(tr("Series"), self._fill_series)
        self.units = RichComboBox(
            tr("Counts or shares"), lambda kind: store.update_display(shares=kind == "shares")
        )
        self.scale = RichComboBox(
            tr("Linear or log scale"), lambda kind: store.update_display(log=kind == "log")
        )
        self.fit = Button(tr("Fit axes"), store.fit_axes, name=tr("Fit the axes to the curves"))
        self.across = RichComboBox(
            tr("The state across the portrait"), partial(self._choose_axis, 0), letters=7
        )
        self.up = RichComboBox(
            tr("The state up the portrait"), partial(self._choose_axis, 1), letters=7
        )
        self.portrait = menu_button(tr("Portrait"), self._fill_portrait)
        self._against = plain_label(tr("against"), muted=True)
        return [
            self.series,
            self.units,
            self.scale,
            self.fit,
            None,
            self.up,
            self._against,
            self.across,
            self.portrait,
        ]

    def refresh_controls(self) -> None:
        model, display = self.store.scenario.model, self.store.scene.display
        if (model, display) == self._shown:
            return
        self._shown = model, display
        self.units.set_items(
            [(tr("Counts"), "counts"), (tr("Shares"), "shares")],
            "shares" if display.shares else "counts",
        )
        self.units.setEnabled(any(population.size for population in model.populations))
        self.scale.set_items(
            [(tr("Linear"), "linear"), (tr("Log"), "log")], "log" if display.log else "linear"
        )
        states = [(symbol_of(state), state.name) for state in model.states]
        self.across.set_items(states, display.portrait[0])
        self.up.set_items(states, display.portrait[1])
        self.portrait.setVisible(len(states) > 1)
        for widget in (self.across, self.up, self._against):
            widget.setVisible(len(states) > 1 and display.with_portrait)

    def _choose_axis(self, axis: int, name: str) -> None:
        display = self.store.scene.display
        pair = list(display.portrait)
        if pair[1 - axis] == name:
            pair.reverse()
        pair[axis] = name
        zoom = {key: span for key, span in display.zoom.items() if key not in (X_ZOOM, Y_ZOOM)}
        self.store.update_display(portrait=tuple(pair), zoom=zoom)

    def _add_switch(self, menu: QMenu, text: str, field: str, enabled: bool = True) -> None:
        is_on = getattr(self.store.scene.display, field)
        add_option(
            menu,
            text,
            is_on and enabled,
            partial(self.store.update_display, **{field: not is_on}),
            enabled,
        )

    def _fill_series(self, menu: QMenu) -> None:
        model, display, show = (
            self.store.scenario.model,
            self.store.scene.display,
            self.store.update_display,
        )
        for state in model.states:
            text = state_label(model, state) or plain_name(state)
            add_option(
                menu,
                text,
                state.name not in display.hidden,
                partial(show, hidden=display.hidden ^ {state.name}),
            )
        self._add_switch(menu, tr("Population totals"), "totals")
        menu.addSeparator()
        for series in plottable_derived(model):
            is_on = series.name == display.derived
            add_option(
                menu,
                derived_title(model, series)[0],
                is_on,
                partial(show, derived="" if is_on else series.name),
            )
        menu.addSeparator()
        self._add_switch(menu, tr("Equilibrium levels"), "levels")
        self._add_switch(menu, tr("Time in years"), "years", model.time_unit == "day")

    def _fill_portrait(self, menu: QMenu) -> None:
        planar = len(self.store.scenario.model.states) == 2
        self._add_switch(menu, tr("Show the portrait"), "with_portrait")
        self._add_switch(menu, tr("Nullclines"), "nullclines", planar)
        self._add_switch(menu, tr("Flow arrows"), "arrows", planar)
        self._add_switch(menu, tr("Equilibrium at negative values"), "negative", planar)
        menu.addSeparator()
        clear = menu.addAction(
            tr("Clear the added trajectories"), lambda: self.store.update_display(trajectories=())
        )
        clear.setEnabled(bool(self.store.scene.display.trajectories))
        menu.addAction(tr("Click the portrait to add one; drag the start to move it")).setEnabled(
            False
        )
