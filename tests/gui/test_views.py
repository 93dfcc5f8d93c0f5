"""Each view, worked with clicks and keys."""

import csv
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QGuiApplication, QTextCursor
from PySide6.QtTest import QTest

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.files.export.csv_table import csv_blocks
from malaria_desktop.gui.export.pictures import ExportPage
from malaria_desktop.gui.plots.marks import Label
from malaria_desktop.gui.views.registry import view_titles
from malaria_desktop.model.observations import Observations
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.run import simulate
from malaria_desktop.wording.equilibria import format_eigenvalues
from tests.gui.rig import LEFT
from tests.support import MODELS, SIR_FILE, scenario


def table_of(rig, tmp_path):
    rig.keys("Ctrl+Shift+E")
    rig.press(rig.dialog().confirm)
    rig.answer_file(tmp_path / "table.csv")
    return list(csv.DictReader((tmp_path / "table.csv").read_text().splitlines()))


def test_the_threshold_marker_drags_the_slider_along_the_branch(rig):
    QTest.mouseClick(
        rig.window.view_tabs.tabs, LEFT, pos=rig.window.view_tabs.tabs.tabRect(1).center()
    )
    rig.wait_until_idle()
    p_b, level = rig.data("diagram", "endemic stable")
    assert level == pytest.approx((25 * p_b**2 - 1) / (25 * p_b**2 + 5 * p_b), abs=1e-6)
    assert "R0 = 1 at 0.2" in rig.texts("diagram")
    rig.drag(rig.figure.viewport(), rig.point("diagram", 0.3, 0.5), rig.point("diagram", 0.2, 0.5))
    assert rig.values["p_b"] == 0.2
    assert "exactly at the threshold" in rig.window.headline.text


def test_the_backward_set_shows_its_loop(rig, tmp_path):
    rig.open_model("chitnis", "backward")
    rig.show_view("threshold")
    rig.choose(rig.window.view.span, "near")
    assert "fold at 0.5999" in rig.texts("diagram")
    assert [dot.format_rich for dot in rig.marks("diagram", "endemic point")] == [0, 1]
    assert [dot.format_rich for dot in rig.marks("diagram", "disease-free point")] == [1]
    assert {
        row["branch_stability"]
        for row in table_of(rig, tmp_path)
        if row["branch_kind"] == "endemic"
    } == {
        "stable",
        "unstable",
    }


def test_the_map_draws_its_line_where_r0_is_one_and_a_click_moves_the_sliders(rig):
    rig.show_view("map")
    p_b, mu = rig.figure.panels["map"].viewport.data(rig.marks("map", "R0 = 1")[0].segments)
    assert 2.5 * p_b**2 / mu == pytest.approx(1, rel=0.02)
    rig.click("map", 0.7, 0.03)
    assert (rig.values["p_b"], rig.values["mu"]) == pytest.approx((0.7, 0.03), rel=0.02)


def test_sensitivity_reproduces_the_published_table(rig, tmp_path):
    rig.open_model("chitnis")
    rig.show_view("sensitivity")
    rig.choose(rig.window.view.counting, "generation")
    rows = [
        (row["parameter"], round(float(row["r0_per_generation"]), 2))
        for row in table_of(rig, tmp_path)
    ]
    assert rows[:4] == [("sigma_v", 0.80), ("beta_hv", 0.50), ("psi_v", -0.39), ("beta_vh", 0.34)]
    assert "+0.80" in rig.texts("chart")


def test_solving_applies_the_value_or_says_that_none_exists(rig):
    rig.show_view("solve")
    view = rig.window.view
    rig.choose(view.unknown, "mu")
    rig.press(view.apply)
    assert rig.values["mu"] == 0.225
    rig.choose(view.unknown, "p_I")
    rig.fill(view.target, 50)
    QTest.keyClick(view.target, Qt.Key.Key_Return)
    rig.wait_until_idle()
    assert rig.texts("needs")[0].startswith("No p_I")
    assert not view.apply.isEnabled()


