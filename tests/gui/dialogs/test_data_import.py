import threading

from malaria_desktop.files.data.reader import TableReader
from tests.files.data.samples import lines, ods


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


def preview_of(driver, path, data):
    path.write_bytes(data if isinstance(data, bytes) else lines(data).encode())
    driver.drop(path)
    dialog = driver.dialog()
    wait_for_reading(driver, dialog)
    return dialog


def wait_for_reading(driver, dialog):
    driver.until(lambda: dialog.notes.text() != "Reading the table…")


def choose(driver, dialog, combo_box, text):
    driver.choose(combo_box, combo_box.itemData(combo_box.findText(text)))
    wait_for_reading(driver, dialog)


def test_every_guess_can_be_corrected(driver, tmp_path):
    old = [["day", "old"], [0, 1], [1, 2]]
    rows = [
        [place, age, week, 10 * week + age] for place in "AB" for age in (1, 2) for week in (1, 2)
    ]
    book = ods(
        Other=[["day", "x"], *([day, 0] for day in range(20))],
        Ours=[*old, ["site", "age", "x", "cases"], *rows],
    )
    dialog = preview_of(driver, tmp_path / "book.ods", book)
    lists = dialog.lists
    choose(driver, dialog, lists.sheet, "Ours")
    choose(driver, dialog, lists.header, "Line 4: site, age, x, cases")
    assert "clearly the time" in dialog.error_label.text()
    assert not dialog.confirm.isEnabled()
    choose(driver, dialog, lists.time, "x")
    choose(driver, dialog, lists.period, "A week")
    assert lists.place.count() == 4
    choose(driver, dialog, lists.grouping, "A sum for each: site")
    choose(driver, dialog, lists.place, "B")
    driver.press(dialog.confirm)
    data = driver.store.scene.data
    assert (data.label, data.times, data.periods, data.values) == (
        "cases, B",
        (0, 7),
        (7, 7),
        (23, 43),
    )


def test_rows_that_were_left_out_are_told_in_the_preview_and_in_the_window(driver, tmp_path):
    dialog = preview_of(driver, tmp_path / "a.csv", "month,cases|2021-01,4|,9|2021-02,5")
    note = "Rows with no time were left out: 1 (line 3)."
    assert (dialog.left_out.isVisible(), dialog.left_out.text()) == (True, note)
    assert [dialog.preview.item(1, column).text() for column in (0, 1)] == [
        "2021-02-01",
        "2021-02-28",
    ]
    driver.press(dialog.confirm)
    driver.wait_until_idle()
    assert driver.notice == note


def test_a_column_with_an_error_cannot_be_drawn_but_the_others_can(driver, tmp_path):
    dialog = preview_of(driver, tmp_path / "a.csv", "day,rain,cases|0,1,4|1,2,<5|2,3,6")
    assert "line 3: '<5' in 'cases'" in dialog.error_label.text()
    assert not dialog.confirm.isEnabled()
    choose(driver, dialog, dialog.column, "rain")
    driver.press(dialog.confirm)
    assert driver.store.scene.data.values == (1, 2, 3)
