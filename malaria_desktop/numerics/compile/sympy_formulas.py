"""A model's formulas as SymPy expressions, and back."""

from functools import reduce
from typing import Any

import sympy

from malaria_desktop.model.expression import OPERATORS, Apply, Expression, Name, Number
from malaria_desktop.model.model import Model

# In exact arithmetic a higher power could take for ever, and could not be interrupted.
_MAX_EXPONENT = 50

# The functions that SymPy and the model language both have.
_SHARED = {name: getattr(sympy, name) for name in ("exp", "log", "sqrt", "sin", "cos", "tanh")}
_SHARED |= {"abs": sympy.Abs, "min": sympy.Min, "max": sympy.Max}
_FUNCTIONS = _SHARED | {
    "floor": sympy.floor,
    "mod": sympy.Mod,
    "log10": lambda x: sympy.log(x, 10),
    "exprel": lambda x: (sympy.exp(x) - 1) / x,
}
_RELATIONS = {
    "<": sympy.Lt, "<=": sympy.Le, ">": sympy.Gt, ">=": sympy.Ge, "==": sympy.Eq, "!=": sympy.Ne,
}  # fmt: skip
_CONNECTIVES = {"and": sympy.And, "or": sympy.Or, "not": sympy.Not}
_ALGEBRAIC = frozenset({"+", "-", "*", "/", "^", "neg", "exp", "sqrt"})


class SympyFormulas:
    """A translator between SymPy and the formulas of one model, which must not use t.

    A derived parameter stays one symbol, and so does a condition or a function of the parameters
    alone. They come back as they were written, which keeps results short.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self._translated: dict[Expression, Any] = {}
        self._originals: dict[Any, Expression] = {}

    def symbol(self, name: str) -> Any:
        return self.to_sympy(Name(name))

    def to_sympy(self, formula: Expression) -> Any:
        if formula not in self._translated:
            self._translated[formula] = self._translate(formula)
        return self._translated[formula]

    def from_sympy(self, formula: Any) -> Expression:
        """`formula` as a person would write it: with subtraction, division and square roots.

        SymPy keeps those as sums, products and powers. A function that the model language lacks
        raises ValueError.
        """
        if formula.is_Symbol:
            return self._originals[formula]
        if formula.is_number:
            return Number(float(formula))
        if formula.is_Add:
            return self._sum(formula)
        if formula.could_extract_minus_sign():
            sums = [factor for factor in sympy.Mul.make_args(formula) if factor.is_Add]
            if sums:
                # Negating a sum keeps a positive formula from starting with a minus.
                others = sympy.Mul.make_args(-formula / sums[0])
                return self.from_sympy(sympy.Mul(*others, -sums[0], evaluate=False))
            return Apply("neg", (self.from_sympy(-formula),))
        numerator, denominator = sympy.fraction(formula, exact=True)
        if denominator != 1 and not isinstance(formula, sympy.exp):
            return self._apply("/", (numerator, denominator))
        if formula.is_Pow and formula.exp == sympy.S.Half:
            return self._apply("sqrt", (formula.base,))
        if formula.is_Mul:
            return self._apply("*", sorted(formula.as_ordered_factors(), key=self._factor_rank))
        if formula.is_Pow:
            return self._apply("^", formula.args)
        name = type(formula).__name__.lower()
        if name not in _SHARED:
            raise ValueError(name)
        return self._apply(name, formula.args)

    def _translate(self, formula: Expression) -> Any:
        model = self._model
        if isinstance(formula, Number):
            return sympy.Rational(repr(formula.value))
        if isinstance(formula, Name):
            if formula.name in model.definitions and not model.is_constant(formula):
                return self.to_sympy(model.definitions[formula.name])
            return self._new_symbol(formula.name, formula)
        if formula.function not in _ALGEBRAIC and model.is_constant(formula):
            # No declared name starts with a tilde, and SymPy sorts it last.
            return self._new_symbol(f"~{len(self._originals)}", formula)
        if formula.function == "if":
            condition, then, otherwise = formula.arguments
            chosen = (self.to_sympy(then), self._condition(condition))
            return sympy.Piecewise(chosen, (self.to_sympy(otherwise), True))
        if formula.function in _RELATIONS or formula.function in _CONNECTIVES:
            return sympy.Piecewise((1, self._condition(formula)), (0, True))
        arguments = [self.to_sympy(argument) for argument in formula.arguments]
        if formula.function != "^":
            function = _FUNCTIONS.get(formula.function) or OPERATORS[formula.function]
            return function(*arguments)
        base, exponent = arguments
        if exponent.is_number and abs(exponent) > _MAX_EXPONENT:
            raise OverflowError
        return base**exponent

    def _condition(self, formula: Expression) -> Any:
        if isinstance(formula, Apply) and formula.function in _RELATIONS:
            return _RELATIONS[formula.function](*map(self.to_sympy, formula.arguments))
        if isinstance(formula, Apply) and formula.function in _CONNECTIVES:
            return _CONNECTIVES[formula.function](*map(self._condition, formula.arguments))
        return sympy.Ne(self.to_sympy(formula), 0)

    def _new_symbol(self, name: str, original: Expression) -> Any:
        symbol = sympy.Symbol(name, positive=True)
        self._originals[symbol] = original
        return symbol

    def _factor_rank(self, factor: Any) -> tuple[bool, bool]:
        """A sort key that puts parameters first, then states, and then sums."""
        base, _ = factor.as_base_exp()
        is_state = base.is_Symbol and base.name in self._model.state_index
        return bool(base.is_Add), bool(is_state)

    def _sum(self, formula: Any) -> Expression:
        """A sum with its positive terms first, and the negative ones subtracted."""
        terms = sorted(formula.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())
        result = self.from_sympy(terms[0])
        for term in terms[1:]:
            if term.could_extract_minus_sign():
                result = Apply("-", (result, self.from_sympy(-term)))
            else:
                result = Apply("+", (result, self.from_sympy(term)))
        return result

    def _apply(self, function: str, operands: Any) -> Expression:
        """`function` of SymPy's `operands`, two at a time from the left if there are several."""
        arguments = [self.from_sympy(operand) for operand in operands]
        if len(arguments) > 1:
            return reduce(lambda left, right: Apply(function, (left, right)), arguments)
        return Apply(function, (arguments[0],))
