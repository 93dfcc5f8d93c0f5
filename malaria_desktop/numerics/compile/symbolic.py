"""R0 as a formula, derived with SymPy from the next-generation matrix.

equilibria/next_generation.py explains the method, and applies it to numbers.
"""

import _thread
import threading
from typing import Any

import sympy

from malaria_desktop.model.expression import Expression
from malaria_desktop.model.model import Model
from malaria_desktop.numerics.compile.imported_infection import (
    carrier_states,
    empty_without_infection,
    without_imports,
)
from malaria_desktop.numerics.compile.sympy_formulas import SympyFormulas

# Limits on SymPy's work: the infected states in the model, and the time that it may take.
_MAX_INFECTED = 10
_TIMEOUT_SECONDS = 4.0
# A formula with this many operations is too long to be worth showing.
_MAX_OPERATIONS = 150

_SYMPY_FAILURES = (
    ArithmeticError, ValueError, TypeError, RecursionError, NotImplementedError,
    sympy.PolynomialError, sympy.PoleError,
)  # fmt: skip


def r0_formula(model: Model) -> Expression | None:
    """Derive a formula for R0, in which any state stands for its disease-free value.

    The result is None if there is no short formula, or none is found quickly. This must run on the
    main thread, where an interrupt can end SymPy's work.

    SymPy is told that every quantity is positive, so the formula may fail where one is not. Check
    it against the computed R0 before showing it.
    """
    local = without_imports(model)
    if not 0 < len(model.infected) <= _MAX_INFECTED or local.uses_time:
        return None
    # A stage's mean stay has no symbol to show.
    if not model.has_r0 or (model.delayed and model.delayed.stages):
        return None
    formulas = SympyFormulas(local)
    timed_out = threading.Event()

    def interrupt() -> None:
        timed_out.set()
        _thread.interrupt_main()

    timer = threading.Timer(_TIMEOUT_SECONDS, interrupt)
    try:
        timer.start()
        try:
            radius = _spectral_radius(_next_generation_matrix(local, formulas))
            formula = None if radius is None else sympy.factor(radius**model.generations)
        finally:
            timer.cancel()
        if formula is None or formula.count_ops() >= _MAX_OPERATIONS:
            return None
        if formula.has(sympy.oo, sympy.zoo, sympy.nan):
            return None
        return formulas.from_sympy(formula)
    except KeyboardInterrupt:
        if not timed_out.is_set():
            raise
        return None
    except _SYMPY_FAILURES:
        return None


def _next_generation_matrix(model: Model, formulas: SympyFormulas) -> Any:
    """F V^-1, for only the states that new infections enter.

    Its other rows are zero, and add only eigenvalues of zero.
    """
    infected = [model.states[index].name for index in carrier_states(model)]
    variables = [formulas.symbol(name) for name in infected]
    size = len(infected)
    new_infections = sympy.zeros(size, 1)
    net_outflows = sympy.zeros(size, 1)
    for flow in model.flows:
        if flow.source not in infected and flow.target not in infected:
            continue
        rate = formulas.to_sympy(flow.rate)
        if flow.source in infected:
            net_outflows[infected.index(flow.source)] += rate
        if flow.target in infected and flow.infection:
            new_infections[infected.index(flow.target)] += rate
        elif flow.target in infected:
            net_outflows[infected.index(flow.target)] -= rate
    empty = [formulas.symbol(name) for name in sorted(empty_without_infection(model))]
    infections, transitions = (
        column.jacobian(variables).applyfunc(lambda entry: _at_zero(entry, empty))
        for column in (new_infections, net_outflows)
    )
    entered = [row for row in range(size) if any(infections[row, :])]
    generation = infections * transitions.LUsolve(sympy.eye(size))
    return generation.extract(entered, entered).applyfunc(sympy.factor)


def _at_zero(formula: Any, symbols: list[Any]) -> Any:
    """The value of `formula` where all the `symbols` are zero, or its limit if that is 0/0."""
    trace = sympy.Dummy(positive=True)
    nearby = formula.subs(dict.fromkeys(symbols, trace))
    value = nearby.subs(trace, 0)
    return sympy.limit(nearby, trace, 0) if value.has(sympy.nan, sympy.zoo) else value


def _spectral_radius(matrix: Any) -> Any:
    """The largest eigenvalue of a non-negative matrix, or None if it has no simple formula."""
    if not matrix.rows:
        return None
    if matrix.is_upper or matrix.is_lower:
        return sympy.Max(*matrix.diagonal())
    coefficients = [sympy.factor(each) for each in matrix.charpoly(sympy.Dummy()).all_coeffs()]
    # Groups that share one force of infection add only eigenvalues of zero.
    while coefficients[-1] == 0:
        coefficients.pop()
    if len(coefficients) == 2:
        return -coefficients[1]
    if len(coefficients) == 3:
        _, linear, constant = coefficients
        return (sympy.sqrt(linear**2 - 4 * constant) - linear) / 2
    return None
