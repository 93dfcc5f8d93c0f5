"""The options of a fit, which are kept in the scene's settings, and the dialog that sets them."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.rich_text import RichText
from malaria_desktop.gui.theme.symbols import start_title, title_of
from malaria_desktop.gui.widgets.basics import NumberField, plain_label, row
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.gui.widgets.forms import RangesDialog
from malaria_desktop.model.errors import error_context
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_input import parse_field
from malaria_desktop.model.observations import Observations, with_offset
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene, Span, with_aligned_drivers
from malaria_desktop.model.time_quantities import time_units
from malaria_desktop.model.time_wording import season_peak_label
from malaria_desktop.numerics.fitting.likelihood import (
    LEAST_SQUARES,
    NEGATIVE_BINOMIAL,
    POISSON,
    suggested_method,
)
from malaria_desktop.numerics.fitting.prediction import for_model
from malaria_desktop.numerics.fitting.unknowns import (
    AMPLITUDE,
    LAG,
    PEAK,
    REPORTING,
    checked_bounds,
    default_bounds,
    extra_names,
    unknown_names,
)

# Keys in the scene's settings.
_FREE_KEY = "fit.free"  # The names of the unknowns to fit, separated by commas.
_METHOD_KEY = "fit.method"


def _bound_keys(name: str) -> tuple[str, str]:
    return f"fit.low.{name}", f"fit.high.{name}"


def _method_titles() -> dict[str, str]:
    return {
        LEAST_SQUARES: tr("Least squares"),
        POISSON: tr("Poisson, for counts"),
        NEGATIVE_BINOMIAL: tr("Negative binomial, for scattered counts"),
    }


def _bounds_of(scene: Scene, name: str) -> Span:
    """An unknown's bounds in the scene's settings, or else its usual ones."""
    low, high = default_bounds(scene.scenario, name)
    low_key, high_key = _bound_keys(name)
    return scene.number_setting(low_key, low), scene.number_setting(high_key, high)


def fit_method(scene: Scene) -> str:
    """The method in the scene's settings, or else LEAST_SQUARES."""
    return scene.choice_setting(_METHOD_KEY, _method_titles())


def with_data(scene: Scene, data: Observations) -> Scene:
    """The scene with new data, and with the method of fitting that suits them."""
    settings = {**scene.settings, _METHOD_KEY: suggested_method(data.values)}
    scenario = with_aligned_drivers(scene.scenario, data)
    return replace(scene, scenario=scenario, data=data, settings=settings)


def free_bounds(scene: Scene) -> dict[str, Span]:
    """The bounds of each unknown that is to be fitted. Names that the model lacks are left out."""
    names = str(scene.settings.get(_FREE_KEY, "")).split(",")
    valid_names = unknown_names(scene.scenario)
    return {name: _bounds_of(scene, name) for name in names if name in valid_names}


def unknown_titles(scenario: Scenario) -> dict[str, RichText]:
    """The title of everything that can be fitted, by name."""
    model = scenario.model
    extra_titles = {
        LAG: tr("Lag behind the table"),
        AMPLITUDE: tr("Season's amplitude"),
        PEAK: season_peak_label(model.time_unit),
        REPORTING: tr("Reporting fraction"),
    }
    titles: dict[str, RichText] = {each.name: title_of(each) for each in model.parameters}
    titles |= {name: (extra_titles[extra],) for extra, name in extra_names(scenario).items()}
    titles |= {name: start_title(model, name) for name in model.state_index}
    return {name: titles[name] for name in unknown_names(scenario)}


def ask_fit(parent: QWidget, store: Store) -> None:
    """Open a dialog that asks what to fit, within which bounds and how, if the scene has data."""
    scene = store.scene
    if scene.data is None:
        return
    model = scene.scenario.model
    data = for_model(scene.data, model)

    def apply(bounds: dict[str, Span]) -> None:
        settings = dict(store.scene.settings)
        settings[_FREE_KEY] = ",".join(bounds)
        settings[_METHOD_KEY] = method_list.currentData()
        for name, span in bounds.items():
            low_key, high_key = _bound_keys(name)
            with error_context(name):
                settings[low_key], settings[high_key] = checked_bounds(scene.scenario, name, span)
        moved = with_offset(data, parse_field(offset_field.text()))
        scenario = with_aligned_drivers(store.scenario, moved)
        store.update_scene(scenario=scenario, settings=settings, data=moved)
        if not bounds:
            warning = tr("Nothing is fitted. To fit a value, choose Fit again and tick it.")
            store.warning_posted.emit(warning)

    dialog = RangesDialog(
        parent, tr("Fit these values, within these bounds"), tr("Fit", "button"), apply
    )
    titles = unknown_titles(scene.scenario)
    spans = {name: _bounds_of(scene, name) for name in titles}
    dialog.set_items(titles, spans, free_bounds(scene))
    methods = [(title, name) for name, title in _method_titles().items()]
    method_list = RichComboBox(tr("Method"), letters=20)
    is_chosen = _METHOD_KEY in scene.settings or free_bounds(scene)
    method_list.set_items(
        methods, fit_method(scene) if is_chosen else suggested_method(data.values)
    )
    offset_field = NumberField(tr("The model's time at the first row"))
    offset_field.show_value(data.offset)
    unit = plain_label(time_units(model))
    hint = plain_label(tr("A later time lets the model settle first."), muted=True)
    dialog.form.addRow(tr("Method"), method_list)
    dialog.form.addRow(tr("First row at"), row(offset_field, unit, hint, None))
    dialog.ask()
