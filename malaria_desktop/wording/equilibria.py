"""Equilibria in words, for the window and the command line alike."""

from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_number
from malaria_desktop.numerics.equilibria.search import DISEASE_FREE, ENDEMIC, NEGATIVE, Equilibrium
from malaria_desktop.numerics.equilibria.stability import MARGINAL, STABLE, UNSTABLE


def kind_name(point: Equilibrium) -> str:
    return {DISEASE_FREE: tr("disease-free"), ENDEMIC: tr("endemic"), NEGATIVE: tr("negative")}[
        point.kind
    ]


def stability_name(point: Equilibrium) -> str:
    return {STABLE: tr("stable"), UNSTABLE: tr("unstable"), MARGINAL: tr("marginal")}[
        point.stability
    ]


def short_title(point: Equilibrium) -> str:
    return tr("{kind}, {stability}").format(kind=kind_name(point), stability=stability_name(point))


def equilibrium_title(point: Equilibrium) -> str:
    types = {
        "node": tr("node"),
        "spiral": tr("spiral"),
        "saddle": tr("saddle"),
        "centre": tr("centre"),
        "degenerate": tr("degenerate"),
    }
    title = tr("{kind} equilibrium: {stability} ({type})")
    title = title.format(
        kind=kind_name(point), stability=stability_name(point), type=types[point.type]
    )
    return title[0].upper() + title[1:]


def format_eigenvalues(point: Equilibrium, digits: int = 4) -> list[str]:
    """A conjugate pair is written once, as a ± bi."""
    return [
        format_number(value.real, digits)
        + (f" ± {format_number(value.imag, digits)}i" if value.imag else "")
        for value in point.eigenvalues
        if value.imag >= 0
    ] or [tr("none, since nothing moves")]
