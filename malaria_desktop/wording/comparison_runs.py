"""How a comparison run differs from the main run, in words."""

from dataclasses import replace

from malaria_desktop.model.forcing import Season
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_number, format_percent
from malaria_desktop.model.scenario import Scenario, measure_names
from malaria_desktop.numerics.studies.comparison_runs import PIN, WITHOUT, ComparisonRun

# Enough to tell apart two values that a user has typed.
_LABEL_DIGITS = 10


def comparison_label(comparison: ComparisonRun) -> str:
    """Every difference in plain text, as it appears in the heading of a CSV column."""
    values = [
        f"{name} = {format_number(value, _LABEL_DIGITS)}" for name, value in comparison.differences
    ]
    return ", ".join([*values, *other_differences(comparison)]) or tr("pinned")


def other_differences(comparison: ComparisonRun) -> list[str]:
    """A phrase for each difference in the seasons, the interventions and the changes made in play."""
    if comparison.kind == WITHOUT:
        return [tr("without interventions")]
    if comparison.kind != PIN:
        return []
    pin, main = comparison.scenario, comparison.main
    phrases = []
    if pin.regime.active_seasons != main.regime.active_seasons:
        phrases.append(_season_phrase(pin.regime.active_seasons, main.regime.active_seasons))
    if (pin.measures, pin.scalings) != (main.measures, main.scalings):
        phrases += _intervention_phrases(pin) or [tr("no interventions")]
    if pin.earlier != main.earlier:
        phrases.append(tr("changed in play") if pin.earlier else tr("unchanged in play"))
    return phrases


def _intervention_phrases(scenario: Scenario) -> list[str]:
    names = measure_names(scenario.model)
    return [
        *(
            f"{names[each.name].lower()} {format_percent(each.coverage)}"
            for each in scenario.measures
        ),
        *(f"{each.parameter} × {format_number(each.factor)}" for each in scenario.scalings),
    ]


def _season_phrase(own: tuple[Season, ...], others: tuple[Season, ...]) -> str:
    if not own:
        return tr("no seasons")
    season = own[0]
    other = others[0] if others else replace(season, amplitude=0.0)
    parts = [
        text.format(format_number(value))
        for text, value, other_value in (
            (tr("amplitude {0}"), season.amplitude, other.amplitude),
            (tr("period {0}"), season.period, other.period),
            (tr("peak on day {0}"), season.peak, other.peak),
        )
        if value != other_value
    ]
    parameters = ", ".join(each.parameter for each in own)
    return ", ".join(parts) or tr("seasons on {name}").format(name=parameters)
