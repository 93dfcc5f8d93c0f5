import sys

from malaria_desktop.gui.app.crash_log import install_exception_hook


def test_an_unexpected_exception_is_logged_and_the_program_goes_on(driver, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    install_exception_hook(tmp_path / "errors.log", driver.store.warning_posted.emit)
    driver.window.toolbar.reset.clicked.connect(lambda: 1 / 0)
    driver.press(driver.window.toolbar.reset)
    assert "carry on" in driver.notice
    assert "ZeroDivisionError" in (tmp_path / "errors.log").read_text()
    driver.type("p_b", 0.4)
    assert "R0 = 4" in driver.window.headline.text
