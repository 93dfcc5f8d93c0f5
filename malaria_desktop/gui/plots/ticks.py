"""Round numbers for the ends and ticks of axes.

Each tick's label is its whole value: an axis has no common multiplier or offset.
"""

import math

from malaria_desktop.model.number_format import format_number, with_decimal_mark
from malaria_desktop.model.scene import Span

Ticks = list[tuple[float, str]]
"""The position and label of each tick."""

NEGLIGIBLE = 1e-200
"""A peak no larger than this counts as zero."""

DRAG_ROOM = 1.45
"""An axis reaches this multiple of its curves' peak, so that a drag can raise them."""
DRAG_HEADROOM = 1 - 1 / DRAG_ROOM
"""The share of such an axis that is free above the curves."""

# Rounding a larger peak up could overflow.
_MAX_PEAK = 1e300
# The allowance for floating-point error, so that a number that is meant to be round counts as such.
_ROUNDING = 1e-9
# An axis ends at least this factor above its peak, at one of these multiples of a power of ten.
_HEADROOM = 1.04
_AXIS_ENDS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
# With DRAG_ROOM as well, those steps could leave half of a plot empty.
_CLOSE_AXIS_ENDS = (1, 1.2, 1.4, 1.6, 1.8, 2, 2.4, 2.8, 3.2, 3.6, 4, 4.5, 5, 6, 7, 8, 9, 10)
# An axis ends at its natural ceiling if the peak reaches this share of that.
_MIN_CEILING_SHARE = 0.25
# An axis that would end above this share of its ceiling ends at the ceiling.
_NEAR_CEILING = 0.85
# Integration error may take a peak past its ceiling by this share.
_CEILING_TOLERANCE = 1e-6
# A single tick gives no scale. To get a second, the allowed count is raised as far as the limit.
_MIN_TICKS = 2
_RETRY_LIMIT = 8
# Labels have this many significant digits at their disposal. From _SCIENTIFIC_FROM up, one that
# needs fewer is written like 2e6.
_LABEL_DIGITS = 4
_SCIENTIFIC_FROM = 1e6


def round_up(value: float, steps: tuple[float, ...] = (1, 2, 5, 10)) -> float:
    """Round a positive `value` up to one of `steps` times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in steps if step * decade >= value * (1 - _ROUNDING))


def headroom(peak: float, ceiling: float = math.inf) -> float:
    """Where an axis that starts at zero should end: at a round number a little above `peak`.

    `ceiling` is the quantity's natural limit, such as 1 for a share. The axis ends there instead
    if the peak is a fair part of it, or is zero.
    """
    if _MIN_CEILING_SHARE * ceiling <= peak <= ceiling * (1 + _CEILING_TOLERANCE):
        return ceiling
    if peak <= NEGLIGIBLE and 0 < ceiling < math.inf:
        return ceiling
    if NEGLIGIBLE < peak < _MAX_PEAK:
        return round_up(_HEADROOM * peak, _AXIS_ENDS)
    return 1.0


def room_for_drag(peak: float, ceiling: float = math.inf) -> float:
    """Where the axis of a curve should end: at a round number at least DRAG_ROOM times its `peak`.

    It ends at `ceiling`, the quantity's natural limit, rather than above or just below that.
    """
    if peak <= NEGLIGIBLE:
        return headroom(peak, ceiling)
    top = round_up(DRAG_ROOM * peak, _CLOSE_AXIS_ENDS) if peak < _MAX_PEAK else headroom(peak)
    is_within = peak <= ceiling * (1 + _CEILING_TOLERANCE)
    return ceiling if is_within and top > _NEAR_CEILING * ceiling else top


def linear_ticks(span: Span, max_count: float, unit: float = 1.0) -> Ticks:
    """At most about `max_count` evenly spaced ticks, labelled in multiples of `unit`."""
    low, high = span[0] / unit, span[1] / unit
    step = round_up((high - low) / max(max_count, _MIN_TICKS))
    digits = max(1, _exponent(max(abs(low), abs(high))) - _exponent(step) + 1)
    multiples = multiples_within(step, low, high)
    if len(multiples) < _MIN_TICKS and max_count < _RETRY_LIMIT:
        return linear_ticks(span, max(max_count, _MIN_TICKS) + 1, unit)
    return [(multiple * step * unit, _label(multiple * step, digits)) for multiple in multiples]


def multiples_within(step: float, low: float, high: float) -> range:
    """The whole numbers k for which k * `step` lies from `low` to `high`, allowing for rounding."""
    return range(math.ceil(low / step - _ROUNDING), math.floor(high / step + _ROUNDING) + 1)


def log_ticks(span: Span, max_count: float) -> Ticks:
    """Ticks at powers of ten, or at evenly spaced values if the span is less than a decade.

    `span` and the ticks' positions are logarithms to base 10.
    """
    low, high = span
    if high - low < 1:
        ticks = linear_ticks((10**low, 10**high), max_count)
        return [(math.log10(value), text) for value, text in ticks]
    step = max(1, math.ceil((high - low) / max(max_count, _MIN_TICKS)))
    first = math.ceil(low / step - _ROUNDING) * step
    last = math.floor(high + _ROUNDING)
    return [(power, _label(10.0**power, 1)) for power in range(first, last + 1, step)]


def _exponent(value: float) -> int:
    """The power of ten of the first digit of `value`."""
    return math.floor(math.log10(value) + _ROUNDING)


def _label(value: float, digits: int) -> str:
    if abs(value) >= _SCIENTIFIC_FROM and digits < _LABEL_DIGITS:
        text = with_decimal_mark(f"{value:.{digits}g}")
    else:
        text = format_number(value, max(digits, _LABEL_DIGITS))
    return text.replace("e+0", "e").replace("e+", "e").replace("-", "−")
