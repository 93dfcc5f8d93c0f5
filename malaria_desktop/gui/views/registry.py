"""Every view. A new one takes a file beside this one, and a line here."""

from importlib import import_module

from malaria_desktop.gui.views.view import View
from malaria_desktop.model.language import tr
from malaria_desktop.model.scene import Scene


def view_titles() -> dict[str, str]:
    """By name, which is also the module's. The first TABS have tabs, and the others are under More."""
    return {
        "dynamics": tr("Dynamics"),
        "threshold": tr("Threshold"),
        "map": tr("Map"),
        "sensitivity": tr("Sensitivity"),
        "equations": tr("Equations"),
        "solve": tr("Solve for"),
        "stability": tr("Stability"),
        "chance": tr("Chance"),
        "data": tr("Data"),
    }


TABS = 5


def view_name(scene: Scene) -> str:
    return scene.view if scene.view in view_titles() else Scene.view


def view_type(name: str) -> type[View]:
    """A view's code is loaded when it is first shown, which keeps the start quick."""
    return getattr(import_module(f"{__package__}.{name}"), f"{name.capitalize()}View")
