import threading

from malaria_desktop.files.data.reader import TableReader


def test_the_window_goes_on_while_a_large_table_is_read(driver, tmp_path, monkeypatch):
    gate = threading.Event()
    read = TableReader.read
    monkeypatch.setattr(TableReader, "read", lambda reader: gate.wait(20) and read(reader))
    (path := tmp_path / "cases.csv").write_text("day,cases\n0,1\n7,3\n")
    driver.show_view("map")
    driver.drop(path)
    dialog = driver.dialog()
    assert (dialog.notes.text(), dialog.confirm.isEnabled()) == ("Reading the table…", False)
    gate.set()
    driver.until(dialog.confirm.isEnabled)
    driver.press(dialog.confirm)
    assert (driver.store.scene.view, driver.store.scene.data.values) == ("data", (1, 3))
