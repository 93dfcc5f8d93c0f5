"""The line of detail under the headline, and the explanation behind it."""

import math
from dataclasses import dataclass

from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.language import tr, tr_model, tr_plural
from malaria_desktop.model.messages import Message, join_sentences
from malaria_desktop.model.model import Model
from malaria_desktop.model.number_format import format_distinct, format_number, format_percent
from malaria_desktop.model.time_unit import standard_unit
from malaria_desktop.numerics.analysis import Analysis
from malaria_desktop.numerics.equilibria.growth import Growth
from malaria_desktop.numerics.equilibria.next_generation import AT_THRESHOLD
from malaria_desktop.numerics.studies.intervention_impact import InterventionImpact
from malaria_desktop.wording.equilibria import growth_caveat
from malaria_desktop.wording.headline import counted_states, host_members, hosts_are_people

# The ranks of Detail.
_ESSENTIAL, _IMPORTANT, _USEFUL, _OPTIONAL = range(4)


@dataclass(frozen=True)
class Detail:
    """One item of the line. Where there is no room for all, those of highest `rank` go first."""

    text: str
    rank: int
    names_states: bool = False
    """Whether the text has names of states, which the window sets as symbols."""


def format_r0(value: float) -> str:
    """R0 with enough digits to tell it from 1, unless it is at the threshold. NaN gives a dash."""
    if math.isnan(value):
        return "–"
    return format_distinct(1.0 if abs(value - 1) <= AT_THRESHOLD else value, 1.0)


def r0_details(analysis: Analysis) -> list[Detail]:
    """How R0 and prevalence are counted, R0 counted otherwise, and the model's constant outputs."""
    scenario = analysis.scenario
    model = scenario.model
    if not model.infected:
        return []
    details = [Detail(_r0_meaning(analysis), _ESSENTIAL if scenario.drivers else _IMPORTANT)]
    if growth := analysis.free.growth:
        details.append(Detail(_growth_text(growth), _ESSENTIAL))
    if model.generations > 1 and not math.isnan(analysis.threshold):
        value = format_r0(analysis.threshold ** (1 / model.generations))
        details.append(Detail(tr("{value} per generation").format(value=value), _OPTIONAL))
    if analysis.seasonal and not math.isnan(analysis.r0):
        text = tr("{value} at the mean values").format(value=format_r0(analysis.r0))
        details.append(Detail(text, _USEFUL))
    for output in model.outputs:
        if model.is_constant(output.formula):
            number = evaluate(output.formula, model.scope(scenario.parameters, scenario.start))
            if math.isfinite(number):
                # Other units are too long for the line, and the label says what is counted.
                unit = tr_model(output.unit) if standard_unit(output.unit) else ""
                text = f"{tr_model(output.label)} = {format_number(number, 3)} {unit}"
                details.append(Detail(text.rstrip(), _USEFUL))
    if (counted := counted_states(model)) and not (model.cohort and model.plot):
        # Nobody would guess from a plot that the recovered are counted.
        is_surprising = any(state.infected and state.role == "recovered" for state in model.states)
        rank = _ESSENTIAL if is_surprising else _IMPORTANT
        details.append(Detail(counted, rank, names_states=True))
    if model.inferred:
        details.append(Detail(tr("Structure partly inferred"), _IMPORTANT))
    return details


def impact_details(model: Model, impact: InterventionImpact, nominal_size: int) -> list[Detail]:
    """The infections and the time infected that the interventions avert or add.

    A model in shares has its counts given per `nominal_size`.
    """
    in_shares = model.hosts[0].in_shares
    fields = {"size": nominal_size, "members": host_members(model)}

    def counted(amount: float) -> float:
        return float(f"{abs(amount) * (nominal_size if in_shares else 1):.3g}")

    def fill(template: str, amount: float, share: float) -> str:
        return template.format(
            count=format_number(counted(amount)), share=format_percent(abs(share)), **fields
        )

    count = counted(impact.averted)
    is_paradox = impact.averted < 0 and impact.leaves_more_susceptible
    if impact.averted >= 0 and in_shares:
        infections = tr_plural(
            "{count} infection averted per {size} {members} ({share})",
            "{count} infections averted per {size} {members} ({share})",
            count,
        )
    elif impact.averted >= 0:
        infections = tr_plural(
            "{count} infection averted ({share})", "{count} infections averted ({share})", count
        )
    elif is_paradox and in_shares:
        infections = tr_plural(
            "{count} more infection per {size} {members}, as more can be reinfected",
            "{count} more infections per {size} {members}, as more can be reinfected",
            count,
        )
    elif is_paradox:
        infections = tr_plural(
            "{count} more infection ({share}), as more can be reinfected",
            "{count} more infections ({share}), as more can be reinfected",
            count,
        )
    elif in_shares:
        infections = tr_plural(
            "{count} more infection per {size} {members} ({share})",
            "{count} more infections per {size} {members} ({share})",
            count,
        )
    else:
        infections = tr_plural(
            "{count} more infection ({share})", "{count} more infections ({share})", count
        )
    text = fill(infections, impact.averted, impact.averted_share)

    time_averted = impact.infected_time_averted * (model.days_per_unit or 1.0)
    if model.days_per_unit is None:
        fewer, more = tr("time infected down {share}"), tr("time infected up {share}")
    else:
        fewer = tr_plural(
            "{count} day of infection averted ({share})",
            "{count} days of infection averted ({share})",
            counted(time_averted),
        )
        more = tr_plural(
            "{count} more day of infection ({share})",
            "{count} more days of infection ({share})",
            counted(time_averted),
        )
    days = fill(fewer if time_averted >= 0 else more, time_averted, impact.infected_time_share)
    details = [Detail(text, _ESSENTIAL), Detail(days, _ESSENTIAL if is_paradox else _IMPORTANT)]
    if impact.r0 is not None and not math.isnan(impact.r0):
        if impact.wanes:
            details.insert(0, Detail(tr("Left alone → before control wears out"), _ESSENTIAL))
        else:
            details.insert(0, Detail(tr("Left alone → under control"), _USEFUL))
    if states := counted_states(model):
        details.append(Detail(states, _OPTIONAL, names_states=True))
    return details


