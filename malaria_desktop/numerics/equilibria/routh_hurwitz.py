"""The Jacobian at an equilibrium, and the Routh-Hurwitz test on its characteristic polynomial.

The arithmetic is exact, because with stiff rates the terms cancel to far below rounding error.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.search import Equilibrium
from malaria_desktop.numerics.equilibria.stability import ROUNDING_ERROR, reduced_jacobian
from malaria_desktop.numerics.equilibria.structure import structure_of

MAX_HURWITZ = 12
"""The most free states for which the test is made. More would not fit on the screen."""


@dataclass(frozen=True, eq=False)
class Linearisation:
    """The linearised model at an equilibrium.

    `names` are the rows and columns of `jacobian`: the states that are neither counters nor
    decided by a conserved total.
    `coefficients` are a1 to an of its characteristic polynomial, x^n + a1 x^(n-1) + ... + an.
    Every root has a negative real part exactly when all `minors`, the leading minors of the Hurwitz
    matrix, are positive. Both are empty beyond MAX_HURWITZ states, or if an entry is infinite.
    """

    names: tuple[str, ...]
    jacobian: Array
    coefficients: tuple[float, ...]
    minors: tuple[float, ...]


def linearise_at(scenario: Scenario, point: Equilibrium) -> Linearisation:
    """The linearisation at an equilibrium of `scenario`, with the seasons at their means."""
    model = scenario.model
    structure = structure_of(model, scenario.parameters)
    jacobian = reduced_jacobian(structure, np.array(point.state), np.array(scenario.parameters))
    _clear_rounding_errors(jacobian)
    jacobian += 0.0  # Turns -0 into 0.
    names = tuple(model.states[index].name for index in structure.free)
    if not 0 < len(names) <= MAX_HURWITZ or not np.isfinite(jacobian).all():
        return Linearisation(names, jacobian, (), ())
    coefficients = characteristic_polynomial(jacobian)
    if 0 in point.eigenvalues:
        # R0 counts as 1 over a wider margin than rounding, and there the determinant is zero.
        coefficients = (*coefficients[:-1], 0.0)
    return Linearisation(names, jacobian, coefficients, hurwitz_minors(coefficients))


def _clear_rounding_errors(jacobian: Array) -> None:
    """Set to zero, in place, each diagonal entry that is all that is left of a gain less a loss."""
    if np.isfinite(jacobian).all():
        fastest_rate = np.sqrt(np.abs(jacobian * jacobian.T).max(initial=0))
        (rows,) = np.nonzero(np.abs(np.diagonal(jacobian)) <= ROUNDING_ERROR * fastest_rate)
        jacobian[rows, rows] = 0


def characteristic_polynomial(matrix: Array) -> tuple[float, ...]:
    """a1 to an in det(x I - matrix) = x^n + a1 x^(n-1) + ... + an, for a matrix of shape (n, n).

    The method is Faddeev and LeVerrier's, which needs no eigenvalues. A coefficient is zero if
    rounding error in the entries could change its sign, as for the trace at a centre.
    """
    size = len(matrix)
    entries = [Fraction(entry) for entry in matrix.ravel().tolist()]
    # Every denominator is a power of two, so the largest makes all entries whole.
    scale = max(entry.denominator for entry in entries)
    whole = np.array([int(entry * scale) for entry in entries], object).reshape(size, size)
    identity = np.eye(size, dtype=int).astype(object)
    # A diagonal entry is a gain less a loss, so its rounding error is that of the fastest rate.
    # This estimate of that rate does not depend on the units of the states.
    fastest_rate = math.isqrt(np.abs(whole * whole.T).max())
    entry_sizes = np.abs(whole) + fastest_rate * identity
    # The adjugate of x I - matrix is a polynomial in x. This is each of its coefficients in turn.
    adjugate_term = identity
    coefficients = []
    for order in range(1, size + 1):
        product = whole @ adjugate_term
        coefficient = -product.trace() // order
        # The coefficient's derivative with respect to entry [i, j] is -adjugate_term[j, i].
        sensitivity = (entry_sizes * np.abs(adjugate_term.T)).sum()
        significant = abs(coefficient) > Fraction(ROUNDING_ERROR) * sensitivity
        coefficients.append(coefficient / scale**order if significant else 0.0)
        adjugate_term = product + coefficient * identity
    return tuple(coefficients)


def hurwitz_minors(coefficients: Sequence[float]) -> tuple[float, ...]:
    """The n leading minors of the Hurwitz matrix of x^n + a1 x^(n-1) + ... + an, given a1 to an."""
    size = len(coefficients)
    by_index = dict(enumerate(map(Fraction, (1.0, *coefficients))))
    # The first row is a1, a3, a5, ..., the second is 1, a2, a4, ..., and each further pair of rows
    # is shifted one place to the right.
    matrix = [
        [by_index.get(2 * column - row + 1, Fraction(0)) for column in range(size)]
        for row in range(size)
    ]
    leading = ([row[:order] for row in matrix[:order]] for order in range(1, size + 1))
    return tuple(float(_determinant(rows)) for rows in leading)


def _determinant(rows: list[list[Fraction]]) -> Fraction:
    """The exact determinant, by Gaussian elimination."""
    result = Fraction(1)
    while rows:
        lead = next((number for number, row in enumerate(rows) if row[0]), None)
        if lead is None:
            return Fraction(0)
        pivot = rows.pop(lead)
        # Moving the pivot's row to the top takes `lead` swaps, each of which changes the sign.
        result *= pivot[0] * (-1) ** lead
        rows = [
            [a - row[0] / pivot[0] * b for a, b in zip(row[1:], pivot[1:], strict=True)]
            for row in rows
        ]
    return result
