import io
from xml.etree import ElementTree

import numpy as np
import pyqtgraph as pg
import pytest
from PIL import Image
from PySide6.QtCore import QSize
from PySide6.QtGui import QGuiApplication, QImage


def export_picture(driver, path, width, height, part=""):
    driver.pick(driver.window.toolbar.export, "Export a &picture")
    dialog = driver.dialog()
    driver.choose(dialog.part, part)
    driver.fill(dialog.width_field, width)
    driver.fill(dialog.height_field, height)
    driver.press(dialog.confirm)
    driver.answer_file(path)
    return QImage(str(path))


def ink(image):
    grey = image.convertToFormat(QImage.Format.Format_Grayscale8)
    return 1 - pg.functions.ndarray_from_qimage(grey).mean() / 255


def export_as(driver, path):
    driver.keys("Ctrl+E")
    dialog = driver.dialog()
    driver.choose(dialog.kind, path.suffix[1:])
    driver.fill(dialog.width_field, 320)
    driver.fill(dialog.height_field, 200)
    driver.press(dialog.confirm)
    driver.answer_file(path)
    return path.read_bytes()


def test_a_table_keeps_days_while_the_plots_show_years(driver, tmp_path):
    driver.pick(driver.window.view.series, "Time in years")
    driver.keys("Ctrl+Shift+E")
    dialog = driver.dialog()
    driver.choose(dialog.dialect, "comma")
    driver.fill(dialog.step, "0,5")
    driver.press(dialog.confirm)
    driver.answer_file(tmp_path / "run")
    header, *rows = (tmp_path / "run.csv").read_text().splitlines()
    table = np.array([row.replace(",", ".").split(";") for row in rows], float)
    assert header.startswith("t;i;v;")
    assert table[:, 0].tolist() == np.arange(0, 365.5, 0.5).tolist()
    assert table[-1, 1] == pytest.approx(1 / 3, abs=1e-3)


@pytest.mark.parametrize("part", ["", "portrait"])
def test_a_larger_picture_is_a_true_enlargement(driver, tmp_path, part):
    small = export_picture(driver, tmp_path / "small.png", 800, 500, part)
    large = export_picture(driver, tmp_path / "large.png", 2400, 1500, part)
    assert (large.width(), large.height()) == (2400, 1500)
    assert ink(small) > 0.015
    assert ink(large) == pytest.approx(ink(small), rel=0.1)


def test_the_picture_goes_to_the_clipboard(driver):
    driver.keys("Ctrl+C")
    assert ink(QGuiApplication.clipboard().image()) > 0.015
    QGuiApplication.clipboard().clear()


def test_a_failed_export_says_why(driver, tmp_path):
    driver.window.exporter.write_table(tmp_path / "gone" / "a.csv", driver.figure.frame, 1, False)
    driver.wait_until_idle()
    assert "cannot be written" in driver.notice
    driver.keys("Ctrl+E")
    dialog = driver.dialog()
    driver.fill(dialog.width_field, 1e6)
    driver.press(dialog.confirm)
    assert "from 16 to 10000" in dialog.error_label.text()


def test_svg_and_pdf_hold_real_text(driver, tmp_path):
    drawing = ElementTree.fromstring(export_as(driver, tmp_path / "a.svg"))
    assert "Phase portrait" in [each.text for each in drawing.iterfind(".//{*}text")]
    document = export_as(driver, tmp_path / "a.pdf")
    assert b"/ToUnicode" in document
    assert b"/Subtype /Image" not in document


def test_a_gif_moves_and_loops_and_can_be_cancelled(driver, tmp_path):
    with Image.open(io.BytesIO(export_as(driver, tmp_path / "a.gif"))) as animation:
        assert (animation.size, animation.info["loop"]) == ((320, 200), 0)
        assert animation.n_frames > 50
    driver.window.exporter.write_picture(tmp_path / "b.gif", "gif", QSize(960, 540))
    driver.until(lambda: driver.window.tasks.done > 0)
    driver.keys("Esc")
    driver.wait_until_idle()
    assert [path.name for path in tmp_path.iterdir()] == ["a.gif"]


def test_a_view_with_nothing_to_show_offers_no_single_plot(driver):
    driver.show_view("data")
    driver.keys("Ctrl+E")
    assert driver.dialog().part.count() == 1
