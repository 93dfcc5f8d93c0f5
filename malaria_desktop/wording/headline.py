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
    """A sentence that says what will happen to the infection.

    It claims no more than follows from R0, the equilibria and `cycle`, the periodic orbit that a
    seasonal run converges to, if that is known.
    """
    model = analysis.scenario.model
    if not model.infected:
        return tr("This model has no infection.")
    members = tr(model.hosts[0].members) if len(model.hosts) == 1 else ""
    return _outcome_template(analysis, cycle).format(
        disease=tr(model.disease) or tr("The infection"),
        share=_stable_prevalences(analysis) or tr("some"),
        members=members or tr("people"),
    )


def control_sentence(uncontrolled: float, controlled: float) -> str:
    """A sentence on what the interventions achieve, from R0 without them and with them.

    It speaks only of a few cases, since in some models a large outbreak can persist below 1.
    """
    if abs(controlled - 1) <= AT_THRESHOLD:
        return tr("Control brings it exactly to the threshold.")
    if controlled < 1:
        return tr("While control lasts, a few cases cannot spread.")
    if controlled < uncontrolled * (1 - AT_THRESHOLD):
        return tr("Control helps, but a few cases still spread.")
    return tr("This is no help: a few cases still spread.")


def _stable_prevalences(analysis: Analysis) -> str:
    """The prevalence at each stable endemic equilibrium, as in "5% or 40%". It may be empty."""
    stable = [point for point in analysis.endemic if point.stability == STABLE]
    levels = [prevalence_at(analysis.scenario, point.state) for point in stable]
    return tr(" or ").join(format_percent(level) for level in levels if math.isfinite(level))


def _outcome_template(analysis: Analysis, cycle: PeriodicOrbit | None) -> str:
    """The translated sentence, which may have the fields {disease}, {share} and {members}."""
    scenario = analysis.scenario
    if math.isnan(analysis.threshold):
        return tr("These values give no threshold: watch the curves to see what happens.")
    if not any(scenario.start[index] for index in scenario.model.infected):
        if analysis.threshold > 1:
            return tr("Nobody is infected at the start, but a few cases would spread.")
        return tr("Nobody is infected at the start, and a few cases would not take off.")
    if analysis.r0_seasonal is not None:
        return _template_with_seasons(analysis, cycle)
    return _template_without_seasons(analysis)


def _template_without_seasons(analysis: Analysis) -> str:
    stable_count = sum(point.stability == STABLE for point in analysis.endemic)
    if analysis.threshold > 1:
        if stable_count == len(analysis.endemic) == 1:
            return tr("{disease} persists: {share} of {members} stay infected.")
        if stable_count:
            return tr(
                "{disease} spreads, and the start decides how far: "
                "it can hold at {share} of {members}."
            )
        if math.isinf(analysis.threshold):
            return tr("{disease} spreads, because an infection never ends.")
        return tr("{disease} spreads at first, but has no stable level to settle at.")
    if stable_count and analysis.threshold == 1:
        return tr("Exactly at the threshold, yet an outbreak can persist in {share} of {members}.")
    if stable_count:
        return tr("A few cases die out, but a large outbreak can persist in {share} of {members}.")
    if analysis.endemic:
        return tr("A few cases do not spread, but an infection that has taken hold may stay.")
    if analysis.threshold == 1:
        return tr("{disease} is exactly at the threshold: it fades, but ever more slowly.")
    return tr("{disease} dies out: each case leads to less than one more.")


def _template_with_seasons(analysis: Analysis, cycle: PeriodicOrbit | None) -> str:
    if analysis.threshold > 1:
        if cycle:
            persists = cycle.infected
        else:
            has_stable_level = any(point.stability == STABLE for point in analysis.endemic)
            persists = has_stable_level or analysis.r0 <= 1
        if persists:
            return tr("{disease} persists, rising and falling with the seasons.")
        return tr("{disease} spreads at first, but may not last.")
    if cycle and cycle.infected:
        return tr(
            "A few cases would die out, "
            "but this outbreak is large enough to persist through the seasons."
        )
    if cycle:
        return tr("{disease} dies out: the high season does not make up for the low one.")
    return tr("A few cases die out: the high season does not make up for the low one.")
