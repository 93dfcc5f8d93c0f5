"""The list of views.

To add a view called "name", write the class NameView in name.py beside this file, and add a line to
`view_titles`.
"""

from importlib import import_module

from malaria_desktop.gui.views.view import View
from malaria_desktop.model.language import tr
from malaria_desktop.model.scene import Scene

TAB_COUNT = 6
"""How many views, from the first, have a tab of their own. The others are in the More menu."""


def view_titles() -> dict[str, str]:
    """Each view's title by its name, which is also its module's, in the order of the tabs."""
    return {
        "dynamics": tr("Dynamics"),
        "threshold": tr("Threshold", "view"),
        "map": tr("Map", "view"),
        "sensitivity": tr("Sensitivity"),
        "equations": tr("Equations"),
        "village": tr("Village"),
        "solve": tr("Solve for"),
        "stability": tr("Stability"),
        "chance": tr("Chance", "view"),
        "data": tr("Data"),
    }


def view_name(scene: Scene) -> str:
    """The name of the scene's view, or of the default view if there is none of that name."""
    return scene.view if scene.view in view_titles() else Scene.view


def view_type(name: str) -> type[View]:
    """The class of a view. Its module is imported on first use, which keeps the start quick."""
    module = import_module(f"{__package__}.{name}")
    return getattr(module, f"{name.capitalize()}View")
