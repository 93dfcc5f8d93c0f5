"""Which parameters are rates per individual, so that one over the value is a duration."""

import re
from collections.abc import Mapping
from functools import lru_cache

from malaria_desktop.model.expression import Name
from malaria_desktop.model.inference.polynomials import ROUNDING, Expander, multiply_monomials
from malaria_desktop.model.inference.terms import terms_of
from malaria_desktop.model.model import Model
from malaria_desktop.model.time_unit import DAYS_IN, duration_unit

# "Per" in English, Portuguese, Spanish and French.
_PER = r"(?:/|\b(?:per|por|par)\b)"
_WORD = r"(?P<word>[^\W\d_¹]+)"
# The end of 1/day or per day, and of day^-1 or day⁻¹.
_PER_TIME = (
    re.compile(rf"{_PER}\s*{_WORD}$", re.IGNORECASE),
    re.compile(rf"{_WORD}\s*(?:\^|\*\*)?\s*[({{]?[-−⁻][1¹][)}}]?$"),
)


@lru_cache(maxsize=32)
def rate_units(model: Model) -> Mapping[str, str]:
    """For each parameter that is a rate per individual, the unit of time that it is per.

    A unit of 1/time makes it one, unless the formulas use it as a constant inflow. With no unit,
    or one such as "deaths per person per day", it must be the rate at which a state is left.
    """
    exit_rates = _exit_rates(model)
    inflows = _constant_inflows(model) - exit_rates
    units = {}
    for parameter in model.parameters:
        counted, unit = _split_unit(parameter.unit.strip() or f"1/{model.time_unit}")
        is_declared = bool(parameter.unit.strip()) and counted in ("", "1")
        if unit and (parameter.name in exit_rates or is_declared) and parameter.name not in inflows:
            units[parameter.name] = unit
    return units


def _split_unit(text: str) -> tuple[str, str | None]:
    """("people", DAY) for "people/day". The second is None unless `text` is per unit of time."""
    for pattern in _PER_TIME:
        if match := pattern.search(text):
            unit = duration_unit(match["word"])
            return text[: match.start()].strip(), unit if unit in DAYS_IN else None
    return text, None


def _exit_rates(model: Model) -> set[str]:
    """The parameters p for which the equation of some state X has the term -p X.

    The equation is multiplied out first, so that in p g I + (1 - p) g I it is g and not p.
    """
    expander = Expander(model)
    monomials = {name: next(iter(expander.expand(Name(name)))) for name in model.quantities}
    rates = set()
    for state, derivative in zip(model.state_index, model.derivatives, strict=True):
        equation = expander.expand(derivative)
        for name in model.parameter_index:
            coefficient = equation.get(multiply_monomials(monomials[name], monomials[state]), 0.0)
            if abs(coefficient + 1) < ROUNDING:
                rates.add(name)
    return rates


def _constant_inflows(model: Model) -> set[str]:
    """The names that are by themselves a term of a flow into a population of counts."""
    shares = {s.name for each in model.populations if each.in_shares for s in each.states}
    inflows = (flow for flow in model.flows if not flow.source and flow.target not in shares)
    rates = (term.rate for flow in inflows for term in terms_of(flow.rate))
    return {rate.name for rate in rates if isinstance(rate, Name)}
