"""The sentence that says what happens to the infection in a scenario."""

import math

from malaria_desktop.model.inference.populations import PEOPLE
from malaria_desktop.model.language import tr, tr_disease, tr_model
from malaria_desktop.model.model import Model
from malaria_desktop.model.number_format import format_number, format_percent
from malaria_desktop.numerics.analysis import Analysis
from malaria_desktop.numerics.equilibria.stability import STABLE
from malaria_desktop.numerics.outcome.final_forcing import has_lasting_control
from malaria_desktop.numerics.outcome.gauges import gauges_of
from malaria_desktop.numerics.outcome.result import (
    CYCLE,
    ENDEMIC,
    FADES,
    NONE,
    OUTBREAK,
    Cause,
    Outcome,
)
from malaria_desktop.numerics.run import Run

# A peak is mentioned beside the final level if it is at least this many times as high.
_NOTABLE_PEAK = 3
# The run shows the final level if it ends within this share of it.
_SHOWN_LEVEL = 0.1
# A larger share differs from 1 by the solver's error.
_EVERYONE = 1 - 1e-6


def outcome_sentence(analysis: Analysis, outcome: Outcome) -> str:
    """What happens to the infection, and why if that is not what R0 suggests."""
    model = analysis.scenario.model
    templates = {
        NONE: _none_template,
        FADES: _fades_template,
        OUTBREAK: _outbreak_template,
        ENDEMIC: _endemic_template,
        CYCLE: _cycle_template,
    }
    template = templates.get(outcome.kind, _unknown_template)(analysis, outcome)
    if outcome.collapses:
        template = _collapse_template(outcome)
    elif analysis.scenario.drivers and (outcome.ends or outcome.persists):
        template = _driven_template(outcome)
    cycle = outcome.cycle
    sentences = [template, _cause_template(analysis, outcome)]
    return " ".join(filter(None, sentences)).format(
        disease=tr_disease(model.disease) or tr("The infection"),
        members=host_members(model),
        others=tr_model(outcome.cause_members) or tr("individuals"),
        share=_percent(outcome.prevalence),
        peak=_percent(outcome.peak),
        last=_percent(outcome.last_shown),
        high=_percent(cycle.high if cycle else 0.0),
        periods=cycle.periods if cycle else 0,
    )


def run_sentence(run: Run) -> str:
    """What the run itself shows, for as long as its outcome is not known."""
    model = run.scenario.model
    gauges = gauges_of(model)
    level = float(gauges.level(run.times[-1], run.states[:, -1], run.parameters[:, -1]))
    if not (gauges.is_share and math.isfinite(level)):
        return tr("Working out what happens in the long run…")
    if run.complete:
        template = tr("At the end of this run, {share} of {members} are infected.")
    else:
        template = tr("At t = {time}, {share} of {members} are infected.")
    return template.format(
        share=_percent(level),
        members=host_members(model),
        time=format_number(float(run.times[-1]), 3),
    )


def counted_states(model: Model) -> str:
    """A phrase that lists what prevalence counts. It is empty if that is obvious."""
    states = [state for host in model.hosts for state in host.states if state.infected]
    names = list(dict.fromkeys(tr_model(state.label) or state.name for state in states))
    all_infectious = all(state.role == "infectious" for state in states)
    if len(names) < 2 or all_infectious or not gauges_of(model).is_share:
        return ""
    return tr("Infected = {states}").format(states=" + ".join(names))


def host_members(model: Model) -> str:
    """The translated plural noun for the hosts."""
    return (tr_model(model.hosts[0].members) if len(model.hosts) == 1 else "") or tr("people")


def hosts_are_people(model: Model) -> bool:
    """Whether `host_members` stands for people, in whichever language it is."""
    return len(model.hosts) != 1 or model.hosts[0].members in ("", PEOPLE.lower())


def _percent(share: float | None) -> str:
    return format_percent(1.0 if (share or 0.0) > _EVERYONE else share or 0.0)


def _none_template(analysis: Analysis, _outcome: Outcome) -> str:
    if not analysis.scenario.model.infected:
        return tr("No state of this model is marked as infected.")
    if math.isnan(analysis.threshold) or analysis.scenario.has_interventions:
        return tr("Nobody is infected at the start, or later.")
    if analysis.threshold > 1:
        return tr("Nobody is infected at the start, but a few cases would spread.")
    return tr("Nobody is infected at the start, and a few cases would not take off.")


def _unknown_template(_analysis: Analysis, outcome: Outcome) -> str:
    if outcome.last_shown is None:
        return tr("The program cannot tell what happens in the long run.")
    return tr(
        "At the end of this run, {last} of {members} are infected. "
        "The program cannot tell what happens in the long run."
    )


def _collapse_template(outcome: Outcome) -> str:
    if outcome.ends:
        return tr("{disease} dies out, and in the long run so do the {members}.")
    return tr("In the long run the {members} die out, with {share} of the last ones infected.")


def _driven_template(outcome: Outcome) -> str:
    if outcome.ends:
        return tr("{disease} follows the table. If its last values held, it would die out.")
    if outcome.prevalence is None:
        return tr("{disease} follows the table. If its last values held, it would persist.")
    return tr(
        "{disease} follows the table. If its last values held, "
        "{share} of {members} would be infected."
    )


