import numpy as np
import pytest

from malaria_desktop.files.lesson_reader import open_lesson
from malaria_desktop.files.lesson_writer import save_lesson
from malaria_desktop.gui.widgets.basics import Button
from malaria_desktop.model.lesson import Lesson, Step
from tests.gui.dialogs.test_data_import import preview_of

WEATHER = "Month,Cases,Chuva (mm),Temp\n" + "".join(
    f"2021-{month:02},{10 * month},{month % 4 * 30},{18 + month}\n" for month in range(1, 13)
)


def test_rain_is_offered_plotted_and_lagged_and_can_be_removed(driver, tmp_path):
    driver.open_model("ross-macdonald")
    dialog = preview_of(driver, tmp_path / "weather.csv", WEATHER.encode())
    choice = dialog.driver_choice
    assert "has weather" in choice.check_box.text()
    assert not choice.check_box.isChecked()
    driver.press(choice.check_box)
    driver.press(dialog.confirm)
    driver.wait_until_idle(fully=True)
    assert driver.store.scene.data.label == "Cases"
    assert "table's mean" in driver.window.headline.text
    driver.type("drivers 1 lag", 10)
    days, mosquitoes = driver.data("parameter m", "m")
    # January has 30 mm and February 60, and the mean is 45.
    assert np.interp([38, 44], days, mosquitoes) == pytest.approx([1 / 3, 2 / 3], abs=0.01)
    assert "follows Chuva (mm), 10 days later" in driver.figure.panels["parameter m"].remark[0]
    buttons = driver.window.dock.sections["seasons"].findChildren(Button)
    driver.press(next(b for b in buttons if b.isVisible() and "Remove" in b.accessibleName()))
    assert not driver.store.scenario.drivers


def test_a_table_of_temperature_alone_is_followed_as_it_is_and_saved_with_the_scenario(
    driver, tmp_path
):
    driver.open_model("temperature")
    table = "Day,Temperature\n" + "".join(f"{day},{20 + day % 5}\n" for day in range(150))
    dialog = preview_of(driver, tmp_path / "warmth.csv", table.encode())
    driver.press(dialog.confirm)
    driver.wait_until_idle()
    scene = driver.store.scene
    assert (scene.data, driver.values["T"]) == (None, 22)
    assert not driver.row("T").isEnabled()
    save_lesson(tmp_path / "saved.malaria", Lesson((Step(scene),)))
    assert open_lesson(tmp_path / "saved.malaria").steps[0].scene == scene


def test_a_column_that_the_parameter_cannot_take_keeps_the_dialog_open(driver, tmp_path):
    driver.open_model("ross-macdonald")
    dialog = preview_of(driver, tmp_path / "weather.csv", WEATHER.encode())
    driver.press(dialog.driver_choice.check_box)
    driver.choose(dialog.driver_choice.parameter, "b")
    driver.press(dialog.confirm)
    assert "b must be at most 1" in dialog.error_label.text()
    assert not driver.store.scenario.drivers
    dialog.reject()
