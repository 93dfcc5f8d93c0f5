from PySide6.QtWidgets import QTextBrowser


def test_help_opens_offline(driver):
    driver.keys("F1")
    assert "The first minute" in driver.dialog().findChild(QTextBrowser).toPlainText()
