"""The playback controls below the views."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.plots.time_axis import clock_label
from malaria_desktop.gui.state.playback import SPEEDS
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.rich_text import text_width, tooltip
from malaria_desktop.gui.widgets.basics import Button, plain_label, row
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.gui.widgets.slider import Slider
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_number

# The clock is as wide as the longest of this many readings.
_CLOCK_SAMPLES = 12


class Transport(QWidget):
    """A bar of playback controls: play and step buttons, a time slider, a clock and the speed."""

    use_changed = Signal()
    """`in_use` has changed."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._shown_state: object = None
        self.in_use = False
        """Whether there is a playhead, or a change made during play that can still be applied."""
        playback = store.playback
        self.play = Button(tr("Play"), playback.toggle, "play", tr("Play or pause (Space)"))
        self.play.setProperty("primary", True)
        self.back = Button("", lambda: playback.step(-1), "back", tr("Step back"))
        self.forward = Button("", lambda: playback.step(1), "forward", tr("Step forward"))
        for button in (self.back, self.forward):
            button.setAutoRepeat(True)
            button.setFlat(True)
        self.scrubber = Slider(tr("Time"), store.appearance)
        self.scrubber.rounded = False
        self.clock = plain_label()
        self.speed = RichComboBox(tr("Speed"), lambda text: playback.set_speed(float(text)))
        self.apply_from_start = Button(tr("Apply from the start"), self._apply_from_start)
        tip = tr("Values changed during play act from that moment. Use them for the whole run.")
        self.apply_from_start.setToolTip(tooltip(tip))
        left = (self.play, self.back, self.forward)
        right = (self.clock, self.speed, self.apply_from_start)
        self.setLayout(row(*left, self.scrubber, *right, stretch=self.scrubber, margin=8))
        self._connect_signals()
        self._refresh()

    def _connect_signals(self) -> None:
        store = self._store
        playback = store.playback
        self.scrubber.value_picked.connect(playback.seek)
        self.scrubber.drag_started.connect(store.begin_drag)
        self.scrubber.drag_started.connect(playback.pause)
        self.scrubber.drag_ended.connect(store.end_drag)
        store.appearance_changed.connect(self._refresh_appearance)
        playback.moved.connect(self._show_time)
        for signal in (playback.changed, store.scene_changed, store.appearance_changed):
            signal.connect(self._refresh)
        for signal in (playback.moved, store.scene_changed, store.drag_ended):
            signal.connect(self._update_use)

    def _update_use(self) -> None:
        store = self._store
        in_use = store.playback.time is not None or bool(store.scenario.earlier)
        # The bar must not vanish under a pointer that drags its slider to the end.
        if in_use != self.in_use and (in_use or not store.dragging):
            self.in_use = in_use
            self.use_changed.emit()

    def _apply_from_start(self) -> None:
        self._store.set_scenario(replace(self._store.scenario, earlier=()))

    def _refresh_appearance(self) -> None:
        self.scrubber.set_appearance(self._store.appearance)

    def _refresh(self) -> None:
        playback = self._store.playback
        scenario = self._store.scenario
        state = (
            playback.playing,
            playback.speed,
            scenario.model,
            scenario.until,
            bool(scenario.earlier),
            self._store.appearance.size,
            clock_label(self._store.scene, scenario.until),
        )
        if state == self._shown_state:
            return
        self._shown_state = state
        self.play.setText(tr("Pause") if playback.playing else tr("Play"))
        self.play.set_icon_name("pause" if playback.playing else "play")
        speeds = [(f"{format_number(speed)}×", str(speed)) for speed in SPEEDS]
        self.speed.set_items(speeds, str(playback.speed))
        self.apply_from_start.setVisible(bool(scenario.earlier))
        self._set_fixed_widths()
        self._show_time()

    def _set_fixed_widths(self) -> None:
        """Size the play button and the clock for their longest texts.

        This keeps the scrubber still, and spares the window a new layout at every frame.
        """
        size = self._store.appearance.size
        play_width = max(text_width((text,), size, True) for text in (tr("Play"), tr("Pause")))
        icon_and_padding = 2.8 * size
        self.play.setFixedWidth(round(play_width + icon_and_padding))
        scene = self._store.scene
        # A date is not always longest at the end.
        times = np.linspace(0, scene.scenario.until, _CLOCK_SAMPLES).tolist()
        clock_width = max(text_width((clock_label(scene, time),), size) for time in times)
        self.clock.setFixedSize(round(clock_width + size), 2 * size)

    def _show_time(self) -> None:
        playback = self._store.playback
        self.scrubber.show_value(playback.now, 0.0, playback.until)
        self.clock.setText(clock_label(self._store.scene, playback.now))
