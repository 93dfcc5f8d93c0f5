"""R0 as a formula, derived with SymPy from the next-generation matrix.

equilibria/next_generation.py explains the method, and applies it to numbers.
"""

import _thread
import threading
from collections.abc import Mapping
from functools import reduce
from typing import Any

import sympy

from malaria_desktop.model.expression import OPERATORS, TIME, Apply, Expression, Name, Number
from malaria_desktop.model.model import Model

# Limits on SymPy's work: the infected states in the model, and the time that it may take.
_MAX_INFECTED = 10
_TIMEOUT_SECONDS = 4.0
# In exact arithmetic a higher power could take for ever, and could not be interrupted.
_MAX_EXPONENT = 50
# A formula with this many operations is too long to be worth showing.
_MAX_OPERATIONS = 150

_FUNCTIONS = {name: getattr(sympy, name) for name in ("exp", "log", "sqrt", "sin", "cos")}
_FUNCTIONS |= {"abs": sympy.Abs, "min": sympy.Min, "max": sympy.Max}


def r0_formula(model: Model) -> Expression | None:
    """Derive a formula for R0, in which any state stands for its disease-free value.

    The result is None if there is no short formula, or none is found quickly. This must run on the
    main thread, where an interrupt can end SymPy's work.
    """
    if not 0 < len(model.infected) <= _MAX_INFECTED or model.uses_time:
        return None
    timed_out = threading.Event()

    def interrupt() -> None:
        timed_out.set()
        _thread.interrupt_main()

    timer = threading.Timer(_TIMEOUT_SECONDS, interrupt)
    try:
        timer.start()
        try:
            radius = _spectral_radius(_next_generation_matrix(model))
            formula = None if radius is None else sympy.factor(radius**model.generations)
        finally:
            timer.cancel()
        if formula is None or formula.count_ops() >= _MAX_OPERATIONS:
            return None
        return _from_sympy(formula)
    except KeyboardInterrupt:
        if not timed_out.is_set():
            raise
        return None
    except (ArithmeticError, ValueError, TypeError, RecursionError, sympy.PolynomialError):
        return None


def _next_generation_matrix(model: Model) -> Any:
    """F V^-1, for only the states that new infections enter.

    Its other rows are zero, and add only eigenvalues of zero.
    """
    symbols = _symbols(model)
    infected = [model.states[index].name for index in model.infected]
    size = len(infected)
    new_infections = sympy.zeros(size, 1)
    net_outflows = sympy.zeros(size, 1)
    for flow in model.flows:
        rate = _to_sympy(flow.rate, symbols)
        if flow.source in infected:
            net_outflows[infected.index(flow.source)] += rate
        if flow.target in infected and flow.infection:
            new_infections[infected.index(flow.target)] += rate
        elif flow.target in infected:
            net_outflows[infected.index(flow.target)] -= rate
    variables = [symbols[name] for name in infected]
    disease_free = dict.fromkeys(variables, 0)
    infections = new_infections.jacobian(variables).subs(disease_free)
    transitions = net_outflows.jacobian(variables).subs(disease_free)
    entered = [row for row in range(size) if any(infections[row, :])]
    generation = infections * transitions.LUsolve(sympy.eye(size))
    return generation.extract(entered, entered).applyfunc(sympy.factor)


def _spectral_radius(matrix: Any) -> Any:
    """The largest eigenvalue of a non-negative matrix with one or two rows, or else None."""
    if matrix.rows == 1:
        return matrix[0, 0]
    if matrix.rows == 2:
        (a, b), (c, d) = matrix.tolist()
        return (a + d + sympy.sqrt((a - d) ** 2 + 4 * b * c)) / 2
    return None


def _symbols(model: Model) -> dict[str, Any]:
    """A symbol for each parameter and state, and a formula for each definition without t."""
    symbols = {}
    for name, quantity in model.quantities.items():
        # To SymPy, None means that the sign is unknown.
        symbols[name] = sympy.Symbol(name, positive=True if quantity.minimum >= 0 else None)
    for name, formula in model.definitions.items():
        if TIME not in model.inputs_of(formula):
            symbols[name] = _to_sympy(formula, symbols)
    return symbols


def _to_sympy(formula: Expression, symbols: Mapping[str, Any]) -> Any:
    if isinstance(formula, Name):
        return symbols[formula.name]
    if isinstance(formula, Number):
        return sympy.Rational(repr(formula.value))
    arguments = [_to_sympy(argument, symbols) for argument in formula.arguments]
    if formula.function != "^":
        function = _FUNCTIONS.get(formula.function) or OPERATORS[formula.function]
        return function(*arguments)
    base, exponent = arguments
    if exponent.is_number and abs(exponent) > _MAX_EXPONENT:
        raise OverflowError
    return base**exponent


def _from_sympy(formula: Any) -> Expression:
    """`formula` as a person would write it: with subtraction, division and square roots.

    SymPy keeps those as sums, products and powers. A function that the model language lacks raises
    ValueError.
    """
    if formula.is_Symbol:
        return Name(formula.name)
    if formula.is_number:
        return Number(float(formula))
    if formula.is_Add:
        return _from_sympy_sum(formula)
    if formula.could_extract_minus_sign():
        return Apply("neg", (_from_sympy(-formula),))
    numerator, denominator = sympy.fraction(formula, exact=True)
    if denominator != 1 and not isinstance(formula, sympy.exp):
        return Apply("/", (_from_sympy(numerator), _from_sympy(denominator)))
    if formula.is_Pow and formula.exp == sympy.S.Half:
        return Apply("sqrt", (_from_sympy(formula.base),))
    if formula.is_Mul:
        return _apply("*", formula.as_ordered_factors())
    if formula.is_Pow:
        return _apply("^", formula.args)
    name = type(formula).__name__.lower()
    if name not in _FUNCTIONS:
        raise ValueError(name)
    return _apply(name, formula.args)


def _from_sympy_sum(formula: Any) -> Expression:
    """A sum with its positive terms first, and the negative ones subtracted."""
    terms = sorted(formula.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())
    result = _from_sympy(terms[0])
    for term in terms[1:]:
        if term.could_extract_minus_sign():
            result = Apply("-", (result, _from_sympy(-term)))
        else:
            result = Apply("+", (result, _from_sympy(term)))
    return result


def _apply(function: str, operands: Any) -> Expression:
    """`function` of SymPy's `operands`, taken two at a time from the left if there are several."""
    arguments = [_from_sympy(operand) for operand in operands]
    if len(arguments) > 1:
        return reduce(lambda left, right: Apply(function, (left, right)), arguments)
    return Apply(function, (arguments[0],))
