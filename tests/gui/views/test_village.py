from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QSize

from malaria_desktop.gui.export.pictures import ExportPage
from malaria_desktop.gui.plots.village.pictograms import Icons, Shape
from malaria_desktop.model.scene import Scene
from tests.support import SIR_FILE, custom


def icons(driver, name):
    return np.concatenate([[], *(mark.centres for mark in driver.marks("village", name))])


def seek(driver, time):
    driver.store.playback.seek(time)
    driver.wait_until_idle()


def show(driver, case):
    driver.store.load(replace(Scene.of(case.model), scenario=case, view="village"))
    driver.wait_until_idle()


def test_the_figures_and_the_key_follow_a_drag_to_the_endemic_level(driver):
    driver.show_view("village")
    seen = []

    def look():
        driver.until(lambda: not driver.store.busy)
        share = driver.figure.frame.result.run.series["i"][-1]
        seen.append(len(icons(driver, "i")) - 200 * share)

    driver.slide("p_b", 0.4, each=look)
    assert np.abs(seen).max() < 1
    driver.type("p_b", 0.4)
    # R0 = 4, so half of the people and half of the mosquitoes are infected.
    counted = [len(icons(driver, name)) for name in ("i", "rest Humans", "v", "rest Mosquitoes")]
    assert counted == [100, 100, 50, 50]
    assert [text for text in driver.texts("village") if text.isdigit()] == [
        "50",
        "50",
        "100",
        "100",
    ]
    assert "1 figure = 0.5%" in driver.texts("village")


def test_scrubbing_back_gives_the_same_picture(driver):
    driver.open_model("seir-sei", "seasonal")
    driver.show_view("village")
    # The rest of the analysis must not arrive between two of the pictures.
    driver.wait_until_idle(fully=True)
    pictures = []
    for time in (20, 300, 1200, 20, 300):
        seek(driver, time)
        pictures.append(driver.figure.grab().toImage())
    assert pictures[1] == pictures[4] != pictures[2]


@pytest.mark.parametrize("preset", ["endemic", "seasonal"])
def test_a_bite_goes_from_an_infected_figure_to_one_of_the_other_kind(driver, preset):
    driver.open_model("vector", preset)
    driver.show_view("village")
    directions = set()
    for time in np.linspace(150, 250, 12):
        seek(driver, time)
        infected = {name: icons(driver, name) for name in "iv"}
        rings = [complex(*ring.rect.center().toTuple()) for ring in driver.marks("village", "ring")]
        kinds = [
            next(name for name, places in infected.items() if np.abs(places - ring).min() < 1e-6)
            for ring in rings
        ]
        directions |= set(zip(kinds[::2], kinds[1::2], strict=True))
        assert len(driver.marks("village", "bite")) == len(rings) / 2 > 0
    assert directions == {("i", "v"), ("v", "i")}


def test_more_mosquitoes_fly_in_the_high_season(driver):
    driver.open_model("vector", "seasonal")
    driver.show_view("village")

    def flying(time):
        seek(driver, time)
        marks = [
            mark
            for mark in driver.figure.panels["village"].playhead.marks
            if isinstance(mark, Icons)
        ]
        still = (Shape.PERSON, Shape.RESTING_MOSQUITO)
        return sum(len(mark.centres) for mark in marks if mark.pictogram.shape not in still)

    assert flying(180) / flying(362.5) == pytest.approx(1.6 / 0.4, abs=0.2)


def test_a_model_without_mosquitoes_has_none_and_no_two_states_differ_only_in_colour(driver):
    text = SIR_FILE.replace(
        "R = 0 }", "R = 0, V = 9, Q = 9, J = { initial = 9, infected = true } }"
    )
    links = "".join(
        f'{{ from = "{a}", to = "{b}", rate = "0.01 * {a}" }},' for a, b in ("SV", "IJ", "JQ")
    )
    show(driver, custom(text.replace("flows = [", f"flows = [{links}")))
    keys = [mark.pictogram for mark in driver.marks("village", "key")]
    assert {key.shape for key in keys} == {Shape.PERSON}
    assert len({(key.filled, key.badge) for key in keys}) == len(keys) >= 5


def test_a_model_of_tallies_gets_a_sentence_and_an_empty_model_an_empty_village(driver):
    tally = 'states = { x = { initial = 0, role = "counter" } }\nflows = [{ to = "x", rate = "1" }]'
    show(driver, custom(tally))
    assert "only keeps tallies" in driver.figure.frame.placeholder
    show(driver, custom('states = { x = 0 }\nflows = [{ from = "x", rate = "x" }]'))
    assert (len(icons(driver, "x")), driver.texts("village")[-1]) == (0, "0")


def test_the_village_exports_as_a_picture_and_as_a_gif_that_moves(driver, tmp_path):
    driver.show_view("village")
    for kind in ("png", "svg", "gif"):
        driver.window.exporter.write_picture(
            tmp_path / f"a.{kind}", kind, QSize(480, 270), "village"
        )
        driver.wait_until_idle()

    def infected_pixels(image):
        pixels = np.asarray(image.convert("RGB"), int)
        return (np.abs(pixels - (0xD5, 0x5E, 0x00)).sum(axis=2) < 40).sum()

    with Image.open(tmp_path / "a.gif") as gif, Image.open(tmp_path / "a.png") as png:
        at_first = infected_pixels(gif)
        gif.seek(gif.n_frames - 1)
        assert min(infected_pixels(gif), infected_pixels(png)) > 10 * at_first > 0
    assert "<image" not in (tmp_path / "a.svg").read_text("utf-8")


def test_the_same_people_stay_infected_through_a_change_during_play(driver):
    def infected():
        return set(icons(driver, "i").tolist())

    driver.show_view("village")
    seek(driver, 200)
    before, old = infected(), driver.store.scenario
    driver.store.update_scene(scenario=old.with_values({"p_b": 0.6}).continued_from(old, 200))
    driver.wait_until_idle(fully=True)
    assert len(before) > 50
    assert len(before ^ infected()) <= 2
    with ExportPage(driver.figure, QSize(1600, 900)) as page:
        shown, exported = (each.panels["village"] for each in (driver.figure, page.figure))
        assert np.array_equal(
            shown.populations[1].place_indices, exported.populations[1].place_indices
        )
