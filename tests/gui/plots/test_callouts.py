from math import log

from malaria_desktop.model.scene import Callout, Scene
from tests.support import SIR_FILE, custom


def test_a_click_writes_a_peak_that_follows_the_sliders_and_a_second_removes_it(driver):
    driver.store.load(Scene.of(custom(SIR_FILE).model))
    driver.wait_until_idle()
    plot = next(iter(driver.figure.panels))

    def peak(r0):
        return 1000 - 1000 / r0 * (1 + log(r0 * 0.99))

    def written():
        return [text.partition(",")[0] for text in driver.texts(plot) if ", day " in text]

    driver.click(plot, 18, peak(2))
    assert driver.store.scene.display.callouts == (Callout("I", "peak"),)
    assert written() == [f"{peak(2):.0f}"]
    driver.type("beta", 1)
    assert written() == [f"{peak(4):.0f}"]
    driver.click(plot, 200, 500)
    assert len(written()) == 1
    driver.click(plot, 8, peak(4))
    assert written() == []


def test_a_share_is_written_as_a_percentage(driver):
    driver.click("population Humans", 365, 1 / 3)
    assert "33%" in driver.texts("population Humans")