def test_stability_shows_the_jacobian_at_each_equilibrium(rig):
    rig.show_view("stability")
    assert {"−0.05", "0.075", "0.15", "−0.1"} <= set(rig.texts("matrix"))
    assert "not positive" in " ".join(rig.texts("conditions"))
    rig.choose(rig.window.view.which, "endemic 1")
    assert "is stable" in " ".join(rig.texts("conditions"))


def test_the_diagram_fills_as_the_run_plays_and_lights_what_is_pointed_at(rig):
    rig.show_view("equations")
    sizes = []
    for time in (0.0, 300.0):
        rig.store.playback.seek(time)
        sizes.append(
            (rig.marks("diagram", "i")[0].rect.height(), rig.marks("diagram", "flow 0")[0].width)
        )
    assert sizes[1][0] / sizes[0][0] == pytest.approx(33.3, rel=0.01)
    assert sizes[1][1] > 2 * sizes[0][1]
    for name, arrows in (("p_b", 2), ("gamma", 1)):
        QTest.mouseMove(
            rig.window.windowHandle(), (row := rig.row(name)).mapTo(rig.window, row.rect().center())
        )
        assert len(rig.marks("diagram", "lit")) == arrows
    assert "= 2.25" in rig.texts("equations")
    rig.choose(rig.window.view.part, "diagram")
    assert list(rig.figure.panels) == ["diagram"]
    rig.press(rig.window.view.copy)
    assert (
        r"i' &= p_{b} \, p_{I} \, \Lambda \, v \, (1 - i) - \gamma \, i"
        in QGuiApplication.clipboard().text()
    )
    QGuiApplication.clipboard().clear()


def test_an_intervention_is_a_band_that_drags_and_stays_put_when_the_run_is_stretched(rig):
    rig.press(rig.window.dock.sections["interventions"].heading)
    rig.pick(rig.window.dock.add_intervention, "Bed nets")
    assert "R0 = 2.25  → 0.81 While control lasts" in rig.window.headline.text
    assert "averted" in rig.window.headline.text
    plot = "population Humans"
    rig.drag(rig.figure.viewport(), rig.point(plot, 200, 0.5), rig.point(plot, 150, 0.5))
    rig.drag(rig.figure.viewport(), rig.point(plot, 220, 0.5), rig.point(plot, 300, 0.5))
    (nets,) = rig.store.scenario.measures
    assert (nets.start, nets.end) == pytest.approx((100, 300), abs=3)
    assert rig.data(plot, "without i")[1][-1] == pytest.approx(1 / 3, abs=1e-3)
    rig.type("run length", 7300)
    assert rig.store.scenario.measures == (nets,)
    rig.type("measures 1 coverage", 1.5)
    assert "from 0 to 1" in rig.row("measures 1 coverage").problem.text()


def test_chance_says_how_many_runs_die_out_and_refuses_a_model_in_shares(rig):
    rig.show_view("chance")
    rig.choose(rig.window.view.source, "chance")
    assert "in shares" in " ".join(rig.texts("placeholder"))
    rig.open_model("vector-counts")
    rig.type("I", 1)
    assert rig.data("extinction", "extinct")[1][-1] == pytest.approx(0.479, abs=0.05)


def test_long_work_gives_way_to_the_next_change_and_can_be_cancelled(rig):
    rig.store.load(
        replace(Scene.of(built_in("chitnis")), view="chance", settings={"chance.runs": "5000"})
    )
    rig.until(lambda: rig.figure.frame and rig.figure.frame.answer)
    assert rig.figure.frame.answer.runs < 5000
    rig.keys("Esc")
    assert not rig.store.job_process.busy
    assert "cancelled" in rig.notice
    rig.choose(rig.window.view.runs, "200")
    assert rig.figure.frame.answer.runs == 200


def test_the_model_editor_previews_and_points_at_a_mistake(rig):
    rig.command("edit-model")
    editor = rig.window.model_editor

    def retype(old, new):
        editor.text.moveCursor(QTextCursor.MoveOperation.Start)
        assert editor.text.find(old)
        QTest.keyClicks(editor.text, new)

    retype("gamma * i", "3 * gama * i")
    rig.until(lambda: "did you mean 'gamma'" in editor.verdict.text())
    assert "gama" in editor.text.extraSelections()[0].cursor.selectedText()
    assert "2.25" in rig.window.headline.text
    retype("gama", "gamma")
    rig.until(lambda: "0.75" in rig.window.headline.text)
    rig.show_view("equations")
    assert "= 0.75" in rig.texts("equations")
    assert built_in("vector").text.count("3 * gamma") == 0