def explanation(analysis: Analysis, impact: InterventionImpact | None) -> str:
    """Whole sentences on what the headline's numbers mean, and on what was inferred."""
    model = analysis.scenario.model
    sentences = [tr("R0 counts the new cases that one case causes when nobody else is infected.")]
    if model.generations == 2:
        sentences.append(
            tr(
                "It covers a full cycle of two infections, such as from person to mosquito and "
                "back. Some sources count each step by itself: that is the value per generation, "
                "the square root of R0."
            )
        )
    elif model.generations > 1:
        template = tr(
            "It covers a full cycle of {count} infections. "
            "Some sources count each step by itself: that is the value per generation."
        )
        sentences.append(template.format(count=model.generations))
    if analysis.free.growth:
        sentences.append(str(growth_caveat(analysis.free.growth)))
    sentences += map(str, r0_caveats(analysis))
    sentences.append(tr("The red tick on a slider is where R0 is 1."))
    sentences.append(tr("The sentence says what this run does, also after the plot ends."))
    if counted := counted_states(model):
        sentences.append(f"{counted}.")
    if impact and impact.averted < 0 and impact.leaves_more_susceptible:
        sentences.append(
            tr(
                "Control leaves more individuals susceptible, and they can be infected again. "
                "So there are more infections, and the days of infection are the fairer measure."
            )
        )
    return " ".join([*sentences, join_sentences(model.inferred)]).strip()


def _r0_meaning(analysis: Analysis) -> str:
    model = analysis.scenario.model
    if model.cohort:
        return tr("One birth cohort, which has no R0")
    if model.delayed and analysis.seasonal:
        return tr("No R0 is known for a delay with seasons")
    if math.isnan(analysis.threshold) and model.uses_time:
        return tr("No threshold, since the rates change with time")
    if math.isnan(analysis.threshold):
        return tr("No threshold was found for these values")
    if analysis.scenario.drivers:
        return tr("R0 at the table's mean: a guide, not a threshold")
    if model.generations == 1:
        if analysis.seasonal:
            return tr("New cases per case, with the seasons")
        return tr("New cases per case, while infection is rare")
    if analysis.seasonal:
        return tr("Full cycle, with the seasons")
    if hosts_are_people(model):
        return tr("Full cycle, from person to person")
    return tr("Full cycle of transmission")


def _growth_text(growth: Growth) -> str:
    """The gist of growth_caveat."""
    if growth.depends_on_size:
        return tr("At the starting numbers, which change")
    template = tr("{value} for the infected share, as the population's size changes")
    return template.format(value=format_r0(growth.share_r0))


def r0_caveats(analysis: Analysis) -> tuple[Message, ...]:
    """What R0 and the equilibria leave out, where that could mislead."""
    if analysis.scenario.drivers:
        message = Message(
            "R0 and the equilibria are for the table's mean values. They show how favourable "
            "the place is on average, but R0 = 1 is no threshold while the values change."
        )
        return (message,)
    model = analysis.scenario.model
    if model.delayed and not (model.has_r0 or model.cohort):
        message = Message(
            "There is no R0. With a delay, the program finds one only if the infected "
            "leave a state a fixed time after they entered it."
        )
        return (message,)
    if model.delayed and analysis.seasonal:
        message = Message(
            "The program cannot find the seasonal R0 of a model with a delay. "
            "R0 at the seasons' means is only a guide."
        )
        return (message,)
    return ()
