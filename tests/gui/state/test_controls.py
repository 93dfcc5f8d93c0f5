from malaria_desktop.model.scene import Scene
from tests.support import FOLLOWING_START_FILE, custom


def test_a_starting_value_follows_its_formula_until_it_is_set_and_again_after_a_reset(driver):
    driver.store.load(Scene.of(custom(FOLLOWING_START_FILE).model))
    driver.wait_until_idle()
    row = driver.row("S")
    handle = row.slider.value()
    driver.type("H", 1500)
    assert (row.field.text(), row.reset.isEnabled()) == ("1490", False)
    assert row.slider.value() > handle

    driver.type("S", 700)
    driver.type("H", 2000)
    assert (row.field.text(), row.reset.isEnabled()) == ("700", True)

    driver.press(row.reset)
    assert row.field.text() == "1990"
    driver.slide("H", 3500)
    assert float(row.field.text()) == driver.values["H"] - 10 > 3000
