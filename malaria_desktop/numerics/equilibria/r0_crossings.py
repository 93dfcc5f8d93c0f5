"""The search for where R0 is 1, or any other target.

The sliders' ticks, the Threshold view and Solve for all use it, so they agree.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Span
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.next_generation import batch_r0
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis, parameter_columns
from malaria_desktop.numerics.roots import roots_on_grids

GRID_CELLS = 60
"""The usual number of parts into which an axis is cut, to bracket its roots."""
ROOT_DIGITS = 13
"""The significant figures of a root that are right. Rounding to them gives 0.2, not 0.19999…"""

# R0 may be 0 or infinite, and its logarithm must stay finite.
_R0_LIMITS = (1e-30, 1e30)
# The rounding error of log(R0).
_LOG_R0_NOISE = 1e-12
# Columns evaluated at once, which bounds the memory and the wait for a cancellation.
_BLOCK_SIZE = 256
# Every slider's tick is found after every edit, so that search is coarse.
_TICK_CELLS = 8
# That search is logarithmic, so on a slider that reaches zero it starts at this share of the
# upper end.
_TICK_FLOOR = 1e-4


def find_r0_crossings(
    r0: Callable[[Array, Array], Array], grids: Array, target: float = 1.0
) -> list[list[float]]:
    """For each row of `grids`, the points at which r0(x, row) passes through `target`.

    It solves log(R0 / target) = 0, which is linear along a logarithmic axis wherever R0 is a power
    of the parameter. A jump past the target, as where a population ceases to exist, is no crossing.
    See roots_on_grids for the shapes.
    """

    def log_ratio(x: Array, which: Array) -> Array:
        return np.log(np.clip(r0(x, which), *_R0_LIMITS) / target)

    return roots_on_grids(log_ratio, grids, _LOG_R0_NOISE)


def r0_crossings(
    scenario: Scenario,
    axes: Sequence[ParameterAxis],
    target: float = 1.0,
    cells: int = GRID_CELLS,
    check_cancelled: Callable[[], None] = lambda: None,
) -> list[tuple[float, ...]]:
    """For each axis, the values at which R0 is `target` when only that quantity changes.

    R0 is that of the seasons' means. Each axis is searched in `cells` equal parts, and is also cut
    at the present value, since R0 may pass the target only in a narrow range around that.
    """
    present = scenario.values

    def block_r0(shares: Array, which: Array) -> Array:
        """R0 at position shares[k] on axis which[k], for each k."""
        check_cancelled()
        changes = {axis.name: np.full(len(shares), present[axis.name], float) for axis in axes}
        for number in np.unique(which):
            axis = axes[number]
            changes[axis.name][which == number] = axis.at(shares[which == number])
        return batch_r0(scenario.model, *parameter_columns(scenario, changes))

    def r0(shares: Array, which: Array) -> Array:
        firsts = range(0, len(shares), _BLOCK_SIZE)
        blocks = (slice(first, first + _BLOCK_SIZE) for first in firsts)
        return np.concatenate([block_r0(shares[block], which[block]) for block in blocks])

    if not axes:
        return []
    with np.errstate(all="ignore"):
        cuts = np.array([axis.share_of(np.array([present[axis.name]])) for axis in axes])
    even = np.tile(np.linspace(0, 1, cells + 1), (len(axes), 1))
    grids = np.sort(np.hstack([even, np.nan_to_num(cuts).clip(0, 1)]))
    crossings = find_r0_crossings(r0, grids, target)
    return [
        tuple(float(axis.at(share)) for share in shares)
        for axis, shares in zip(axes, crossings, strict=True)
    ]


def round_root(value: float) -> float:
    """`value` to ROOT_DIGITS significant figures."""
    return float(f"{value:.{ROOT_DIGITS}g}")


def threshold_values(
    scenario: Scenario,
    spans: Mapping[str, Span],
    check_cancelled: Callable[[], None] = lambda: None,
) -> dict[str, float]:
    """For each parameter, the positive value in its span, nearest its own, at which R0 = 1.

    A parameter that has no such value is left out. These are the ticks on the sliders.
    """
    axes = [_positive_axis(name, *span) for name, span in spans.items()]
    crossings = r0_crossings(scenario, axes, cells=_TICK_CELLS, check_cancelled=check_cancelled)
    values = scenario.values
    return {
        name: round_root(min(roots, key=lambda root: abs(root - values[name])))
        for name, roots in zip(spans, crossings, strict=True)
        if roots
    }


def _positive_axis(name: str, low: float, high: float) -> ParameterAxis:
    """A logarithmic axis for a slider's span, with both ends made positive."""
    if low <= 0:
        low = _TICK_FLOOR * abs(high) or 1.0
    return ParameterAxis(name, low, abs(high) or 1.0, log=True)
