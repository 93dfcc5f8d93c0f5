"""Round numbers for axes, always written in full: no multipliers and no offsets."""

import math
from functools import lru_cache

from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.scene import Span

Ticks = list[tuple[float, str]]


def round_up(value: float, steps: tuple[float, ...] = (1, 2, 5, 10)) -> float:
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in steps if step * decade >= value * (1 - 1e-9))


def headroom(peak: float, ceiling: float = math.inf) -> float:
    """Where an axis that starts at zero should end. A quantity that can use its natural ceiling gets it."""
    if 0.25 * ceiling <= peak <= ceiling * (1 + 1e-6) or (
        peak <= 1e-200 and 0 < ceiling < math.inf
    ):
        return ceiling
    return (
        round_up(1.04 * peak, (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10))
        if 1e-200 < peak < 1e300
        else 1.0
    )


@lru_cache(maxsize=256)
def linear_ticks(span: Span, most: float, unit: float = 1.0) -> Ticks:
    """At most about `most` ticks, labelled in multiples of `unit`."""
    low, high = span[0] / unit, span[1] / unit
    step = round_up((high - low) / max(most, 2))
    digits = max(
        1,
        math.floor(math.log10(max(abs(low), abs(high))) + 1e-9)
        - math.floor(math.log10(step) + 1e-9)
        + 1,
    )
    numbers = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    if len(numbers) < 2 and most < 8:
        # A single number gives no scale.
        return linear_ticks(span, max(most, 2) + 1, unit)
    return [(number * step * unit, _label(number * step, digits)) for number in numbers]


def log_ticks(span: Span, most: float) -> Ticks:
    """`span` and the positions are powers of ten."""
    if span[1] - span[0] < 1:
        return [
            (math.log10(value), text)
            for value, text in linear_ticks((10 ** span[0], 10 ** span[1]), most)
        ]
    step = max(1, math.ceil((span[1] - span[0]) / max(most, 2)))
    powers = range(math.ceil(span[0] / step - 1e-9) * step, math.floor(span[1] + 1e-9) + 1, step)
    return [(power, _label(10.0**power, 1)) for power in powers]


def _label(value: float, digits: int) -> str:
    text = (
        f"{value:.{digits}g}"
        if abs(value) >= 1e6 and digits < 4
        else format_number(value, max(digits, 4))
    )
    return text.replace("e+0", "e").replace("e+", "e").replace("-", "−")
