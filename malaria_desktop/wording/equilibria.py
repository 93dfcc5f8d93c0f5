"""Equilibria in words, for the window and the command line alike."""

from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message, Rounded
from malaria_desktop.model.model import Model
from malaria_desktop.model.number_format import format_number
from malaria_desktop.numerics.equilibria.growth import Growth
from malaria_desktop.numerics.equilibria.search import (
    DISEASE_FREE,
    ENDEMIC,
    NEGATIVE,
    SINGULAR,
    Equilibrium,
)
from malaria_desktop.numerics.equilibria.stability import MARGINAL, STABLE, UNSTABLE

_R0_DIGITS = 4


def kind_name(kind: str, model: Model) -> str:
    """The translated word for a kind of equilibrium, such as "endemic", or "" if none applies."""
    if kind == DISEASE_FREE and not model.infected:
        # With no state marked as infected, even an endemic equilibrium is of this kind.
        return ""
    names = {
        DISEASE_FREE: tr("disease-free", "equilibrium"),
        ENDEMIC: tr("endemic", "equilibrium"),
        NEGATIVE: tr("negative", "equilibrium"),
    }
    return names[kind]


def stability_name(point: Equilibrium) -> str:
    """The translated word for its stability, such as "unstable"."""
    names = {
        STABLE: tr("stable", "equilibrium"),
        UNSTABLE: tr("unstable", "equilibrium"),
        MARGINAL: tr("marginal", "equilibrium"),
    }
    return names[point.stability]


def short_title(point: Equilibrium, model: Model) -> str:
    """A label such as "endemic, stable"."""
    kind, stability = kind_name(point.kind, model), stability_name(point)
    return tr("{kind}, {stability}").format(kind=kind, stability=stability) if kind else stability


def equilibrium_title(point: Equilibrium, model: Model) -> str:
    """A heading such as "Endemic equilibrium: stable (spiral)"."""
    types = {
        "node": tr("node", "equilibrium"),
        "spiral": tr("spiral", "equilibrium"),
        "saddle": tr("saddle", "equilibrium"),
        "centre": tr("centre", "equilibrium"),
        "degenerate": tr("degenerate", "equilibrium"),
        SINGULAR: tr("singular", "equilibrium"),
    }
    templates = {
        DISEASE_FREE: tr("Disease-free equilibrium: {stability} ({type})"),
        ENDEMIC: tr("Endemic equilibrium: {stability} ({type})"),
        NEGATIVE: tr("Negative equilibrium: {stability} ({type})"),
    }
    has_kind = bool(kind_name(point.kind, model))
    template = templates[point.kind] if has_kind else tr("Equilibrium: {stability} ({type})")
    return template.format(stability=stability_name(point), type=types[point.type])


def format_eigenvalues(point: Equilibrium, digits: int = 4) -> list[str]:
    """Each eigenvalue as text, or a phrase if there are none. A conjugate pair is one, a ± bi."""
    if point.type == SINGULAR:
        return [tr("none, since a rate has an infinite slope here")]
    texts = [_format_eigenvalue(value, digits) for value in point.eigenvalues if value.imag >= 0]
    return texts or [tr("none, since nothing moves")]


def growth_sentence(growth: Growth) -> str:
    """Why a scenario whose population grows or shrinks has no equilibrium."""
    if max(growth.rates) > 0:
        return tr("The population keeps growing, so the numbers have no equilibrium.")
    return tr("The population keeps shrinking, so the numbers have no equilibrium.")


def growth_caveat(growth: Growth) -> Message:
    """What R0 does and does not tell in a population that grows or shrinks."""
    if growth.depends_on_size:
        return Message("R0 is for the starting numbers, and changes as the population does.")
    return Message(
        "The population's size keeps changing, so R0 = 1 is the threshold for the number of cases, "
        "and not for their share. The share has its own reproduction number, which is {value}.",
        value=Rounded(growth.share_r0, _R0_DIGITS, distinct_from=1.0),
    )


def _format_eigenvalue(value: complex, digits: int) -> str:
    real = format_number(value.real, digits)
    return f"{real} ± {format_number(value.imag, digits)}i" if value.imag else real
