"""How a comparison run differs from the main run, in words."""

from dataclasses import replace

from malaria_desktop.model.drivers import Driver
from malaria_desktop.model.interventions import Measure, Override, Scaling, measure_labels
from malaria_desktop.model.language import in_english, tr, uncapitalised
from malaria_desktop.model.model import Model
from malaria_desktop.model.number_format import format_number, format_percent, join_list
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.time_wording import duration_phrase, peak_phrase
from malaria_desktop.numerics.studies.comparison_runs import PIN, WITHOUT, ComparisonRun

# Enough to tell apart two values that a user has typed.
_LABEL_DIGITS = 10


def comparison_label(comparison: ComparisonRun) -> str:
    """Every difference in plain text, for the heading of a CSV column. It is never translated."""
    with in_english():
        values = [
            f"{name} = {format_number(value, _LABEL_DIGITS)}"
            for name, value in comparison.differences
        ]
        return ", ".join([*values, *other_differences(comparison)]) or "pinned"


def other_differences(comparison: ComparisonRun) -> list[str]:
    """A phrase for each difference in seasons, interventions, drivers and changes in play."""
    if comparison.kind == WITHOUT:
        return [tr("without interventions")]
    if comparison.kind != PIN:
        return []
    pin = comparison.scenario
    main = comparison.main
    phrases = []
    if pin.regime.active_seasons != main.regime.active_seasons:
        phrases.append(_season_phrase(pin, main))
    if (pin.measures, pin.scalings) != (main.measures, main.scalings):
        phrases += intervention_phrases(pin)
    if pin.drivers != main.drivers:
        phrases.append(_table_phrase(pin))
    if pin.earlier != main.earlier:
        phrases.append(tr("changed in play") if pin.earlier else tr("unchanged in play"))
    return phrases


def intervention_phrases(scenario: Scenario) -> list[str]:
    """A short phrase for each of the scenario's interventions, or one to say that it has none."""
    names = measure_labels(scenario.model)
    measures = [
        _measure_phrase(scenario.model, measure, uncapitalised(names[measure.name]))
        for measure in scenario.measures
    ]
    scalings = [scaling.parameter + change_text(scaling) for scaling in scenario.scalings]
    return measures + scalings or [tr("no interventions")]


def _measure_phrase(model: Model, measure: Measure, name: str) -> str:
    """A measure's `name` with its coverage, and how it wears out and is repeated."""
    parts = [f"{name} {format_percent(measure.coverage)}"]
    if measure.wanes:
        duration = duration_phrase(model.time_unit, measure.half_life)
        parts.append(tr("half-life {duration}").format(duration=duration))
    if measure.repeats:
        duration = duration_phrase(model.time_unit, measure.every)
        parts.append(tr("every {duration}").format(duration=duration))
    return join_list(parts)


def change_text(change: Scaling | Override) -> str:
    """What follows a parameter's name to say how it is changed: " × 0.5" or " = 2"."""
    if isinstance(change, Scaling):
        return f" × {format_number(change.factor)}"
    return f" = {format_number(change.value)}"


def _table_phrase(pin: Scenario) -> str:
    if not pin.drivers:
        return tr("without the table")
    return join_list(f"{each.parameter}: {driver_phrase(pin.model, each)}" for each in pin.drivers)


def driver_phrase(model: Model, driver: Driver) -> str:
    """What a parameter follows, such as "follows Rain, 45 days later"."""
    if not driver.lag:
        return tr("follows {column}").format(column=driver.column.label)
    return tr("follows {column}, {duration} later").format(
        column=driver.column.label, duration=duration_phrase(model.time_unit, driver.lag, 3)
    )


def _season_phrase(pin: Scenario, main_run: Scenario) -> str:
    """How the first season differs from the main run's, or else which parameters have seasons."""
    seasons = pin.regime.active_seasons
    main_seasons = main_run.regime.active_seasons
    if not seasons:
        return tr("no seasons")
    season = seasons[0]
    main = main_seasons[0] if main_seasons else replace(season, amplitude=0.0)
    parts = []
    if season.amplitude != main.amplitude:
        parts.append(tr("amplitude {value}").format(value=format_number(season.amplitude)))
    if season.period != main.period:
        parts.append(tr("period {value}").format(value=format_number(season.period)))
    if season.peak != main.peak:
        parts.append(peak_phrase(pin.model.time_unit, format_number(season.peak)))
    parameters = ", ".join(each.parameter for each in seasons)
    return join_list(parts) or tr("seasons on {name}").format(name=parameters)
