"""R0 as a formula, derived with SymPy from the next-generation matrix."""

import _thread
import threading
from collections.abc import Mapping
from functools import reduce
from typing import Any

import sympy

from malaria_desktop.model.expression import OPERATORS, TIME, Apply, Expression, Name, Number
from malaria_desktop.model.model import Model

MAX_INFECTED = 10
SECONDS = 4.0
_MAX_OPERATIONS = 150
_FUNCTIONS = {name: getattr(sympy, name) for name in ("exp", "log", "sqrt", "sin", "cos")}
_FUNCTIONS |= {"abs": sympy.Abs, "min": sympy.Min, "max": sympy.Max}


def r0_formula(model: Model) -> Expression | None:
    """Any state in it stands for its disease-free value. None if there is no short formula, or none is found quickly.

    It must run on the main thread, where an interrupt can end SymPy's work.
    """
    if not 0 < len(model.infected) <= MAX_INFECTED or model.uses_time:
        return None
    late = threading.Event()

    def interrupt() -> None:
        late.set()
        _thread.interrupt_main()

    timer = threading.Timer(SECONDS, interrupt)
    try:
        timer.start()
        try:
            radius = _spectral_radius(model)
            formula = None if radius is None else sympy.factor(radius**model.generations)
        finally:
            timer.cancel()
        return (
            _from_sympy(formula)
            if formula is not None and formula.count_ops() < _MAX_OPERATIONS
            else None
        )
    except KeyboardInterrupt:
        if not late.is_set():
            raise
        return None
    except (ArithmeticError, ValueError, TypeError, RecursionError, sympy.PolynomialError):
        return None


def _spectral_radius(model: Model) -> Any:
    names = {
        name: sympy.Symbol(name, positive=q.minimum >= 0 or None)
        for name, q in model.quantities.items()
    }
    infected = [model.states[index].name for index in model.infected]
    variables = [names[name] for name in infected]
    for name, formula in model.definitions.items():
        if TIME not in model.inputs_of(formula):
            names[name] = _to_sympy(formula, names)
    new, moves = sympy.zeros(len(infected), 1), sympy.zeros(len(infected), 1)
    for flow in model.flows:
        rate = _to_sympy(flow.rate, names)
        if flow.source in infected:
            moves[infected.index(flow.source)] += rate
        if flow.target in infected and flow.infection:
            new[infected.index(flow.target)] += rate
        elif flow.target in infected:
            moves[infected.index(flow.target)] -= rate
    infections, transitions = (
        part.jacobian(variables).subs(dict.fromkeys(variables, 0)) for part in (new, moves)
    )
    entered = [row for row in range(len(infected)) if any(infections[row, :])]
    generation = (infections * transitions.LUsolve(sympy.eye(len(infected)))).extract(
        entered, entered
    )
    generation = generation.applyfunc(sympy.factor)
    if len(entered) == 1:
        return generation[0, 0]
    if len(entered) == 2:
        (a, b), (c, d) = generation.tolist()
        return (a + d + sympy.sqrt((a - d) ** 2 + 4 * b * c)) / 2
    return None


def _to_sympy(formula: Expression, names: Mapping[str, Any]) -> Any:
    if isinstance(formula, Name):
        return names[formula.name]
    if isinstance(formula, Number):
        return sympy.Rational(repr(formula.value))
    arguments = [_to_sympy(argument, names) for argument in formula.arguments]
    if formula.function != "^":
        return (_FUNCTIONS.get(formula.function) or OPERATORS[formula.function])(*arguments)
    if arguments[1].is_number and abs(arguments[1]) > 50:
        # In exact arithmetic such a power could run for ever, deaf to interrupts.
        raise OverflowError
    return arguments[0] ** arguments[1]


def _from_sympy(formula: Any) -> Expression:
    if formula.is_Symbol:
        return Name(formula.name)
    if formula.is_number:
        return Number(float(formula))
    if formula.could_extract_minus_sign() and not formula.is_Add:
        return Apply("neg", (_from_sympy(-formula),))
    if formula.is_Add:
        first, *rest = sorted(
            formula.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign()
        )
        result = _from_sympy(first)
        for term in rest:
            minus = term.could_extract_minus_sign()
            result = Apply("-" if minus else "+", (result, _from_sympy(-term if minus else term)))
        return result
    above, below = sympy.fraction(formula, exact=True)
    if below != 1 and not isinstance(formula, sympy.exp):
        return Apply("/", (_from_sympy(above), _from_sympy(below)))
    if formula.is_Pow and formula.exp == sympy.S.Half:
        return Apply("sqrt", (_from_sympy(formula.base),))
    parts = [
        _from_sympy(part)
        for part in (formula.as_ordered_factors() if formula.is_Mul else formula.args)
    ]
    name = "*" if formula.is_Mul else "^" if formula.is_Pow else type(formula).__name__.lower()
    if name not in ("*", "^", *_FUNCTIONS):
        raise ValueError(name)
    return (
        reduce(lambda a, b: Apply(name, (a, b)), parts)
        if len(parts) > 1
        else Apply(name, (parts[0],))
    )
