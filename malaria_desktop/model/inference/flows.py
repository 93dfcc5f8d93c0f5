"""Flows derived from equations.

Each equation is cut into gains and losses. A gain that is among another state's losses is a flow
from that state. Any other gain comes from outside the model, and any loss that is left over leaves
it. So the flows always add up to the equations, however they are paired.
"""

from collections.abc import Callable, Mapping

from malaria_desktop.model.expression import Expression, evaluate
from malaria_desktop.model.inference.gains_and_losses import TermCutter
from malaria_desktop.model.inference.polynomials import (
    ROUNDING,
    Expander,
    Polynomial,
    add,
    multiply_monomials,
)
from malaria_desktop.model.inference.terms import Term
from malaria_desktop.model.model import COUNTER, TOTAL, Flow, Model

# Whether a gain can come from the state of that name.
_Test = Callable[[Polynomial, str], bool]


def flows_from_equations(expander: Expander, equations: Mapping[str, Expression]) -> list[Flow]:
    """Flows that add up to the derivatives in `equations`, with no infection marked."""
    return _Matcher(expander, equations).flows()


class _Matcher:
    """The pairing of gains with losses. `_unclaimed` holds each state's losses not yet paired."""

    def __init__(self, expander: Expander, equations: Mapping[str, Expression]) -> None:
        self._expander = expander
        self._model = model = expander.model
        self._infected = model.infected_names
        self._cutter = TermCutter(expander)
        self._transfers: list[Flow] = []
        self._gains: dict[str, list[Term]] = {}
        self._losses: dict[str, list[Term]] = {}
        self._unclaimed: dict[str, Polynomial] = {}
        for name in _in_order_of_claim(model, equations):
            terms = self._cutter.gains_and_losses(name, equations[name])
            self._gains[name] = [term for term in terms if term.positive]
            self._losses[name] = [term for term in terms if not term.positive]
            self._unclaimed[name] = {}
            for term in self._losses[name]:
                self._unclaimed[name] = add(self._unclaimed[name], self._cutter.expand(term))
        # Nobody moves into or out of a total.
        self._paired = [name for name in self._gains if model.state(name).role != TOTAL]

    def flows(self) -> list[Flow]:
        # With plain numbers for rates, 0.03 I looks like a part of the loss 0.1 I. So a gain that
        # equals a whole loss has the first claim on it.
        for name in self._paired:
            gains = self._gains[name]
            self._gains[name] = [g for g in gains if not self._pair(name, g, self._is_whole_loss)]
        for accepts in (self._is_loss, self._is_share_of_loss):
            # One claim can make another possible: (1 - p) a leaves p a of the loss a.
            count = -1
            while count < len(self._transfers):
                count = len(self._transfers)
                for name in self._paired:
                    gains = self._gains[name]
                    self._gains[name] = [e for g in gains for e in self._claim(name, g, accepts)]
        flows = list(self._transfers)
        for name in self._model.state_index:
            flows += [Flow(None, name, term.rate, False) for term in self._gains[name]]
            flows += [Flow(name, None, rate, False) for rate in self._exits(name)]
        order = self._model.state_index
        return sorted(flows, key=lambda flow: order[flow.source or flow.target or ""])

    def _pair(self, name: str, gain: Term, accepts: _Test) -> bool:
        """Make `gain` a flow from the first state that `accepts` allows. Return whether one did."""
        rate = self._cutter.expand(gain)
        for source in self._possible_sources(name, rate):
            if accepts(rate, source) and not self._is_saturating(name, rate, source):
                self._unclaimed[source] = add(self._unclaimed[source], rate, -1.0)
                self._transfers.append(Flow(source, name, gain.rate, False))
                return True
        return False

    def _claim(self, name: str, gain: Term, accepts: _Test) -> list[Term]:
        """Make flows of `gain`, or of its pieces, from other states. Return what is left of it."""
        if self._pair(name, gain, accepts):
            return []
        rate = self._cutter.expand(gain)
        is_births = name not in self._infected and name in self._cutter.states_in(gain)
        # Births at mu (S + I + R) would otherwise be taken for the deaths of I and R.
        if is_births or not self._could_be_claimed(name, rate):
            return [gain]
        for bracket in self._cutter.sums(gain):
            left = [each for piece in bracket.pieces for each in self._claim(name, piece, accepts)]
            if left != bracket.pieces:
                return left
        # A difference cannot be cut as it is written, so it is multiplied out and sorted by source.
        by_source: dict[str | None, Polynomial] = {}
        for monomial, size in rate.items():
            source_of = min(self._expander.state_factors(monomial) - {name}, default=None)
            by_source.setdefault(source_of, {})[monomial] = size
        parts = by_source.values()
        if len(parts) > 1 and all(max(part.values()) > 0 for part in parts):
            pieces = [Term(True, (self._expander.formula_of(part),)) for part in parts]
            left = [each for piece in pieces for each in self._claim(name, piece, accepts)]
            if left != pieces:
                return left
        return [gain]

    def _could_be_claimed(self, name: str, rate: Polynomial) -> bool:
        """Whether any part of `rate` is an unclaimed loss of another state."""
        others = (self._unclaimed[other] for other in self._paired if other != name)
        return any(not rate.keys().isdisjoint(loss) for loss in others)

    def _possible_sources(self, name: str, rate: Polynomial) -> list[str]:
        """The other states that `rate` depends on, or all others if it depends on none.

        A delayed rate can also leave any state, since it is that state's earlier inflow.
        """
        states = set() if self._expander.is_delayed(rate) else self._expander.states_in(rate)
        return [each for each in self._paired if each != name and (each in states or not states)]

    def _is_saturating(self, name: str, rate: Polynomial, source: str) -> bool:
        """Whether the gain `rate` falls as `name` fills up, and the loss of `source` does not.

        An example is 0.03 V (1 - x), in which the new cases come from 1 - x and not from V.
        """
        expander = self._expander
        lost = set(map(expander.state_part, self._unclaimed[source]))
        return any(
            size < 0
            and name in expander.state_factors(monomial)
            and expander.state_part(monomial) not in lost
            for monomial, size in rate.items()
        )

    def _is_whole_loss(self, rate: Polynomial, source: str) -> bool:
        """Whether `rate` is unclaimed, and equals one of the terms that `source` loses."""
        differences = (add(self._cutter.expand(loss), rate, -1.0) for loss in self._losses[source])
        return self._is_loss(rate, source) and not all(differences)

    def _is_loss(self, rate: Polynomial, source: str) -> bool:
        """Whether the unclaimed loss of `source` holds every positive monomial of `rate`."""
        loss = self._unclaimed[source]
        needed = [(monomial, size) for monomial, size in rate.items() if size > 0]
        return bool(needed) and all(
            loss.get(monomial, 0.0) >= size * (1 - ROUNDING) for monomial, size in needed
        )

    def _is_share_of_loss(self, rate: Polynomial, source: str) -> bool:
        """Whether `rate` is a monomial that `source` loses, times a constant of at most 1.

        An example is the deaths f gamma I among all who leave at gamma I. The constant is judged
        at the parameters' defaults.
        """
        for monomial, size in self._unclaimed[source].items():
            share = {multiply_monomials(each, monomial, -1): rate[each] / size for each in rate}
            cancelled = {variable for variable, _ in monomial}
            used = {variable for each in share for variable, _ in each}
            is_constant = not self._expander.states_in(share)
            # A share of a bare state or of a number would match any rate at all.
            is_specific = len(cancelled) > 1 or self._expander.is_delayed([monomial])
            if size > 0 and is_constant and is_specific and cancelled.isdisjoint(used):
                value = evaluate(self._expander.formula_of(share), self._model.default_scope)
                if 0 <= value <= 1:
                    return True
        return False

    def _exits(self, name: str) -> list[Expression]:
        """The unclaimed losses of `name`, in the equation's own words where possible."""
        left = self._unclaimed[name]
        rates = []
        pending = list(self._losses[name])
        while pending and left:
            term = pending.pop(0)
            rate = self._cutter.expand(term)
            remainder = add(left, rate, -1.0)
            # Where a share f a of the loss a has been claimed, a - f a must stay together.
            owed = [monomial for monomial, size in remainder.items() if size < 0]
            is_shared = any(monomial <= share for monomial in rate for share in owed)
            if rate and rate.keys().isdisjoint(remainder) and not is_shared:
                rates.append(term.rate)
                left = remainder
            elif not rate.keys().isdisjoint(left) and (
                bracket := next(self._cutter.sums(term), None)
            ):
                pending[:0] = bracket.pieces
        return [*rates, self._expander.formula_of(left)] if left else rates


def _in_order_of_claim(model: Model, equations: Mapping[str, Expression]) -> list[str]:
    """The states, with the likely counters last, since they repeat a gain of another state."""
    used = set[str]().union(*map(model.inputs_of, equations.values()))

    def rank(name: str) -> tuple[bool, bool]:
        state = model.state(name)
        return state.role == COUNTER, not (state.infected or name in used)

    return sorted(model.state_index, key=rank)
