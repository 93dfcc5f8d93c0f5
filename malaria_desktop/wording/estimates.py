"""A fit's estimates in words."""

from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_distinct, format_number
from malaria_desktop.numerics.fitting.fit import Estimate


def format_estimate(estimate: Estimate) -> str:
    """The value, followed by its 95% confidence interval if it has one."""
    value = format_number(estimate.value)
    if estimate.low is None or estimate.high is None:
        return value
    low = format_distinct(estimate.low, estimate.high)
    high = format_distinct(estimate.high, estimate.low)
    return tr("{value}  (95%: {low} to {high})").format(value=value, low=low, high=high)
