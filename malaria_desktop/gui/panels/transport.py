"""Play, pause, step, scrub and speed."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.plots.time_axis import DAYS_PER_YEAR, in_years, time_label
from malaria_desktop.gui.state.playback import SPEEDS
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.rich_text import text_width, tooltip
from malaria_desktop.gui.widgets.basics import Button, plain_label, row
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.gui.widgets.slider import Slider
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_number


class Transport(QWidget):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store, playback = store, store.playback
        self.play = Button(tr("Play"), playback.toggle, "play", tr("Play or pause (Space)"))
        self.play.setProperty("primary", True)
        self.back = Button("", lambda: playback.step(-1), "back", tr("Step back"))
        self.forward = Button("", lambda: playback.step(1), "forward", tr("Step forward"))
        self.scrubber = Slider(store, tr("Time"))
        self.scrubber.rounded = False
        self.clock = plain_label()
        self.speed = RichComboBox(tr("Speed"), lambda text: playback.set_speed(float(text)))
        self.flatten = Button(
            tr("Apply from the start"),
            lambda: store.set_scenario(replace(store.scenario, earlier=())),
        )
        self.flatten.setToolTip(
            tooltip(
                tr("Values changed during play act from that moment. Use them for the whole run.")
            )
        )
        for button in (self.back, self.forward):
            button.setAutoRepeat(True)
            button.setFlat(True)
        widgets = (
            self.play,
            self.back,
            self.forward,
            self.scrubber,
            self.clock,
            self.speed,
            self.flatten,
        )
        self.setLayout(row(*widgets, stretch=self.scrubber, margin=8))
        self.scrubber.picked.connect(playback.seek)
        self.scrubber.sliderPressed.connect(playback.pause)
        playback.moved.connect(self._show_time)
        for signal in (playback.changed, store.scene_changed, store.appearance_changed):
            signal.connect(self._refresh)
        self._state: object = None
        self._refresh()

    def _refresh(self) -> None:
        playback, scenario, size = (
            self._store.playback,
            self._store.scenario,
            self._store.appearance.size,
        )
        state = (
            playback.playing,
            playback.speed,
            scenario.model,
            scenario.until,
            bool(scenario.earlier),
            size,
            in_years(self._store.scene),
        )
        if state == self._state:
            return
        self._state = state
        self.play.setText(tr("Pause") if playback.playing else tr("Play"))
        self.play.set_picture("pause" if playback.playing else "play")
        self.speed.set_items(((f"{speed:g}×", str(speed)) for speed in SPEEDS), str(playback.speed))
        self.flatten.setVisible(bool(scenario.earlier))
        # Fixed widths keep the scrubber still, and spare the window a new layout at every frame.
        self.play.setFixedWidth(
            round(max(text_width((w,), size, True) for w in (tr("Play"), tr("Pause"))) + 2.8 * size)
        )
        self.clock.setFixedSize(
            round(text_width((self._clock_text(scenario.until),), size) + size), 2 * size
        )
        self._show_time()

    def _show_time(self) -> None:
        playback = self._store.playback
        self.scrubber.show_value(playback.now, 0.0, playback.until)
        self.clock.setText(self._clock_text(playback.now))

    def _clock_text(self, time: float) -> str:
        scenario = self._store.scenario
        if in_years(self._store.scene):
            now, end = (
                f"{time / DAYS_PER_YEAR:.1f}",
                format_number(scenario.until / DAYS_PER_YEAR, 3),
            )
            return tr("year {now} of {end}").format(now=now, end=end)
        return tr("{now} of {end}").format(
            now=time_label(scenario.model, time), end=format_number(scenario.until)
        )