def point_all_over(rig):
    """The marks that each panel has shown for the pointer. An exception in making them fails the test."""
    view, shown = rig.figure.viewport(), []
    for panel in rig.figure.panels.values():
        area = panel.geometry()
        for across, down in zip(
            np.linspace(0.02, 0.98, 9), np.linspace(0.02, 0.98, 9), strict=True
        ):
            rig.move(view, area.topLeft() + QPointF(across * area.width(), down * area.height()))
            shown += panel.hover.marks
    return shown


def test_pointing_lights_a_row_that_has_no_bar(rig):
    rig.type("p_b", 0)
    rig.show_view("sensitivity")
    tops = [box.rect.top() for box in point_all_over(rig)]
    assert len(set(tops)) > 2
    assert tops == sorted(tops)


ODD_MODELS = {
    "short": SIR_FILE,
    "one state": 'parameters = { r = 1, K = 9 }\nstates.x = 5\nflows = [{ to = "x", rate = "r * x * (1 - x / K)" }]',
    "no parameters": 'states = { a = 9, b = 0 }\nflows = [{ from = "a", to = "b", rate = "a / 9" }]',
    "time": 'parameters = { k = -1 }\nstates = { x = 1 }\nflows = [{ to = "x", rate = "2 + k * sin(t)" }]',
    "all rates zero": built_in("vector").text.replace("value = 0.", "value = 0 # "),
    "other alphabets": re.sub(r"\bS\b", "易感", SIR_FILE)
    .replace("易感 =", '"易感" =')
    .replace("gamma", "a_b_c__"),
    "markup": SIR_FILE.replace(
        "beta = 0.5", 'beta = { value = 0.5, label = "<b>&{x}", symbol = "\\\\frac{_$" }'
    )
    + 'name = "</svg>"',
}


@pytest.mark.parametrize("text", ODD_MODELS.values(), ids=ODD_MODELS)
def test_an_odd_model_gets_every_view_or_a_reason(rig, tmp_path, text):
    (tmp_path / "own.toml").write_text(text)
    rig.drop(tmp_path / "own.toml")
    assert rig.store.scenario.model.text == text
    for view in view_titles():
        rig.show_view(view)
        words = " ".join(word for key in rig.figure.panels for word in rig.texts(key))
        assert words
        assert not re.search(r"\b(nan|inf)\b|Working|went wrong", words), view
        point_all_over(rig)
        if not rig.figure.frame.placeholder:
            with ExportPage(rig.figure, QSize(800, 500)) as page:
                assert ElementTree.fromstring(page.svg()).tag.endswith("svg")
            columns = rig.figure.columns(rig.figure.frame)
            assert columns is None or "".join(csv_blocks(columns))


def test_a_pasted_table_is_previewed_drawn_and_fitted(rig):
    rig.open_model("vector-counts")
    cases = np.diff(
        simulate(scenario("vector-counts", p_b=0.4), np.arange(0.0, 365, 28)).values[-1]
    )
    rows = [
        f"{place}\t{28 * k}\t{factor * value:.1f}"
        for place, factor in (("A", 0), ("B", 1))
        for k, value in enumerate(cases)
    ]
    QGuiApplication.clipboard().setText("Place\tDay\tCases\n" + "\n".join(rows).replace(".", ","))
    rig.keys("Ctrl+V")
    QGuiApplication.clipboard().clear()
    dialog = rig.dialog()
    rig.until(dialog.confirm.isEnabled)
    rig.choose(dialog.place, "B")
    rig.until(dialog.confirm.isEnabled)
    assert float(dialog.preview.item(5, 1).text()) == round(cases[5], 1)
    rig.press(dialog.confirm)
    rig.wait_until_idle()
    plot = rig.figure.panels["derived new_infections"]
    assert plot.viewport.data(rig.marks(plot.key, "data")[0].centres)[1] == pytest.approx(
        cases / 28, abs=0.01
    )
    rig.show_view("data")
    rig.press(rig.window.view.fit)
    dialog = rig.dialog()
    dialog.rows["p_b"][0].click()
    rig.press(dialog.confirm)
    rig.wait_until_idle()
    rig.press(rig.window.view.apply)
    assert rig.values["p_b"] == pytest.approx(0.4, rel=1e-3)


