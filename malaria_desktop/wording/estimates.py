"""A fit's estimates and its goodness in words."""

from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_distinct, format_number, format_percent
from malaria_desktop.numerics.fitting.fit import Estimate
from malaria_desktop.numerics.fitting.goodness import Goodness

_MEASURE_DIGITS = 2


def format_estimate(estimate: Estimate) -> str:
    """The value, followed by its 95% confidence interval if it has one."""
    value = format_number(estimate.value)
    if estimate.low is None or estimate.high is None:
        return value
    low = format_distinct(estimate.low, estimate.high)
    high = format_distinct(estimate.high, estimate.low)
    return tr("{value}  (95%: {low} to {high})").format(value=value, low=low, high=high)


def goodness_sentences(goodness: Goodness) -> list[str]:
    """How much of the data the fit explains, and how much lies in its band."""
    sentences = []
    if goodness.r_squared is not None and goodness.r_squared > 0:
        sentence = tr("The fit explains {share} of the variation.")
        sentences.append(sentence.format(share=format_percent(goodness.r_squared)))
    elif goodness.r_squared is not None:
        sentences.append(tr("The fit is no closer to the data than their mean is."))
    sentence = tr("The 95% band holds {share} of the data.")
    return [*sentences, sentence.format(share=format_percent(goodness.within_band))]


def residual_sentences(goodness: Goodness) -> list[str]:
    """The residuals' autocorrelation, and the dispersion of counts."""
    sentences = []
    if goodness.autocorrelation is not None:
        value = format_number(round(goodness.autocorrelation, _MEASURE_DIGITS) + 0.0)
        sentences.append(tr("Autocorrelation: {value}.").format(value=value))
    if goodness.dispersion is not None:
        value = format_number(goodness.dispersion, _MEASURE_DIGITS)
        sentences.append(tr("Dispersion: {value} times Poisson's.").format(value=value))
    return sentences
