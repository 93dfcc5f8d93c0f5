import re
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QPointF, QSize

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.files.export.csv_table import csv_blocks
from malaria_desktop.gui.export.pictures import ExportPage
from malaria_desktop.gui.views.registry import view_titles
from tests.support import SIR_FILE, blackboard


def point_all_over(driver):
    """Move the pointer across each panel, and return the hover marks that it showed."""
    view, shown = driver.figure.viewport(), []
    for panel in driver.figure.panels.values():
        area = panel.geometry()
        for across, down in zip(
            np.linspace(0.02, 0.98, 9), np.linspace(0.02, 0.98, 9), strict=True
        ):
            driver.move(view, area.topLeft() + QPointF(across * area.width(), down * area.height()))
            shown += panel.hover.marks
    return shown


ODD_MODELS = {
    "short": SIR_FILE,
    "one state": "parameters = { r = 1, K = 9 }\nstates.x = 5\n"
    'flows = [{ to = "x", rate = "r * x * (1 - x / K)" }]',
    "no parameters": "states = { a = 9, b = 0 }\n"
    'flows = [{ from = "a", to = "b", rate = "a / 9" }]',
    "time": "parameters = { k = -1 }\nstates = { x = 1 }\n"
    'flows = [{ to = "x", rate = "2 + k * sin(t)" }]',
    "all rates zero": built_in("vector").text.replace("value = 0.", "value = 0 # "),
    "other alphabets": re.sub(r"\bS\b", "易感", SIR_FILE)
    .replace("易感 =", '"易感" =')
    .replace("gamma", "a_b_c__"),
    "markup": SIR_FILE.replace(
        "beta = 0.5", 'beta = { value = 0.5, label = "<b>&{x}", symbol = "\\\\frac{_$" }'
    )
    + 'name = "</svg>"',
}


def test_pointing_lights_a_row_that_has_no_bar(driver, tmp_path):
    # R0 is infinite, so its column has no bars, and the unused parameters have none at all.
    equations = "S = g*I - b*S*I^0.9; I = b*S*I^0.9 - g*I"
    path = tmp_path / "power.toml"
    path.write_text(blackboard(equations, b=0.3, g=0.1, u=1, v=1, w=1, S=0.9, I=0.1))
    driver.drop(path)
    driver.until(lambda: "w" in driver.values)
    driver.show_view("sensitivity")
    tops = [box.rect.top() for box in point_all_over(driver)]
    assert len(set(tops)) > 2
    assert tops == sorted(tops)


@pytest.mark.parametrize("text", ODD_MODELS.values(), ids=ODD_MODELS)
def test_an_odd_model_gets_every_view_or_a_reason(driver, tmp_path, text):
    (tmp_path / "own.toml").write_text(text, encoding="utf-8")
    driver.drop(tmp_path / "own.toml")
    assert driver.store.scenario.model.text == text
    for view in view_titles():
        driver.show_view(view)
        words = " ".join(word for key in driver.figure.panels for word in driver.texts(key))
        assert words
        assert not re.search(r"\b(nan|inf)\b|Working|went wrong", words), view
        point_all_over(driver)
        if not driver.figure.frame.placeholder:
            with ExportPage(driver.figure, QSize(800, 500)) as page:
                assert ElementTree.fromstring(page.svg()).tag.endswith("svg")
            columns = driver.figure.csv_columns(driver.figure.frame)
            assert columns is None or "".join(csv_blocks(columns))