@pytest.mark.parametrize(
    ("model", "count"), [("vector", 2), ("seir-sei", 2), ("bailey-logistic", 2), ("chitnis", 3)]
)
def test_the_diagram_shows_who_infects_whom(rig, model, count):
    """In Chitnis's model the recovered infect mosquitoes too. The exposed never do."""
    rig.store.load(
        replace(Scene.of(built_in(model)), view="equations", settings={"equations.part": "diagram"})
    )
    rig.wait_until_idle()
    assert len(rig.marks("diagram", "influence")) == count


def test_below_the_threshold_the_equations_give_no_negative_equilibrium(rig):
    rig.type("p_b", 0.1)
    rig.show_view("equations")
    assert [text for text in rig.texts("equations") if text[0] in "=<"] == [
        "= 0.25",
        "< 0: none",
        "< 0: none",
    ]


def test_the_map_names_each_side_of_the_threshold(rig):
    rig.show_view("map")
    plot = rig.figure.panels["map"]
    places = {
        mark.text[0]: plot.viewport.data(mark.at)
        for mark in plot.marks
        if isinstance(mark, Label) and mark.text
    }
    below, above = (
        2.5 * p_b**2 / mu
        for p_b, mu in (places["a few cases die out"], places["a few cases spread"])
    )
    assert below < 1 < above


def test_solving_draws_changes_to_scale_and_breaks_a_bar_that_is_too_long(rig):
    rig.show_view("solve")
    rise, fall = (rig.marks("needs", f"{name} 0")[0].rect.width() for name in ("mu", "p_b"))
    assert rise / fall == pytest.approx(1.25 / (1 / 3), rel=1e-3)

    def is_broken():
        bar, picture = rig.marks("needs", "mu 0")[0].rect.toRect(), rig.figure.grab().toImage()
        along = {
            picture.pixelColor(x, bar.center().y()).name()
            for x in range(bar.left() + 4, bar.right() - 4)
        }
        return "#ffffff" in along

    assert not is_broken()
    rig.type("p_b", 0.9)
    assert is_broken()


def test_the_diagram_does_not_call_incubating_mosquitoes_healthy(rig):
    rig.open_model("ross-macdonald")
    rig.show_view("equations")
    assert [text for text in rig.texts("diagram") if text in ("Healthy", "The rest")] == [
        "Healthy",
        "The rest",
    ]


@pytest.mark.parametrize(
    ("level", "notes"), [(2, ["The model is off the scale: it reaches 333"]), (300, [])]
)
def test_a_model_far_above_the_data_says_where_it_is(rig, level, notes):
    """It settles at a third of a thousand people."""
    data = Observations("Cases", (0, 300, 600, 900), (300,) * 4, (level,) * 4, "I", offset=100)
    rig.store.load(replace(Scene.of(built_in("vector-counts")), view="data", data=data))
    rig.wait_until_idle(fully=True)
    assert [text for text in rig.texts("observed") if "scale" in text] == notes


def test_a_fit_with_nothing_ticked_says_why_nothing_happens(rig):
    data = Observations("Cases", (0, 300, 600), (300,) * 3, (5, 6, 7), "I")
    rig.store.load(replace(Scene.of(built_in("vector-counts")), view="data", data=data))
    rig.wait_until_idle()
    rig.press(rig.window.view.fit)
    rig.press(rig.dialog().confirm)
    rig.wait_until_idle()
    assert "Nothing is fitted" in rig.notice


@pytest.mark.parametrize("model", MODELS)
def test_the_eigenvalue_that_decides_is_numbered_on_a_small_screen(rig, model):
    rig.window.resize(1024, 740)
    rig.store.load(replace(Scene.of(built_in(model)), view="stability"))
    rig.wait_until_idle()
    leading = format_eigenvalues(rig.store.result.analysis.equilibria[0], 3)[0]
    assert leading.replace("-", "−") in rig.texts("spectrum")
