"""The maxima of a sampled curve."""

import numpy as np

from malaria_desktop.numerics.arrays import Array

# A maximum is refined with a polynomial through this many samples on each side.
_REFINING_SAMPLES = 2
_REFINING_POINTS = np.linspace(-1, 1, 401)


def local_maxima(values: Array) -> Array:
    """The indices of the samples that are higher than the one before and no lower than the next."""
    return 1 + np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:]))


def refine_maximum(times: Array, values: Array, index: int) -> tuple[float, float]:
    """The time and value of the maximum of a smooth curve whose highest sample is at `index`."""
    near = slice(max(index - _REFINING_SAMPLES, 0), index + _REFINING_SAMPLES + 1)
    if not 0 < index < len(times) - 1 or not np.isfinite(values[near]).all():
        return float(times[index]), float(values[index])
    middle = (times[index + 1] + times[index - 1]) / 2
    radius = (times[index + 1] - times[index - 1]) / 2
    powers = np.vander((times[near] - middle) / radius)
    coefficients = np.linalg.lstsq(powers, values[near] - values[index])[0]
    rises = np.polyval(coefficients, _REFINING_POINTS)
    # Beside a kink the polynomial overshoots. A smooth curve rises less than it falls nearby.
    most = values[index] - min(values[index - 1], values[index + 1])
    rise = min(max(rises.max(), 0.0), most)
    return float(middle + radius * _REFINING_POINTS[rises.argmax()]), float(values[index] + rise)
