"""Single runs of a model whose rates switch on a state, as in if(I > 100, k, 0).

Such a switch is not known in advance. LSODA takes a block of steps with every condition held at its
value. The block is then searched for the first event, at which a condition changes, and the solver
restarts there. See Shampine and Thompson (2000), "Event location for ordinary differential
equations", Comput. Math. Appl. 39, 43-54.
"""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.integrate import LSODA

from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.forcing import Segment
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.codegen import RightHandSide, UndefinedRateError
from malaria_desktop.numerics.integrate.rates import (
    allowing_overflow,
    rates_within,
    undefined_rate_message,
)
from malaria_desktop.numerics.integrate.tolerances import (
    NEGLIGIBLE,
    absolute_tolerance,
    possible_gains,
)
from malaria_desktop.numerics.switching.features import features_in, selector
from malaria_desktop.numerics.switching.intervals import Enclosure, exactly
from malaria_desktop.numerics.switching.modes import with_fixed_modes
from malaria_desktop.numerics.switching.schedule import Piece, enclosure_of, inside
from malaria_desktop.numerics.switching.subdivision import (
    Cells,
    find_first_switch,
    resolve_curves,
    time_scale,
    values_at,
)

_Interpolant = Callable[[Array], Array]
"""y within one step, of shape (states + 1, samples), at an array of times."""

_STEPS_PER_BLOCK = 50
# A state is taken to move in one direction within so small a part of a step.
_CELLS_PER_STEP = 16
# A step has missed a pulse if resolving it takes more cells than this.
_MAX_CELLS_PER_STEP = 3
# The solver keeps one limit on its step while the stops' spacing is within this factor of it.
_SPACING_RATIO = 3.0
# A condition chatters if it switches within the solver's first step so many times in a row.
_CHATTER_EVENTS = 12
# The limits of one call, which keep it to a few seconds.
_MAX_EVENTS = 600
_MAX_STEPS = 60_000
# LSODA refuses to start within this relative distance of its end.
_TIME_ROUNDING = 1e-14

# A failure is read from the solver's status and raised with its reason.
warnings.filterwarnings("ignore", "lsoda: ", UserWarning)


@dataclass(frozen=True, eq=False)
class _Block:
    """Consecutive steps of the solver: their `edges`, and the solution within each."""

    edges: Array
    steps: list[_Interpolant]
    is_first: bool
    """Whether the solver was started at its beginning."""

    def at(self, times: Array) -> Array:
        """y at increasing `times`, of shape (states + 1, samples)."""
        parts = np.split(times, np.searchsorted(times, self.edges[1:-1], side="right"))
        pairs = zip(self.steps, parts, strict=True)
        return np.hstack([step(part) for step, part in pairs if len(part)])


def _line(start: float, end: float, first: Array, last: Array) -> _Interpolant:
    """A first step as a straight line. LSODA's own can start on the wrong side of a switch."""
    slope = (last - first) / (end - start)
    return lambda times: first[:, None] + np.outer(slope, times - start)


def integrate_with_events(
    model: Model, segment: Segment, piece: Piece, y: Array, times: Array, rtol: float, atol: Array
) -> Array:
    """y at `times` within `piece`, of shape (states + 1, reached), as far as the solver can go.

    Raises ComputationError if a rate is undefined or a condition switches without end.
    """
    integration = _Integration(model, segment, piece, y, times, rtol, atol)
    try:
        while not integration.is_finished and integration.advance():
            pass
    except UndefinedRateError as error:
        raise ComputationError(undefined_rate_message(model, segment, error)) from None
    return integration.values()


