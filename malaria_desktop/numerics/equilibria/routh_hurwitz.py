"""The Jacobian at an equilibrium, and the Routh-Hurwitz test on its characteristic polynomial."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.equilibria.invariant_faces import pattern_of, structure_of
from malaria_desktop.numerics.equilibria.search import Equilibrium

MAX_HURWITZ = 12


@dataclass(frozen=True, eq=False)
class Linearisation:
    """`names` are the Jacobian's rows: every state but those that a conserved total decides.

    The polynomial is x^n + a1 x^(n-1) + ... + an. All its roots lie to the left exactly when every one of `minors`,
    the leading minors of its Hurwitz matrix, is positive. Both are empty beyond MAX_HURWITZ states.
    """

    names: tuple[str, ...]
    jacobian: Array
    coefficients: tuple[float, ...]
    minors: tuple[float, ...]


def linearise_at(scenario: Scenario, point: Equilibrium) -> Linearisation:
    model = scenario.model
    structure = structure_of(model, pattern_of(scenario.parameters))
    jacobian = structure.reduce(
        system_of(model).jacobian(np.array(point.state), np.array(scenario.parameters))
    )
    names = tuple(
        name for name, index in model.state_index.items() if index not in structure.pivots
    )
    coefficients = (
        np.poly(point.eigenvalues).real[1:].tolist() if 0 < len(names) <= MAX_HURWITZ else []
    )
    return Linearisation(names, jacobian + 0.0, tuple(coefficients), hurwitz_minors(coefficients))


def hurwitz_minors(coefficients: Sequence[float]) -> tuple[float, ...]:
    """In exact arithmetic, since with stiff rates the terms of a minor cancel to far below rounding error."""
    size, known = len(coefficients), dict(enumerate(map(Fraction, (1.0, *coefficients))))
    matrix = [
        [known.get(2 * column - row + 1, Fraction(0)) for column in range(size)]
        for row in range(size)
    ]
    return tuple(
        float(_determinant([row[:order] for row in matrix[:order]])) for order in range(1, size + 1)
    )


def _determinant(rows: list[list[Fraction]]) -> Fraction:
    result = Fraction(1)
    while rows:
        lead = next((number for number, row in enumerate(rows) if row[0]), None)
        if lead is None:
            return Fraction(0)
        pivot = rows.pop(lead)
        result *= pivot[0] * (-1) ** lead
        rows = [
            [a - row[0] / pivot[0] * b for a, b in zip(row[1:], pivot[1:], strict=True)]
            for row in rows
        ]
    return result