def _fades_template(analysis: Analysis, outcome: Outcome) -> str:
    scenario = analysis.scenario
    if outcome.cause is Cause.DILUTED:
        return tr("An ever smaller share of {members} is infected.")
    if outcome.cause in (Cause.LARGE_POPULATION, Cause.FAVOURABLE_START):
        return tr("{disease} rises a little, and then dies out.")
    if outcome.cause:
        return tr("{disease} dies out.")
    if analysis.threshold > 1 and has_lasting_control(analysis.scenario):
        return tr("{disease} dies out under control that lasts.")
    if scenario.has_interventions or scenario.earlier or not analysis.threshold <= 1:
        return tr("{disease} dies out.")
    if analysis.threshold == 1:
        return tr("{disease} is exactly at the threshold: it fades, but ever more slowly.")
    if any(point.stability == STABLE for point in analysis.endemic) and not analysis.seasonal:
        return tr("{disease} dies out from this start, but a large outbreak could persist.")
    if analysis.seasonal:
        return tr("{disease} dies out: the high season does not make up for the low one.")
    return tr("{disease} dies out: each case leads to less than one more.")


def _outbreak_template(analysis: Analysis, outcome: Outcome) -> str:
    if outcome.peak is None:
        return tr("{disease} spreads at first, and then dies out.")
    if outcome.cause is Cause.DILUTED:
        return tr("An outbreak peaks at {peak} of {members}, and then their share falls away.")
    if outcome.peak_time > analysis.scenario.until:
        return tr("After this run ends, an outbreak peaks at {peak} of {members} and dies out.")
    if analysis.threshold > 1 and has_lasting_control(analysis.scenario):
        return tr("An outbreak peaks at {peak} of {members}, and ends under control that lasts.")
    if analysis.threshold == 1 and not analysis.scenario.has_interventions:
        return tr(
            "An outbreak peaks at {peak} of {members}, "
            "and then fades ever more slowly, exactly at the threshold."
        )
    return tr("An outbreak peaks at {peak} of {members}, and then ends.")


def _endemic_template(analysis: Analysis, outcome: Outcome) -> str:
    scenario = analysis.scenario
    level = outcome.prevalence
    if level is None:
        return tr("{disease} persists, and settles at a steady level.")
    if has_lasting_control(analysis.scenario):
        return tr(
            "{disease} persists under control: in the long run {share} of {members} stay infected."
        )
    if scenario.has_interventions:
        return tr(
            "{disease} persists once control ends: "
            "in the long run {share} of {members} stay infected."
        )
    if outcome.deep_trough:
        return tr(
            "{disease} all but vanishes, yet returns: "
            "in the long run {share} of {members} stay infected."
        )
    if (outcome.peak or 0.0) >= _NOTABLE_PEAK * level:
        return tr("{disease} peaks at {peak} of {members}; in the long run {share} stay infected.")
    if outcome.last_shown is not None and abs(outcome.last_shown - level) > _SHOWN_LEVEL * level:
        return tr("{disease} persists: {share} of {members} stay infected in the long run.")
    return tr("{disease} persists: {share} of {members} stay infected.")


def _cycle_template(analysis: Analysis, outcome: Outcome) -> str:
    cycle = outcome.cycle
    if cycle is None or not cycle.forced:
        if outcome.prevalence is None:
            return tr("{disease} never settles: it returns in waves.")
        return tr("{disease} never settles: it returns in waves that reach {high} of {members}.")
    if analysis.scenario.has_endless_rounds:
        if outcome.prevalence is None:
            return tr("{disease} persists, and returns between the rounds of control.")
        return tr("{disease} persists between the rounds, in {share} of {members} on average.")
    if cycle.irregular:
        return tr("{disease} persists in irregular waves, driven by the seasons.")
    if (cycle.periods or 1) > 1:
        return tr("{disease} persists in waves that repeat every {periods} seasons.")
    if not analysis.scenario.regime.active_seasons:
        return tr("{disease} persists, rising and falling as its rates repeat.")
    if has_lasting_control(analysis.scenario):
        return tr("{disease} persists under control, rising and falling with the seasons.")
    return tr("{disease} persists, rising and falling with the seasons.")


def _cause_template(analysis: Analysis, outcome: Outcome) -> str:
    if outcome.cause is None or outcome.collapses:
        return ""
    if outcome.cause is Cause.BISTABLE and analysis.scenario.earlier:
        return tr("A few cases would now die out, but it has already taken hold.")
    return {
        Cause.ABSENT_STRAIN: tr("The strain that could spread is absent."),
        Cause.NO_VECTORS: tr("There are no {others} to carry it."),
        Cause.FEW_SUSCEPTIBLE: tr("Too few are susceptible at the start."),
        Cause.LARGE_POPULATION: tr("The {others} start far above their equilibrium."),
        Cause.FAVOURABLE_START: tr("At the start, each case leads to more than one."),
        Cause.INFECTED_VECTORS: tr("It comes from {others} that start infected."),
        Cause.IMPORTED: tr("Imported cases keep it going."),
        Cause.BISTABLE: tr("A few cases would die out, but this outbreak is large enough."),
        Cause.DILUTED: tr("The population grows faster than the cases."),
    }[outcome.cause]
