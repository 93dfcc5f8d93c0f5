"""Flows derived from equations.

Each equation is cut into gains and losses. A gain that is among another state's losses is a flow
from that state. Any other gain comes from outside the model, and any loss that is left over leaves
it. So the flows always add up to the equations, however they are paired.
"""

from collections.abc import Callable, Iterator, Mapping

from malaria_desktop.model.expression import Apply, Expression, Name, Number, evaluate, total
from malaria_desktop.model.inference.dependence import Dependence
from malaria_desktop.model.inference.polynomials import (
    ROUNDING,
    Expander,
    Polynomial,
    add,
    multiply_monomials,
)
from malaria_desktop.model.inference.terms import Bracket, Term, brackets_in, terms_of
from malaria_desktop.model.model import COUNTER, TOTAL, Flow, Model

# The most brackets that are multiplied out in one model. After that, terms are kept whole.
_MAX_BRACKETS = 2000


def flows_from_equations(expander: Expander, equations: Mapping[str, Expression]) -> list[Flow]:
    """Flows that add up to the derivatives in `equations`. None is marked as an infection."""
    return _Matcher(expander, equations).flows()


class _Matcher:
    """The pairing of gains with losses. `_unclaimed` holds each state's losses not yet paired."""

    def __init__(self, expander: Expander, equations: Mapping[str, Expression]) -> None:
        self._expander = expander
        self._model = model = expander.model
        self._infected = {state.name for state in model.states if state.infected}
        self._dependence = Dependence(model, self._infected)
        self._brackets_left = _MAX_BRACKETS
        self._transfers: list[Flow] = []
        self._gains: dict[str, list[Term]] = {}
        self._losses: dict[str, list[Term]] = {}
        self._unclaimed: dict[str, Polynomial] = {}
        for name in _in_order_of_claim(model, equations):
            terms = [each for term in terms_of(equations[name]) for each in self._cut(name, term)]
            terms = self._with_reduced_gains(name, terms)
            self._gains[name] = [term for term in terms if term.positive]
            self._losses[name] = [term for term in terms if not term.positive]
            self._unclaimed[name] = {}
            for term in self._losses[name]:
                self._unclaimed[name] = add(self._unclaimed[name], self._expand(term))
        # Nobody moves into or out of a total.
        self._paired = [name for name in self._gains if model.state(name).role != TOTAL]

    def flows(self) -> list[Flow]:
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

    def _expand(self, term: Term) -> Polynomial:
        return self._expander.expand(term.rate)

    def _states_in(self, term: Term) -> set[str]:
        return self._expander.states_in(self._expand(term), numerator_only=True)

    def _brackets(self, term: Term) -> Iterator[Bracket]:
        for bracket in brackets_in(self._model, term):
            self._brackets_left -= 1
            if self._brackets_left < 0:
                return
            yield bracket

    def _sums(self, term: Term) -> Iterator[Bracket]:
        """The brackets of `term` that subtract nothing."""
        return (each for each in self._brackets(term) if all(s.positive for s in each.summands))

    def _cut(self, name: str, term: Term) -> list[Term]:
        """`term`, multiplied out over every bracket that holds both a gain and a loss."""
        done, pending = [], [term]
        while pending:
            term = pending.pop(0)
            net = (each for each in self._brackets(term) if self._is_net_rate(name, each))
            if bracket := next(net, None):
                pending[:0] = bracket.pieces
            else:
                done.append(term)
        return done

    def _is_net_rate(self, name: str, bracket: Bracket) -> bool:
        """Whether a bracket in the equation of `name` is a gain less a loss.

        (beta S - gamma) I is. A share that is left over, such as (1 - p) or (N - I), is not.
        """
        subtracted = [term for term in bracket.summands if not term.positive]
        added = [term for term in bracket.summands if term.positive]
        rest = bracket.rest
        if not subtracted:
            return False
        vanishing = [self._dependence.vanishes(term.rate) for term in bracket.summands]
        if self._dependence.vanishes(bracket.formula) and not all(vanishing):
            return False  # As in 1 - exp(-b I), whose parts mean nothing by themselves.
        if not added or rest.factors in ((), (Number(1.0),)):
            return True
        if not any(map(self._states_in, bracket.summands)):
            is_share = added[0].rate == Number(1.0)
            return rest.positive and rest.factors == (Name(name),) and not is_share
        if Name(name) in rest.factors and not all(map(self._states_in, subtracted)):
            return True
        if all(vanishing):
            return True
        if isinstance(bracket.formula, Apply) and bracket.formula.function == "if":
            return not self._dependence.drivers(rest.rate)
        # An exchange between two places, m (S2 - S1).
        is_exchange = all(map(self._states_in, bracket.summands)) and not self._states_in(rest)
        return is_exchange and name not in self._infected

    def _with_reduced_gains(self, name: str, terms: list[Term]) -> list[Term]:
        """`terms`, with each loss that only takes back part of a gain joined to that gain.

        In A' = h S - p h S, the second term is no loss of A: those p h S never arrive.
        """
        expander = self._expander
        for loss in [term for term in terms if not term.positive]:
            kinds = set(map(expander.state_part, self._expand(loss)))
            if not all(kinds) or all(name in expander.states_in([k], True) for k in kinds):
                continue
            offered = {
                g: set(map(expander.state_part, self._expand(g))) for g in terms if g.positive
            }
            gains = [term for term in terms if kinds & offered.get(term, set())]
            if gains and kinds <= set().union(*offered.values()):
                reduced = Apply("-", (total([gain.rate for gain in gains]), loss.rate))
                terms = [term for term in terms if term not in gains] + [Term(True, (reduced,))]
                terms.remove(loss)
        return terms

    def _claim(
        self, name: str, gain: Term, accepts: Callable[[Polynomial, Polynomial], bool]
    ) -> list[Term]:
        """Make flows of `gain`, or of its pieces, from other states. Return what is left of it."""
        rate = self._expand(gain)
        for source in self._possible_sources(name, rate):
            if accepts(rate, self._unclaimed[source]):
                self._unclaimed[source] = add(self._unclaimed[source], rate, -1.0)
                self._transfers.append(Flow(source, name, gain.rate, False))
                return []
        is_births = name not in self._infected and name in self._states_in(gain)
        # Births at mu (S + I + R) would otherwise be taken for the deaths of I and R.
        if is_births or not self._could_be_claimed(name, rate):
            return [gain]
        for bracket in self._sums(gain):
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
        """The other states that `rate` depends on, or all others if it depends on none."""
        states = self._expander.states_in(rate)
        return [each for each in self._paired if each != name and (each in states or not states)]

    def _is_loss(self, rate: Polynomial, loss: Polynomial) -> bool:
        """Whether `loss` holds every positive monomial of `rate`."""
        needed = [(monomial, size) for monomial, size in rate.items() if size > 0]
        return bool(needed) and all(
            loss.get(monomial, 0.0) >= size * (1 - ROUNDING) for monomial, size in needed
        )

    def _is_share_of_loss(self, rate: Polynomial, loss: Polynomial) -> bool:
        """Whether `rate` is one monomial of `loss` times a constant that by default is at most 1.

        An example is the deaths f gamma I among all who leave at gamma I.
        """
        for monomial, size in loss.items():
            share = {multiply_monomials(each, monomial, -1): rate[each] / size for each in rate}
            cancelled = {variable for variable, _ in monomial}
            used = {variable for each in share for variable, _ in each}
            is_constant = not self._expander.states_in(share)
            # A share of a bare state or of a number would match any rate at all.
            if size > 0 and is_constant and len(cancelled) > 1 and cancelled.isdisjoint(used):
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
            rate = self._expand(term)
            remainder = add(left, rate, -1.0)
            # Where a share f a of the loss a has been claimed, a - f a must stay together.
            owed = [monomial for monomial, size in remainder.items() if size < 0]
            is_shared = any(monomial <= share for monomial in rate for share in owed)
            if rate and rate.keys().isdisjoint(remainder) and not is_shared:
                rates.append(term.rate)
                left = remainder
            elif not rate.keys().isdisjoint(left) and (bracket := next(self._sums(term), None)):
                pending[:0] = bracket.pieces
        return [*rates, self._expander.formula_of(left)] if left else rates


def _in_order_of_claim(model: Model, equations: Mapping[str, Expression]) -> list[str]:
    """The states, with the likely counters last, since they repeat a gain of another state."""
    used = set[str]().union(*map(model.inputs_of, equations.values()))

    def rank(name: str) -> tuple[bool, bool]:
        state = model.state(name)
        return state.role == COUNTER, not (state.infected or name in used)

    return sorted(model.state_index, key=rank)
