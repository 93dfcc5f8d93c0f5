"""The runs that are shown beside the main one: pins, a family, and the run without its interventions."""

from contextlib import suppress
from dataclasses import dataclass, replace

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Season
from malaria_desktop.model.numbers import format_number, format_percent
from malaria_desktop.model.scenario import MAX_PERIODS, Scenario, measure_names
from malaria_desktop.model.scene import Scene

PIN, FAMILY, WITHOUT = "pin", "family", "without"


@dataclass(frozen=True)
class ComparisonRun:
    """`differences` pairs each name with its value here, where that is not the main run's. `other` says what else."""

    kind: str
    scenario: Scenario
    differences: tuple[tuple[str, float], ...] = ()
    other: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        values = (f"{name} = {format_number(value, 10)}" for name, value in self.differences)
        return ", ".join([*values, *self.other]) or tr("pinned")


def comparison_runs_of(scene: Scene) -> list[ComparisonRun]:
    scenario = scene.scenario
    comparisons = [_pinned(pin, scenario) for pin in scene.pins]
    if family := scene.family:
        for value in family.values:
            # A value that later edits have made impossible is simply not drawn.
            with suppress(InputError):
                member = replace(scenario, earlier=()).with_values({family.parameter: value})
                comparisons.append(ComparisonRun(FAMILY, member, ((family.parameter, value),)))
    if scenario.controlled:
        comparisons.append(
            ComparisonRun(WITHOUT, scenario.without_interventions(), other=(tr("without interventions"),))
        )
    return comparisons


def _pinned(pin: Scenario, scenario: Scenario) -> ComparisonRun:
    values, other = scenario.values, []
    if (seasons := pin.regime.active_seasons) != scenario.regime.active_seasons:
        other.append(_season_words(seasons, scenario.regime.active_seasons))
    if (pin.measures, pin.scalings) != (scenario.measures, scenario.scalings):
        names = measure_names(pin.model)
        used = [f"{names[each.name].lower()} {format_percent(each.coverage)}" for each in pin.measures]
        used += [f"{each.parameter} × {format_number(each.factor)}" for each in pin.scalings]
        other += used or [tr("no interventions")]
    if pin.earlier != scenario.earlier:
        other.append(tr("changed in play") if pin.earlier else tr("unchanged in play"))
    differences = tuple((name, value) for name, value in pin.values.items() if value != values[name])
    return ComparisonRun(
        PIN, replace(pin, until=scenario.until) if _fits(pin, scenario.until) else pin, differences, tuple(other)
    )


def _fits(pin: Scenario, until: float) -> bool:
    return all(until <= MAX_PERIODS * season.period for season in pin.regime.active_seasons)


def _season_words(own: tuple[Season, ...], others: tuple[Season, ...]) -> str:
    if not own:
        return tr("no seasons")
    first, other = own[0], others[0] if others else replace(own[0], amplitude=0.0)
    words = {"amplitude": tr("amplitude {0}"), "period": tr("period {0}"), "peak": tr("peak on day {0}")}
    parts = [
        text.format(format_number(getattr(first, k)))
        for k, text in words.items()
        if getattr(first, k) != getattr(other, k)
    ]
    return ", ".join(parts) or tr("seasons on {name}").format(name=", ".join(season.parameter for season in own))
