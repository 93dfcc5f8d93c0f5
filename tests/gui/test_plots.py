import numpy as np
import pytest
from PySide6.QtCore import QPoint, QRectF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.gui.plots.geometry import Viewport, resample_evenly
from malaria_desktop.gui.plots.marks import Dot, Label, qpoint
from malaria_desktop.gui.plots.ticks import linear_ticks
from malaria_desktop.gui.theme.rich_text import as_plain
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.run import simulate
from tests.support import MODELS, scenario

HUMANS = "population Humans"


def wheel(rig, position, turns):
    view, none = rig.figure.viewport(), Qt.KeyboardModifier.NoModifier
    rig.move(view, position)
    spin = (
        QPoint(),
        QPoint(0, 120 * turns),
        Qt.MouseButton.NoButton,
        none,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    QApplication.sendEvent(view, QWheelEvent(position, view.mapToGlobal(position), *spin))


def test_a_click_adds_a_trajectory_and_the_start_can_be_dragged(rig):
    rig.click("portrait", 0.8, 0.1)
    across, up = rig.data("portrait", "trajectory")
    assert (across[0], up[0], across[-1], up[-1]) == pytest.approx(
        (0.8, 0.1, 1 / 3, 1 / 3), abs=0.01
    )
    rig.drag(rig.figure.viewport(), rig.point("portrait", 0.01, 0), rig.point("portrait", 0.2, 0.7))
    assert rig.store.scenario.start == pytest.approx((0.2, 0.7), abs=0.01)


def test_pointing_gives_a_readout_and_eigenvalues(rig):
    rig.move(rig.figure.viewport(), rig.point("portrait", 0, 0))
    expected = sorted(np.linalg.eigvals([[-0.05, 0.075], [0.15, -0.1]]))
    assert {f"{value:.4g}".replace("-", "−") for value in expected} <= {
        t.strip() for t in rig.texts("portrait")
    }
    rig.move(rig.figure.viewport(), rig.point(HUMANS, 350, 0.5))
    assert any(text.startswith("Infected  i = 0.333") for text in rig.texts(HUMANS))


def test_the_negative_equilibrium_passes_through_the_origin_and_is_no_population(rig):
    rig.pick(rig.window.view.portrait, "Equilibrium at negative")
    rig.type("p_b", 0.18)
    (dot,) = rig.marks("portrait", "negative point")
    exact = (0.5 * 0.18**2 * 0.25 - 0.005) / (0.18 * 0.5 * (0.05 + 0.25 * 0.18))
    assert rig.figure.panels["portrait"].viewport.data(dot.centre)[0] == pytest.approx(exact)
    assert (dot.format_rich, rig.marks("portrait", "disease-free point")[0].format_rich) == (0, 1)
    assert [point.kind for point in rig.store.result.analysis.equilibria] == ["disease-free"]
    rig.type("p_b", 0.22)
    assert not rig.marks("portrait", "negative point")
    assert [
        rig.marks("portrait", f"{kind} point")[0].format_rich
        for kind in ("endemic", "disease-free")
    ] == [1, 0]


def test_flat_and_upright_nullclines_are_drawn(rig):
    rig.type("p_b", 0)
    view = rig.figure.panels["portrait"].viewport
    for axis, name in enumerate("iv"):
        coordinates = view.data(rig.marks("portrait", f"nullcline {name}")[0].segments)
        assert coordinates[axis] == pytest.approx(0, abs=1e-9)
        assert np.ptp(coordinates[1 - axis]) > 1


def test_zooming_refines_the_arrows_and_another_model_gets_its_own_axes(rig):
    for _ in range(4):
        wheel(rig, rig.point("portrait", 0, 0), 3)
    view = rig.figure.panels["portrait"].viewport
    assert view.x_span[1] < 0.1
    assert view.holds(rig.marks("portrait", "arrows")[0].segments).all(axis=1).sum() > 60
    rig.open_model("vector-counts")
    rig.press(rig.window.view.fit)
    rig.wait_until_idle()
    assert rig.figure.panels["portrait"].viewport.y_span[1] == pytest.approx(5200)


def test_log_axes_shares_and_hidden_series(rig):
    rig.open_model("seir-sei")
    assert "a projection: 2 of 7 states" in rig.texts("portrait")
    rig.choose(rig.window.view.scale, "log")
    rig.choose(rig.window.view.units, "shares")
    assert rig.data(HUMANS, "R_H")[1][-1] == pytest.approx(95.2128 / 101, rel=1e-4)
    assert np.isfinite(rig.marks(HUMANS, "E_H")[0].points).all()
    rig.pick(rig.window.view.series, "Exposed people")
    assert not rig.marks(HUMANS, "E_H")


@pytest.mark.parametrize("model", MODELS)
def test_a_thinned_curve_stays_within_half_a_pixel(model):
    case = scenario(model, "seasonal")
    run = simulate(case, np.linspace(0, case.until, 6001))
    for values in run.states:
        view = Viewport(QRectF(0, 0, 1400, 700), (0, case.until), (0, values.max()))
        drawn, true = view.series(run.times, values), view.points(run.times, values)
        after = np.clip(np.searchsorted(drawn.real, true.real), 1, len(drawn) - 1)
        chord = drawn[after] - drawn[after - 1]
        assert np.abs(((true - drawn[after - 1]) / chord * abs(chord)).imag).max() < 0.5
        assert len(drawn) < len(true) / 3


@pytest.mark.parametrize("presenting", [False, True])
def test_every_equilibrium_is_named_and_no_name_covers_the_run(rig, presenting):
    rig.keys(*["F5"] * presenting)
    rig.resize(1024, 768)
    for model in MODELS:
        rig.store.load(Scene.of(built_in(model)))
        rig.wait_until_idle(fully=True)
        marks, run = (
            rig.figure.panels["portrait"].marks,
            resample_evenly(rig.marks("portrait", "run")[0].points, 400),
        )
        names = [
            mark for mark in marks if isinstance(mark, Label) and "stable" in as_plain(mark.text)
        ]
        assert len(names) == sum(
            isinstance(mark, Dot) and mark.name.endswith("point") for mark in marks
        ), model
        assert not any(name.rect.contains(qpoint(point)) for name in names for point in run), model


def test_a_level_curve_is_one_segment():
    view = Viewport(QRectF(0, 0, 900, 300), (0, 1), (0, 1))
    assert len(view.series(np.linspace(0, 1, 1000), np.full(1000, 0.3))) == 2


def test_the_clock_counts_years_when_the_axis_does(rig):
    rig.type("run length", 3650)
    rig.pick(rig.window.view.series, "Time in years")
    rig.store.playback.seek(912.5)
    assert rig.window.transport.clock.text() == "year 2.5 of 10"


def test_an_axis_has_two_numbers_however_little_room_there_is():
    random = np.random.default_rng(0)
    for low, width in zip(
        random.uniform(-50, 50, 200), 10 ** random.uniform(-3, 3, 200), strict=True
    ):
        assert len(linear_ticks((low, low + width), 2)) >= 2
