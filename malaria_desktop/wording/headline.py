"""The sentence that says what R0 and the equilibria mean."""

import math

from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_percent
from malaria_desktop.numerics.analysis import Analysis
from malaria_desktop.numerics.equilibria.next_generation import AT_THRESHOLD
from malaria_desktop.numerics.equilibria.periodic_orbit import PeriodicOrbit
from malaria_desktop.numerics.equilibria.stability import STABLE
from malaria_desktop.numerics.integrate.derived import prevalence_at


def outcome_sentence(analysis: Analysis, cycle: PeriodicOrbit | None = None) -> str:
    """What will happen. It claims no more than R0, the equilibria and the settled `cycle` prove."""
    scenario, model = analysis.scenario, analysis.scenario.model
    if not model.infected:
        return tr("This model has no infection.")
    if math.isnan(analysis.threshold):
        text = tr("These values give no threshold: watch the curves to see what happens.")
    elif not any(scenario.start[index] for index in model.infected):
        if analysis.threshold > 1:
            text = tr("Nobody is infected at the start, but a few cases would spread.")
        else:
            text = tr("Nobody is infected at the start, and a few cases would not take off.")
    elif analysis.r0_seasonal is not None:
        text = _under_seasons(analysis, cycle)
    else:
        text = _without_seasons(analysis)
    levels = [
        prevalence_at(scenario, point.state)
        for point in analysis.endemic
        if point.stability == STABLE
    ]
    shares = tr(" or ").join(format_percent(level) for level in levels if math.isfinite(level))
    members = tr(model.hosts[0].members) if len(model.hosts) == 1 else ""
    return text.format(
        disease=tr(model.disease) or tr("The infection"),
        share=shares or tr("some"),
        members=members or tr("people"),
    )


def control_sentence(plain: float, controlled: float) -> str:
    """From R0 without the interventions and with them. Below 1 a large outbreak may still persist, in some models."""
    if abs(controlled - 1) <= AT_THRESHOLD:
        return tr("Control brings it exactly to the threshold.")
    if controlled < 1:
        return tr("While control lasts, a few cases cannot spread.")
    if controlled < plain * (1 - AT_THRESHOLD):
        return tr("Control helps, but a few cases still spread.")
    return tr("This is no help: a few cases still spread.")


def _without_seasons(analysis: Analysis) -> str:
    stable = sum(point.stability == STABLE for point in analysis.endemic)
    if analysis.threshold > 1:
        if stable == len(analysis.endemic) == 1:
            return tr("{disease} persists: {share} of {members} stay infected.")
        if stable:
            return tr(
                "{disease} spreads, and the start decides how far: it can hold at {share} of {members}."
            )
        if math.isinf(analysis.threshold):
            return tr("{disease} spreads, because an infection never ends.")
        return tr("{disease} spreads at first, but has no stable level to settle at.")
    if stable and analysis.threshold == 1:
        return tr("Exactly at the threshold, yet an outbreak can persist in {share} of {members}.")
    if stable:
        return tr("A few cases die out, but a large outbreak can persist in {share} of {members}.")
    if analysis.endemic:
        return tr("A few cases do not spread, but an infection that has taken hold may stay.")
    if analysis.threshold == 1:
        return tr("{disease} is exactly at the threshold: it fades, but ever more slowly.")
    return tr("{disease} dies out: each case leads to less than one more.")


def _under_seasons(analysis: Analysis, cycle: PeriodicOrbit | None) -> str:
    if analysis.threshold > 1:
        lasting = any(point.stability == STABLE for point in analysis.endemic) or analysis.r0 <= 1
        if cycle.infected if cycle else lasting:
            return tr("{disease} persists, rising and falling with the seasons.")
        return tr("{disease} spreads at first, but may not last.")
    if cycle and cycle.infected:
        return tr(
            "A few cases would die out, but this outbreak is large enough to persist through the seasons."
        )
    if cycle:
        return tr("{disease} dies out: the high season does not make up for the low one.")
    return tr("A few cases die out: the high season does not make up for the low one.")
