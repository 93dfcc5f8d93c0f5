"""An equation cut into the gains and losses that a modeller would draw as arrows."""

from collections.abc import Iterator
from itertools import product

from malaria_desktop.model.expression import Apply, Expression, Name, Number, total
from malaria_desktop.model.inference.dependence import Dependence
from malaria_desktop.model.inference.polynomials import Expander, Polynomial, add
from malaria_desktop.model.inference.terms import Bracket, Term, brackets_in, terms_of

# The most brackets that are multiplied out in one model. After that, terms are kept whole.
_MAX_BRACKETS = 2000


class TermCutter:
    """A cutter of one model's equations into terms, with a limit on its total work."""

    def __init__(self, expander: Expander) -> None:
        self._expander = expander
        self._model = model = expander.model
        self._infected = model.infected_names
        self._dependence = Dependence(model, self._infected)
        self._brackets_left = _MAX_BRACKETS

    def gains_and_losses(self, name: str, equation: Expression) -> list[Term]:
        """Terms that add up to the equation of the state `name`. The positive ones are gains."""
        terms = [each for term in terms_of(equation) for each in self._cut(name, term)]
        return self._with_whole_imports(name, self._with_reduced_gains(name, terms))

    def expand(self, term: Term) -> Polynomial:
        """`term` multiplied out, without its sign."""
        return self._expander.expand(term.rate)

    def states_in(self, term: Term) -> set[str]:
        """The states that `term` depends on, other than through a divisor."""
        return self._expander.states_in(self.expand(term), numerator_only=True)

    def _brackets(self, term: Term) -> Iterator[Bracket]:
        for bracket in brackets_in(self._model, term):
            self._brackets_left -= 1
            if self._brackets_left < 0:
                return
            yield bracket

    def sums(self, term: Term) -> Iterator[Bracket]:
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
        if not any(map(self.states_in, bracket.summands)):
            is_share = added[0].rate == Number(1.0)
            return rest.positive and rest.factors == (Name(name),) and not is_share
        if Name(name) in rest.factors and not all(map(self.states_in, subtracted)):
            return True
        if all(vanishing):
            return True
        if isinstance(bracket.formula, Apply) and bracket.formula.function == "if":
            return not self._dependence.drivers(rest.rate)
        # An exchange between two places, m (S2 - S1).
        is_exchange = all(map(self.states_in, bracket.summands)) and not self.states_in(rest)
        return is_exchange and name not in self._infected

    def _with_reduced_gains(self, name: str, terms: list[Term]) -> list[Term]:
        """`terms`, with each loss that only takes back part of a gain joined to that gain.

        In A' = h S - p h S, the second term is no loss of A: those p h S never arrive.
        """
        expander = self._expander
        for loss in [term for term in terms if not term.positive]:
            kinds = set(map(expander.state_part, self.expand(loss)))
            is_own = all(name in expander.states_in([kind], numerator_only=True) for kind in kinds)
            if is_own or not all(kinds):
                continue
            offered = {
                g: set(map(expander.state_part, self.expand(g))) for g in terms if g.positive
            }
            gains = [term for term in terms if kinds & offered.get(term, set())]
            if gains and kinds <= set().union(*offered.values()):
                reduced = Apply("-", (total([gain.rate for gain in gains]), loss.rate))
                terms = [term for term in terms if term not in gains] + [Term(True, (reduced,))]
                terms.remove(loss)
        return terms

    def _with_whole_imports(self, name: str, terms: list[Term]) -> list[Term]:
        """`terms`, with imported infection that was multiplied out joined into one gain again.

        In X' = d - d X, the second term is no recovery: those who are infected cannot be again.
        """
        if name not in self._infected:
            return terms
        # A share counts up to 1, and a number up to the N of a bracket (N - X) in its equation.
        ceilings: list[Expression] = [Number(1.0)]
        ceilings += [
            factor.arguments[0]
            for term in terms
            for factor in term.factors
            if isinstance(factor, Apply) and factor.function == "-"
            if factor.arguments[1] == Name(name)
        ]
        imports = [t for t in terms if t.positive and not self._dependence.vanishes(t.rate)]
        for gain, loss, ceiling in product(imports, terms, ceilings):
            if loss.positive or gain not in terms or loss not in terms:
                continue
            gained = self._expander.expand(Apply("*", (gain.rate, Name(name))))
            lost = self._expander.expand(Apply("*", (loss.rate, ceiling)))
            if not add(gained, lost, -1.0):
                uninfected = Apply("-", (ceiling, Name(name)))
                divisors = () if ceiling == Number(1.0) else (ceiling,)
                terms = [*terms, Term(True, (gain.rate, uninfected), divisors)]
                terms.remove(gain)
                terms.remove(loss)
        return terms
