"""What a fit frees, within which bounds and by which method: kept among the scene's settings, and asked for here."""

from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.rich_text import RichText
from malaria_desktop.gui.theme.symbols import start_title, title_of
from malaria_desktop.gui.widgets.basics import NumberField, plain_label, row
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.gui.widgets.forms import RangesDialog
from malaria_desktop.model.errors import error_context
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model
from malaria_desktop.model.number_input import parse_number
from malaria_desktop.model.observations import shifted
from malaria_desktop.model.scene import Scene, Span
from malaria_desktop.numerics.fitting.fit import LEAST_SQUARES, POISSON
from malaria_desktop.numerics.fitting.unknowns import (
    AMPLITUDE,
    PEAK,
    REPORTING,
    checked_bounds,
    extra_names,
    unknown_names,
    usual_bounds,
)

_FREE, _METHOD = "fit.free", "fit.method"


def _methods() -> dict[str, str]:
    return {LEAST_SQUARES: tr("Least squares"), POISSON: tr("Poisson, for counts")}


def _bounds(scene: Scene, name: str) -> Span:
    low, high = usual_bounds(scene.scenario, name)
    return scene.number(f"fit.low.{name}", low), scene.number(f"fit.high.{name}", high)


def fit_method(scene: Scene) -> str:
    return scene.choice(_METHOD, _methods())


def free_bounds(scene: Scene) -> dict[str, Span]:
    names = str(scene.settings.get(_FREE, "")).split(",")
    return {
        name: _bounds(scene, name) for name in names if name in unknown_names(scene.scenario.model)
    }


def unknown_titles(model: Model) -> dict[str, RichText]:
    words = {
        AMPLITUDE: tr("Season's amplitude"),
        PEAK: tr("Season's peak day"),
        REPORTING: tr("Reporting fraction"),
    }
    titles: dict[str, RichText] = {
        parameter.name: title_of(parameter) for parameter in model.parameters
    }
    titles |= {name: (words[extra],) for extra, name in extra_names(model).items()}
    return titles | {name: start_title(model, name) for name in model.state_index}


def ask_fit(parent: QWidget, store: Store) -> None:
    scene = store.scene
    if (data := scene.data) is None:
        return

    def chosen(bounds: dict[str, Span]) -> None:
        settings = {**store.scene.settings, _FREE: ",".join(bounds), _METHOD: method.currentData()}
        for name, span in bounds.items():
            with error_context(name):
                settings[f"fit.low.{name}"], settings[f"fit.high.{name}"] = checked_bounds(
                    scene.scenario, name, span
                )
        store.update_scene(settings=settings, data=shifted(data, parse_number(offset.text())))
        if not bounds:
            store.warning_posted.emit(
                tr("Nothing is fitted. To fit a value, choose Fit again and tick it.")
            )

    dialog = RangesDialog(parent, tr("Fit these values, within these bounds"), tr("Fit"), chosen)
    titles = unknown_titles(scene.scenario.model)
    dialog.set_items(titles, {name: _bounds(scene, name) for name in titles}, free_bounds(scene))
    method, offset = (
        RichComboBox(tr("Method"), letters=20),
        NumberField(tr("The model's time at the first row")),
    )
    method.set_items(((text, name) for name, text in _methods().items()), fit_method(scene))
    offset.show_value(data.offset)
    hint = plain_label(tr("A later time lets the model settle first."), muted=True)
    dialog.form.addRow(tr("Method"), method)
    dialog.form.addRow(tr("First row at"), row(offset, hint, None))
    dialog.ask()
