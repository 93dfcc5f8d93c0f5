"""R0 as a formula, derived with SymPy from the next-generation matrix.

equilibria/next_generation.py explains the method, and applies it to numbers.
"""

import _thread
import threading
from typing import Any

import sympy

from malaria_desktop.model.expression import Expression
from malaria_desktop.model.model import Model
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
    if not 0 < len(model.infected) <= _MAX_INFECTED or model.uses_time:
        return None
    formulas = SympyFormulas(model)
    timed_out = threading.Event()

    def interrupt() -> None:
        timed_out.set()
        _thread.interrupt_main()

    timer = threading.Timer(_TIMEOUT_SECONDS, interrupt)
    try:
        timer.start()
        try:
            radius = _spectral_radius(_next_generation_matrix(model, formulas))
            formula = None if radius is None else sympy.factor(radius**model.generations)
        finally:
            timer.cancel()
        if formula is None or formula.count_ops() >= _MAX_OPERATIONS:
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
    infected = [model.states[index].name for index in model.infected]
    variables = [formulas.symbol(name) for name in infected]
    size = len(infected)
    new_infections = sympy.zeros(size, 1)
    net_outflows = sympy.zeros(size, 1)
    for flow in model.flows:
        if flow.source in infected:
            rate = formulas.to_sympy(flow.rate)
            net_outflows[infected.index(flow.source)] += rate
        elif flow.target in infected:
            rate = _without_imports(formulas.to_sympy(flow.rate), variables)
        if flow.target in infected and flow.infection:
            new_infections[infected.index(flow.target)] += rate
        elif flow.target in infected:
            net_outflows[infected.index(flow.target)] -= rate
    infections, transitions = (
        column.jacobian(variables).applyfunc(lambda entry: _without_infection(entry, variables))
        for column in (new_infections, net_outflows)
    )
    entered = [row for row in range(size) if any(infections[row, :])]
    generation = infections * transitions.LUsolve(sympy.eye(size))
    return generation.extract(entered, entered).applyfunc(sympy.factor)


def _without_infection(formula: Any, infected: list[Any]) -> Any:
    """The value of `formula` where the `infected` are zero, or its limit if that is 0/0."""
    value = formula.subs(dict.fromkeys(infected, 0), simultaneous=True)
    if not value.has(sympy.nan, sympy.zoo):
        return value
    trace = sympy.Dummy(positive=True)
    return sympy.limit(formula.subs(dict.fromkeys(infected, trace)), trace, 0)


def _without_imports(rate: Any, infected: list[Any]) -> Any:
    """A rate of infection, less the part that goes on when nobody is infected.

    That part is removed by setting to zero a symbol that only it needs.
    """
    imported = _without_infection(rate, infected)
    if imported == 0:
        return rate
    for symbol in sorted(imported.free_symbols, key=str):
        local = rate.subs(symbol, 0)
        if imported.subs(symbol, 0) == 0 and local != 0:
            return local
    return rate - imported if rate.is_Add else sympy.S.Zero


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
