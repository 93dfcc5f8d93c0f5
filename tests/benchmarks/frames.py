"""From a change to the painted frame, in the real window at 1920 x 1080 in presentation mode."""

import gc
import time
from dataclasses import replace
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QEventLoop, QObject, QTimer

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.gui.app.application import prepare_application
from malaria_desktop.gui.app.main_window import MainWindow
from malaria_desktop.jobs.protocol import Job
from malaria_desktop.model.interventions import Measure
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis
from malaria_desktop.numerics.sweep import parameter_map
from tests.benchmarks import plain
from tests.support import COURSE_MODELS


class Watcher(QObject):
    """Ends a wait once `widget` has been painted while `ready()` holds."""

    def __init__(self, widget):
        super().__init__()
        self.loop, self.ready = QEventLoop(), lambda: False
        widget.installEventFilter(self)

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint and self.ready():
            self.loop.quit()
        return False

    def milliseconds(self, change, ready=lambda: True):
        began, self.ready = time.perf_counter(), ready
        change()
        self.loop.exec()
        return 1e3 * (time.perf_counter() - began)


def rest(seconds=0.6):
    loop = QEventLoop()
    QTimer.singleShot(int(1000 * seconds), loop.quit)
    loop.exec()


def drag(window, watcher, count=100, key="beta"):
    """The frames' times as a slider goes to and fro by 50 strides."""
    controls = window.dock if window.two_screens else window.talk_bar
    store, slider = window.store, controls.rows[key].slider
    low, stride = 470, 2
    if key != "beta":
        # About its present place. Shorter strides could round to the same value, and draw nothing.
        low, stride = min(max(slider.value() - 100, 0), slider.maximum() - 201), 4

    def is_current():
        frame = window.view.figure.frame
        return frame.scenario is store.scenario and frame.result.finished

    slider.setSliderDown(True)
    steps = [low + stride * abs(number % 100 - 50) + 1 for number in range(count)]
    times = [watcher.milliseconds(partial(slider.setValue, step), is_current) for step in steps]
    slider.setSliderDown(False)
    return times


def animate(window, watcher, scene):
    window.store.load(scene, 0.0)
    rest(1.5)
    while window.status.busy:
        rest(0.1)
    return [
        watcher.milliseconds(partial(window.store.playback.advance, 1 / 60)) for _ in range(240)
    ]


def plain_drag(width, size, count=15):
    view = pg.GraphicsLayoutWidget()
    view.setBackground("w")
    humans, mosquitoes, portrait = (
        view.addPlot(0, 0),
        view.addPlot(1, 0),
        view.addPlot(0, 1, rowspan=2),
    )
    curves = [
        plot.plot(pen=pg.mkPen(k, width=width), antialias=True)
        for k, plot in enumerate([humans] * 4 + [mosquitoes] * 3 + [portrait])
    ]
    view.setGeometry(0, 0, size.width(), size.height())
    view.show()
    rest()

    def change(beta):
        states = plain.solve(beta)
        for curve, values in zip(curves, states, strict=False):
            curve.setData(plain.TIMES, values)
        curves[-1].setData(states[2], states[6])

    watcher = Watcher(view.viewport())
    times = [
        watcher.milliseconds(partial(change, beta)) for beta in np.geomspace(0.026, 0.052, count)
    ]
    view.close()
    return times


def with_years(scene, years):
    until = years * scene.scenario.model.year
    return replace(scene, scenario=replace(scene.scenario, until=until))


def course_drags(window, watcher):
    """The frame rate of a drag on each course model, as a share of that on seir-sei."""
    cases = {
        name: (Scene.of(built_in(name)), built_in(name).biting)
        for name in ("seir-sei", *COURSE_MODELS)
    }
    cases["delay_length"] = (cases["delayed"][0], "n")
    for name in ("delayed", "temperature"):
        scene, key = cases[name]
        cases[f"{name}_seasonal"] = (scene.with_preset("seasonal"), key)
    nets = cases["nets"][0]
    rounds = (Measure("nets", 0.6, 730, half_life=964, every=1095),)
    worn = replace(nets.scenario, until=4380, measures=rounds)
    cases["nets_rounds"] = (replace(nets, scenario=worn), "measures 1 coverage")
    times = {name: [] for name in cases}
    for _ in range(3):
        for name, (scene, key) in cases.items():
            window.store.load(replace(scene, talk=(key,)))
            rest(1.0)
            times[name] += drag(window, watcher, 50, key)
    reference = np.median(times.pop("seir-sei"))
    return {f"drag_rate_{name}": reference / np.median(each) for name, each in times.items()}


def measure():
    prepare_application()
    scene = Scene.of(built_in("seir-sei"))
    window = MainWindow(scene)
    window.show()
    window.presenter.toggle()
    rest(1.5)
    gc.freeze()
    watcher, job_process = Watcher(window.view.figure.viewport()), window.store.job_process
    idle, busy, baseline = [], [], []
    case = Scenario.of(built_in("chitnis"))
    for _ in range(8):
        idle += drag(window, watcher)
        job_process.submit(
            Job.of(
                parameter_map,
                case,
                ParameterAxis.around(case, "sigma_v"),
                ParameterAxis.around(case, "gamma_h"),
                "prevalence",
                500,
            )
        )
        rest(0.5 if busy else 2)
        busy += drag(window, watcher)
        assert job_process.busy
        job_process.submit(None)
        baseline += plain_drag(window.store.appearance.line_width, window.size())
        rest()
    seasonal = scene.with_preset("seasonal")
    tenfold = replace(
        seasonal, scenario=replace(seasonal.scenario, until=10 * seasonal.scenario.until)
    )
    seasonal_drag, plain_run = [], []
    for _ in range(3):
        for case, times in ((with_years(seasonal, 10), seasonal_drag), (scene, plain_run)):
            window.store.load(case)
            rest(1.5)
            times += drag(window, watcher)
    playing, longer = [], []
    for _ in range(5):
        playing += animate(window, watcher, seasonal)
        longer += animate(window, watcher, tenfold)
    planar = animate(window, watcher, Scene.of(built_in("vector")).with_preset("seasonal"))
    village = {"": [], "_heavy": []}
    heavy = with_years(Scene.of(built_in("chitnis")).with_preset("seasonal"), 20)
    beside = {"": [], "_heavy": []}
    for _ in range(3):
        for name, case in (("", seasonal), ("_heavy", heavy)):
            beside[name] += animate(window, watcher, case)
            window.store.load(replace(case, view="village"))
            in_village = Watcher(window.view.figure.viewport())
            village[name] += animate(window, in_village, replace(case, view="village"))
    window.store.load(scene)
    courses = course_drags(window, watcher)
    window.close()
    figures = {
        **courses,
        "drag_speedup": np.median(baseline) / np.median(idle),
        "busy_ratio": np.median(busy) / np.median(idle),
        "seasonal_drag_ratio": np.median(seasonal_drag) / np.median(plain_run),
    }
    for name, times in (
        ("drag", idle),
        ("drag_seasonal", seasonal_drag),
        ("drag_plain", baseline),
        ("animation", playing),
        ("animation_planar", planar),
        ("village", village[""]),
        ("village_heavy", village["_heavy"]),
    ):
        figures[f"{name}_median_ms"], figures[f"{name}_p99_ms"] = np.percentile(times, [50, 99])
    figures["long_run_frame_ratio"] = np.median(longer) / np.median(playing)
    for name, times in village.items():
        figures[f"village{name}_frame_ratio"] = np.median(times) / np.median(beside[name])
    return {name: float(value) for name, value in figures.items()}
