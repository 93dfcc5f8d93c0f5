def test_a_drag_is_one_step_to_undo_and_redo(driver):
    driver.slide("p_b", 0.6, each=driver.wait_until_idle)
    dragged = driver.values["p_b"]
    driver.open_model("chitnis")
    driver.keys("Ctrl+Z")
    assert driver.values["p_b"] == dragged
    driver.keys("Ctrl+Z")
    assert driver.values["p_b"] == 0.3
    assert not driver.window.commands["undo"].isEnabled()
    driver.keys("Ctrl+Shift+Z", "Ctrl+Shift+Z")
    assert driver.store.scenario.model.id == "chitnis"
