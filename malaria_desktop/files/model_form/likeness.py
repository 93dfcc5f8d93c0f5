"""Comparing formulas term by term, whatever the order of their terms and factors."""

from collections import Counter

from malaria_desktop.model.expression import Apply, Expression
from malaria_desktop.model.inference.terms import terms_of


def same_terms(first: Expression, second: Expression) -> bool:
    """Whether two formulas differ at most in the order of their terms and factors."""
    return _counted_terms(first) == _counted_terms(second)


def share_a_flow(first: Expression, second: Expression) -> bool:
    """Whether one of two derivatives gains a term that the other loses."""
    return bool(_counted_terms(first) & _counted_terms(Apply("neg", (second,))))


def _counted_terms(formula: Expression) -> Counter[object]:
    return Counter(
        (term.positive, *(tuple(sorted(map(repr, part))) for part in (term.factors, term.divisors)))
        for term in terms_of(formula)
    )