class _Integration:
    """The progress of `integrate_with_events`."""

    def __init__(
        self,
        model: Model,
        segment: Segment,
        piece: Piece,
        y: Array,
        times: Array,
        rtol: float,
        atol: Array,
    ) -> None:
        self._model = model
        self._segment = segment
        self._piece = piece
        self._features = features_in(model, segment)
        self._selectors = [selector(switch) for switch in self._features.state_switches]
        self._parameters = np.array(segment.parameters, float)[:, None]
        self._times = times
        self._rtol = rtol
        self._least_atol = self._atol = atol
        self._now = float(times[0])
        self._y = y
        self._samples = [y[:, None]]
        self._sampled = 1
        self._stops = piece.stops
        self._curves_resolved_until = self._now
        self._steps = self._events = self._immediate_events = 0

    @property
    def is_finished(self) -> bool:
        return bool(self._times[-1] - self._now <= _TIME_ROUNDING * time_scale(self._now))

    def values(self) -> Array:
        """The samples so far."""
        remaining = len(self._times) - self._sampled if self.is_finished else 0
        return np.hstack([*self._samples, np.repeat(self._y[:, None], remaining, axis=1)])

    def advance(self) -> bool:
        """Start the solver, and go on until it must restart. Return False if it fails."""
        end, max_step = self._next_stretch()
        rates = self._rates_in_current_modes()
        solver = LSODA(
            lambda time, y: rates(y, time),
            self._now,
            self._y,
            end,
            max_step=max_step,
            rtol=self._rtol,
            atol=self._atol,
        )
        for block in self._blocks(solver):
            if self._add_stops_for_missed_pulses(block):
                return True
            cells = Cells.between(block.edges).split(_CELLS_PER_STEP)
            event = find_first_switch(self._selectors, partial(self._enclose, block), cells)
            if len(event):
                self._switch(block, event.start[0], event.end[0])
                return True
            self._accept(block, block.edges[-1])
        return solver.status == "finished" and self._now == end

    def _next_stretch(self) -> tuple[float, float]:
        """The time until which the stops are about evenly spaced, and that spacing."""
        end = float(self._times[-1])
        margin = _TIME_ROUNDING * time_scale(end)
        stops = self._stops[(self._stops > self._now + margin) & (self._stops < end - margin)]
        if not len(stops):
            return end, self._segment.max_step
        edges = np.concatenate(([self._now], stops, [end]))
        gaps = np.diff(edges)
        uneven = np.maximum.accumulate(gaps) > _SPACING_RATIO * np.minimum.accumulate(gaps)
        count = uneven.argmax() if uneven.any() else len(gaps)
        return edges[count], min(gaps[:count].min(), self._segment.max_step)

    def _rates_in_current_modes(self) -> RightHandSide:
        model, segment = self._model, self._segment
        now = self._clamped(Cells.between(np.array([self._now, self._now])))
        states = list(map(exactly, self._y[:-1]))
        enclose = partial(enclosure_of, model, segment, self._parameters, states=states)
        modes = values_at(self._selectors, enclose, now)[:, 0].tolist()
        fixed_model = with_fixed_modes(model, self._features.state_switches)
        fixed_segment = replace(segment, parameters=(*segment.parameters, *modes))
        fixed = rates_within(fixed_model, fixed_segment, self._piece)
        fixed = allowing_overflow(fixed, fixed_model, fixed_segment)
        free = allowing_overflow(rates_within(model, segment, self._piece), model, segment)

        def rates(y: Array, time: float) -> list[float]:
            try:
                return fixed(y, time)
            except UndefinedRateError:
                # A branch may have no value beyond its condition, as in if(x > 1, sqrt(x - 1), 0).
                return free(y, time)

        return rates

    def _blocks(self, solver: LSODA) -> Iterator[_Block]:
        """The solver's steps, until it finishes or fails."""
        edges = [self._now]
        steps: list[_Interpolant] = []
        is_first = True
        while solver.status == "running" and self._steps < _MAX_STEPS:
            self._steps += 1
            solver.step()
            if solver.status == "failed" or not np.isfinite(solver.y).all():
                break
            # A step from a tiny value can be too short to change the time.
            if solver.t > edges[-1]:
                line = is_first and not steps
                steps.append(
                    _line(self._now, solver.t, self._y, solver.y) if line else solver.dense_output()
                )
                edges.append(solver.t)
            if len(steps) == _STEPS_PER_BLOCK:
                yield _Block(np.array(edges), steps, is_first)
                edges, steps, is_first = edges[-1:], [], False
        if steps:
            yield _Block(np.array(edges), steps, is_first)

    def _clamped(self, cells: Cells) -> Cells:
        """`cells`, with the times at which the rates are evaluated; see `rates_within`."""
        if not self._piece.may_switch:
            return cells
        limits = inside(self._piece.start, self._piece.end)
        return Cells(np.clip(cells.start, *limits), np.clip(cells.end, *limits), cells.run)

    def _enclose(self, block: _Block, cells: Cells) -> Enclosure:
        first, last = block.at(cells.start)[:-1], block.at(cells.end)[:-1]
        states = list(zip(np.minimum(first, last), np.maximum(first, last), strict=True))
        clamped = self._clamped(cells)
        return enclosure_of(self._model, self._segment, self._parameters, clamped, states)

    def _add_stops_for_missed_pulses(self, block: _Block) -> bool:
        """Whether the block must be taken again, for a smooth pulse that depends on a state."""
        curves = self._features.state_curves
        if not curves or block.edges[-1] <= self._curves_resolved_until:
            return False
        steps = Cells.between(block.edges)
        cells = resolve_curves(curves, partial(self._enclose, block), steps)
        step = np.searchsorted(block.edges, cells.start, side="right") - 1
        missed = (np.bincount(step) > _MAX_CELLS_PER_STEP)[step]
        missed &= cells.end > self._curves_resolved_until
        if missed.any():
            self._stops = np.union1d(self._stops, cells.end[missed])
            self._curves_resolved_until = block.edges[-1]
        return bool(missed.any())

    def _accept(self, block: _Block, time: float) -> None:
        """Keep the block's solution up to `time`."""
        reached = int(np.searchsorted(self._times, time, side="right"))
        values = block.at(np.append(self._times[self._sampled : reached], time))
        self._samples.append(values[:, :-1])
        self._now, self._y, self._sampled = float(time), values[:, -1], reached

    def _switch(self, block: _Block, before: float, after: float) -> None:
        """Go on to just after an event, which lies between the two times."""
        self._accept(block, after)
        # A state that a condition stops at zero has passed it only by rounding.
        crossed = (self._y < 0) & (block.at(np.array([before]))[:, 0] >= 0)
        self._y = np.where(crossed, -NEGLIGIBLE, self._y)
        ahead = np.array([after, self._times[-1]])
        gains = possible_gains(self._model, self._segment, self._piece, self._y, ahead)
        self._atol = np.maximum(self._least_atol, absolute_tolerance(self._y, gains))
        self._events += 1
        immediate = block.is_first and after <= block.edges[1]
        self._immediate_events = self._immediate_events + 1 if immediate else 0
        if self._immediate_events >= _CHATTER_EVENTS or self._events > _MAX_EVENTS:
            message = Message(
                "a condition on a state keeps switching on and off near t = {time}, so the run "
                "cannot go on. Make the switch gradual: for example, write "
                "(1 + tanh(I - 100)) / 2 for I > 100, or min(k, S) for if(S > 0, k, 0).",
                time=after,
            )
            raise ComputationError(message)
