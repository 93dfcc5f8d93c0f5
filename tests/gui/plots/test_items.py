"""The plots are made of pyqtgraph's items, which hold the data and export at any size."""

import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pyqtgraph as pg
import pytest
from PySide6.QtCore import QPointF, QRectF, QSize
from PySide6.QtGui import QColor, QTransform

import malaria_desktop
from malaria_desktop.files.catalogue import built_in
from malaria_desktop.gui.export.pictures import ExportPage
from malaria_desktop.gui.plots.plot import Plot
from malaria_desktop.gui.views.registry import view_titles
from malaria_desktop.model.interventions import Scaling
from malaria_desktop.model.scene import Scene
from tests.gui.support import HUMANS
from tests.support import blackboard

SVG = "{http://www.w3.org/2000/svg}"


def items(driver, kind, name=None):
    found = [item for item in driver.figure.items() if isinstance(item, kind) and item.isVisible()]
    return [item for item in found if name is None or item.mark.name == name]


def pixels(image):
    return np.frombuffer(image.constBits(), np.uint32).reshape(image.height(), -1).copy()


def show(driver, view):
    scene = Scene.of(built_in("vector"))
    scenario = replace(scene.scenario, scalings=(Scaling("p_b", 0.5, 100.0, 200.0),))
    driver.store.load(replace(scene, scenario=scenario, view=view, settings={"chance.runs": "200"}))
    driver.wait_until_idle()


def test_curves_levels_and_bands_are_items_in_the_units_of_the_data(driver):
    (level,) = items(driver, pg.InfiniteLine, "level i")
    assert level.value() == pytest.approx(1 / 3)
    (curve,) = items(driver, pg.PlotCurveItem, "i")
    first, *_, last = (curve.mapToView(QPointF(*at)) for at in zip(*curve.getData(), strict=True))
    assert (first.x(), last.x(), last.y()) == pytest.approx((0, 365, 1 / 3), abs=1e-3)
    assert items(driver, pg.TargetItem, "start")
    show(driver, "dynamics")
    regions = [band.getRegion() for band in items(driver, pg.LinearRegionItem)]
    assert regions == [pytest.approx((100, 200))] * 2


def test_a_map_is_an_image_with_a_colour_bar(driver):
    driver.show_view("map")
    (image,), (bar,) = items(driver, pg.ImageItem), items(driver, pg.ColorBarItem)
    assert tuple(image.getLevels()) == bar.levels() == (-1, 1)


@pytest.mark.parametrize("view", view_titles())
def test_the_view_box_and_the_marks_agree_on_every_pixel(driver, view):
    show(driver, view)
    for size in ((1280, 720), (500, 380)):
        driver.resize(*size)
        for plot in items(driver, Plot):
            box = plot.getViewBox()
            assert isinstance(plot, pg.PlotItem)
            assert box.geometry() == plot.area
            at = box.mapFromViewToItem(plot, QPointF(*plot.viewport.to_view(70 + 30j)))
            assert (at.x(), at.y()) == pytest.approx((70, 30))


@pytest.mark.parametrize("size", [1e-30, 1e-9, 1.0, 1e9, 1e30])
def test_a_curve_is_painted_whatever_its_size(driver, tmp_path, size):
    path = tmp_path / "decay.toml"
    path.write_text(blackboard("I = -k*I", head="until = 10", k=0.1, I=size))
    driver.drop(path)
    driver.until(lambda: driver.figure.frame.scenario.until == 10)
    driver.store.update_display(shares=False)
    (key,) = driver.figure.panels
    at = driver.point(key, 5.0, driver.data(key, "I")[1][0] * np.exp(-0.5)).toPoint()
    painted = driver.figure.grab().toImage().pixelColor(at)
    assert painted == QColor(driver.marks(key, "I")[0].colour)


def test_lines_keep_their_share_of_a_picture_of_any_size(driver):
    colour = QColor(driver.marks(HUMANS, "i")[0].colour).rgb()
    shares = []
    for width in (1600, 4800):
        with ExportPage(driver.figure, QSize(width, width // 2), HUMANS) as page:
            shares.append((pixels(page.image()) == colour).mean())
    assert shares[0] == pytest.approx(shares[1], rel=0.2)


def test_a_cached_frame_of_an_animation_is_the_same_picture(driver):
    driver.open_model("seir-sei", "seasonal")
    driver.wait_until_idle(fully=True)
    driver.store.playback.seek(500.0)
    first = pixels(driver.figure.grab().toImage()).view(np.uint8).astype(int)
    for time in (600.0, 500.0):
        driver.store.playback.seek(time)
        again = pixels(driver.figure.grab().toImage()).view(np.uint8)
    assert (np.abs(first - again) > 40).mean() < 1e-3


@pytest.mark.parametrize("view", ["dynamics", "threshold", "map", "chance", "stability"])
def test_an_svg_clips_no_text_and_has_no_line_of_fixed_width(driver, view):
    show(driver, view)
    with ExportPage(driver.figure, QSize(1600, 900)) as page:
        root = ElementTree.fromstring(page.svg())
    clips = {}
    for clip in root.iter(f"{SVG}clipPath"):
        numbers = np.array(re.findall(r"-?[\d.]+(?:e-?\d+)?", clip[0].get("d")), float)
        corners = numbers.reshape(-1, 2)
        clips[f"url(#{clip.get('id')})"] = QRectF(*corners.min(axis=0), *np.ptp(corners, axis=0))
    checked = 0
    for clipped in root.iterfind(f".//{SVG}g[@clip-path]"):
        for group in clipped:
            if group.get("stroke") != "none":
                assert not [
                    each for each in group if "non-scaling" in each.get("vector-effect", "")
                ]
            transform = QTransform(*map(float, group.get("transform")[7:-1].split(",")))
            for text in group.iter(f"{SVG}text"):
                at = transform.map(QPointF(float(text.get("x")), float(text.get("y"))))
                assert clips[clipped.get("clip-path")].contains(at), text.text
                checked += 1
    assert checked > 10


def test_no_private_part_of_pyqtgraph_is_used():
    private = re.compile(r"pg\.(\w+\.)*(_\w|internals)|from pyqtgraph\S* import")
    sources = Path(malaria_desktop.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if private.search(path.read_text("utf-8"))] == []
