import pytest
from PySide6.QtCore import QLocale

from tests.support import ALL_MODELS


def test_curves_follow_a_drag_and_the_axes_hold_still(driver):
    driver.open_model("seir-sei", "dying-out")
    span, seen = driver.figure.panels["portrait"].viewport.y_span, []

    def appearance():
        driver.wait_until_idle()
        assert driver.figure.frame.scenario == driver.store.scenario
        assert driver.figure.panels["portrait"].viewport.y_span == span
        seen.append(driver.store.result.analysis.r0)

    driver.slide("beta", 0.2, each=appearance)
    assert seen == sorted(set(seen))
    assert driver.values["beta"] == pytest.approx(0.2, rel=0.05)
    assert driver.figure.panels["portrait"].viewport.y_span[1] > span[1]


def test_a_slider_snaps_to_its_tick_at_the_threshold(driver):
    driver.wait_until_idle(fully=True)
    driver.slide("p_b", 0.21)
    assert driver.values["p_b"] == pytest.approx(0.2, rel=1e-12)
    assert "exactly at the threshold" in driver.window.headline.text
    driver.press(driver.row("p_b").reset)
    assert driver.values["p_b"] == 0.3


@pytest.mark.parametrize("locale", ["en_US", "de_DE", "fr_FR", "pt_BR"])
def test_a_field_reads_numbers_alike_in_every_locale(driver, locale):
    driver.window.setLocale(QLocale(locale))
    for text, value in (("0.25", 0.25), ("1e-5", 1e-5), ("0,25", 0.25), ("1/15", 1 / 15)):
        driver.type("p_b", text)
        assert driver.store.result.scenario.values["p_b"] == value


@pytest.mark.parametrize(
    ("key", "text", "reason"),
    [
        ("p_b", "fast", "not a number"),
        ("p_b", "-1", "at least 0"),
        ("i", "1.5", "more than the whole population"),
        ("season amplitude", "1.2", "at most 1"),
        ("run length", "0", "more than 0"),
    ],
)
def test_a_bad_value_is_refused_at_its_field(driver, key, text, reason):
    before = driver.store.scenario
    driver.type(key, text)
    assert reason in driver.row(key).error_label.text()
    assert driver.store.scenario == before
    driver.keys("Esc")
    assert driver.row(key).error_label.isHidden()


@pytest.mark.parametrize("model", ALL_MODELS)
def test_every_model_survives_every_rate_at_zero(driver, model):
    driver.open_model(model)
    assert set(driver.values) <= set(driver.window.dock.rows)
    for parameter in driver.store.scenario.model.parameters:
        if not parameter.positive:
            driver.type(parameter.name, "0", wait=False)
    driver.wait_until_idle(fully=True)
    assert driver.figure.frame.scenario == driver.store.scenario
    driver.window.grab()
    words = [
        driver.window.headline.text,
        *(text for key in driver.figure.panels for text in driver.texts(key)),
    ]
    assert "nan" not in " ".join(words).lower().split()
