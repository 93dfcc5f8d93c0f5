from dataclasses import replace

import pytest
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.model.scene import Scene
from tests.files.export.test_written_models import ROSS
from tests.support import blackboard, custom


@pytest.mark.parametrize(("model", "beside"), [("vector", True), ("bailey-logistic", False)])
def test_a_wide_screen_puts_a_narrow_diagram_beside_its_equations(driver, model, beside):
    driver.open_model(model)
    driver.show_view("equations")
    driver.keys("F5")
    driver.resize(1920, 1080)
    diagram, equations = (driver.figure.panels[key].geometry() for key in ("diagram", "equations"))
    assert (equations.left() >= diagram.right(), equations.top() >= diagram.bottom()) == (
        beside,
        not beside,
    )


def test_the_diagram_fills_as_the_run_plays_and_lights_what_is_pointed_at(driver):
    driver.show_view("equations")
    sizes = []
    for time in (0.0, 300.0):
        driver.store.playback.seek(time)
        sizes.append(
            (
                driver.marks("diagram", "i")[0].rect.height(),
                driver.marks("diagram", "flow 0")[0].width,
            )
        )
    assert sizes[1][0] / sizes[0][0] == pytest.approx(33.3, rel=0.01)
    assert sizes[1][1] > 2 * sizes[0][1]
    for name, arrows in (("p_b", 2), ("gamma", 1)):
        QTest.mouseMove(
            driver.window.windowHandle(),
            (row := driver.row(name)).mapTo(driver.window, row.rect().center()),
        )
        assert len(driver.marks("diagram", "lit")) == arrows
    assert "= 2.25" in driver.texts("equations")
    driver.choose(driver.window.view.part, "diagram")
    assert list(driver.figure.panels) == ["diagram"]
    driver.press(driver.window.view.copy)
    assert (
        r"i' &= p_{b} \, p_{I} \, \Lambda \, v \, (1 - i) - \gamma \, i"
        in QGuiApplication.clipboard().text()
    )
    QGuiApplication.clipboard().clear()


@pytest.mark.parametrize(
    ("model", "count"), [("vector", 2), ("seir-sei", 2), ("bailey-logistic", 2), ("chitnis", 3)]
)
def test_the_diagram_shows_who_infects_whom(driver, model, count):
    """In Chitnis's model the recovered infect mosquitoes too. The exposed never do."""
    driver.store.load(
        replace(Scene.of(built_in(model)), view="equations", settings={"equations.part": "diagram"})
    )
    driver.wait_until_idle()
    assert len(driver.marks("diagram", "influence")) == count


def test_below_the_threshold_the_equations_give_no_negative_equilibrium(driver):
    driver.type("p_b", 0.1)
    driver.show_view("equations")
    assert [text for text in driver.texts("equations") if text[0] in "=<"] == [
        "= 0.25",
        "< 0: none",
        "< 0: none",
    ]


def test_the_diagram_does_not_call_incubating_mosquitoes_healthy(driver):
    driver.open_model("ross-macdonald")
    driver.show_view("equations")
    assert [text for text in driver.texts("diagram") if text in ("Healthy", "The rest")] == [
        "Healthy",
        "The rest",
    ]


def test_a_blackboard_model_shows_its_r0_and_what_was_inferred(driver):
    model = custom(ROSS).model
    driver.store.load(Scene.of(model))
    driver.show_view("equations")
    driver.until(lambda: "= 9" in driver.texts("equations"))
    assert model.inferred
    shown = " ".join(driver.texts("inferred"))
    assert "S_h → I_h" in shown
    assert shown.replace("_", "") == " ".join(map(str, model.inferred))
    assert len(driver.marks("diagram", "influence")) == 2
    driver.type("a", 0.1)
    assert "= 1" in driver.texts("equations")
    driver.press(driver.window.view.copy)
    assert r"S_{v}(0) &= V" in QGuiApplication.clipboard().text()
    QGuiApplication.clipboard().clear()


def test_a_derived_formula_that_would_shrink_the_equations_is_left_out(driver):
    equations = """S = mu + rho*R - (h + mu)*S; E = h*S - (nu + mu)*E; F = h*R - (nu + mu)*F;
        C = ill - (tau + omega + mu)*C; T = tau*C - (r + mu)*T; R = d*A + r*T - (h + rho + mu)*R;
        A = nu*(E + F) - ill + omega*C - (d + mu)*A"""
    rates = dict.fromkeys(["mu", "rho", "nu", "tau", "omega", "r", "d", "p", "q", "u", "w"], 0.1)
    definitions = {"h": "beta*(C + u*A + w*T)", "ill": "nu*(p*E + q*F)"}
    text = blackboard(equations, "E F C T A", beta=1, S=0.99, C=0.01, **rates, **definitions)
    case = custom(text)
    driver.store.load(Scene.of(case.model))
    driver.show_view("equations")
    assert any("too long to show" in text for text in driver.texts("equations"))
    driver.press(driver.window.view.copy)
    assert "R_{0}" in QGuiApplication.clipboard().text()
