"""The example for the Data view: a simulated district, and a scene that fits a model to it."""

from dataclasses import replace

from malaria_desktop.files.catalogue import RESOURCES
from malaria_desktop.files.data.observed import observations_of
from malaria_desktop.files.data.options import ReadOptions
from malaria_desktop.files.data.reader import read_table
from malaria_desktop.files.lesson_reader import open_lesson
from malaria_desktop.files.text import read_bytes
from malaria_desktop.model.language import tr
from malaria_desktop.model.scene import Scene

EXAMPLE_TABLE = RESOURCES / "example" / "simulated-district.csv"


def example_scene() -> Scene:
    """The scene that fits the simulated cases, from values that are some way off the true ones."""
    scene = open_lesson(EXAMPLE_TABLE.with_suffix(".malaria")).steps[0].scene
    table = read_table(read_bytes(EXAMPLE_TABLE), ReadOptions())
    data = observations_of(
        table, table.likeliest_series, scene.scenario.model, scene.display.derived
    )
    return replace(scene, data=replace(data, label=tr("Simulated cases, not a real district")))
