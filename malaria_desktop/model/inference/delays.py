"""A model with delays, as one without them that has the same equilibria and the same R0.

At an equilibrium, a formula's value some time ago is its value now, so a delay can be left out.
That is not enough for a stage, such as an incubation of fixed length, whose outflow is a share of
its earlier inflow: nothing would then depend on the stage itself. So its members leave at a
constant rate instead, which gives them the same mean stay and the same chance of each exit.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.expression import (
    DELAY,
    TIME,
    Apply,
    Expression,
    Name,
    Number,
    has_delay,
    substitute,
    total,
)
from malaria_desktop.model.inference.dependence import Dependence
from malaria_desktop.model.inference.polynomials import Expander, Polynomial
from malaria_desktop.model.inference.terms import terms_of
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Delay, DelayedForm, Flow, Model, Quantity, Stage
from malaria_desktop.model.parser import parse

MAX_DELAYS = 12
"""The most different delays in a model."""

# With `share` of the inflow leaving after `stay`, and a rate `loss` before that. It is undefined
# where the stage would fill or empty without end. It stays above 0, since it is divided by.
_MEAN_STAY = parse(
    "max(if(share > 1, undefined, "
    "if(loss != 0, (1 - share) / loss, if(share == 1, stay, undefined))), 1e-9)"
)
_IS_CLOSED = parse("share == 1 and loss == 0")


def uses_delay(model: Model) -> bool:
    """Whether any formula of a model that is being read has a delay."""
    formulas = [flow.rate for flow in model.flows] + [output.formula for output in model.outputs]
    return any(map(has_delay, (*formulas, *model.definitions.values(), *model.equations.values())))


@dataclass(frozen=True)
class _Exits:
    """The flows, by index, that are a constant `share` of a stage's earlier inflow."""

    shares: dict[int, Expression]
    mean_stay: Expression
    stage: Stage


class DelayRemoval:
    """The rewriting of `written`, a model whose flows are known. The result is `model`."""

    def __init__(self, written: Model) -> None:
        self._written = written
        self._delays: dict[Expression, Delay] = {}
        self._explicit = _with_formulas(written, self._named)
        self._plain = _with_formulas(written, without_delay)
        self._check_delays()
        self._expander = Expander(self._plain)
        self._stages: list[Stage] = []
        self._unexplained: set[str] = set()
        flows = list(self._plain.flows)
        definitions = dict(self._plain.definitions)
        for state in written.state_index:
            if exits := self._exits_of(state):
                # No name in a model file has a space.
                stay = f"stay in {state}"
                definitions[stay] = exits.mean_stay
                self._stages.append(exits.stage)
                for index, share in exits.shares.items():
                    rate = Apply("/", (Apply("*", (share, Name(state))), Name(stay)))
                    flows[index] = replace(flows[index], rate=rate)
        self.model = replace(self._plain, flows=tuple(flows), definitions=definitions)

    def with_delays(self, complete: Model) -> Model:
        """`complete`, which is `model` with the rest inferred, with its DelayedForm."""

        def with_formulas_of(source: Model) -> Model:
            pairs = zip(complete.flows, source.flows, strict=True)
            return replace(
                complete,
                flows=tuple(replace(flow, rate=other.rate) for flow, other in pairs),
                definitions=source.definitions,
                equations=source.equations,
                outputs=source.outputs,
            )

        delays = tuple(self._delays.values())
        values = tuple(Quantity(name=delay.name, default=0.0) for delay in delays)
        form = DelayedForm(
            with_formulas_of(self._written),
            replace(with_formulas_of(self._explicit), parameters=complete.parameters + values),
            delays,
            tuple(self._stages),
            has_r0=self._unexplained.isdisjoint(complete.infected_names),
        )
        # The delay would later take those who were cured out of their state a second time.
        timed = self._unexplained.union(stage.name for stage in self._stages)
        cures = complete.cure_targets if timed.isdisjoint(complete.cure_targets) else {}
        return replace(complete, delayed=form, cure_targets=cures)

    def _named(self, formula: Expression) -> Expression:
        """`formula` with a name in place of each delay."""
        if not isinstance(formula, Apply):
            return formula
        arguments = tuple(map(self._named, formula.arguments))
        if formula.function != DELAY:
            return Apply(formula.function, arguments)
        if formula not in self._delays:
            before = arguments[2] if len(arguments) > 2 else None
            name = f"delay {len(self._delays)}"
            self._delays[formula] = Delay(name, arguments[0], arguments[1], before)
        return Name(self._delays[formula].name)

    def _delays_in(self, formula: Expression) -> list[Delay]:
        """The delays that a formula of the explicit model uses, other than inside another."""
        inputs = self._explicit.inputs_of(formula)
        return [delay for delay in self._delays.values() if delay.name in inputs]

    def _check_delays(self) -> None:
        model = self._explicit
        if len(self._delays) > MAX_DELAYS:
            message = Message("there may be at most {limit} different delays.", limit=MAX_DELAYS)
            raise InputError(message)
        for delay in self._delays.values():
            if self._delays_in(delay.length) or not model.is_constant(delay.length):
                message = Message(
                    "a delay's time must be fixed; write it with numbers and parameters only."
                )
                raise InputError(message)
            before = delay.before or Number(0.0)
            if self._delays_in(before) or TIME in model.inputs_of(before):
                message = Message(
                    "a delay's value before the start must be a constant; "
                    "write it without t and without a delay."
                )
                raise InputError(message)
        limits = [state.ceiling for state in model.states if state.ceiling]
        if any(map(self._delays_in, (*limits, *map(Name, model.start_formulas)))):
            raise InputError(Message("a starting value or a state's max cannot use a delay."))

    def _lag(self, formula: Expression) -> Expression | None:
        """How long ago a formula of the explicit model looks; None if there are several times."""
        lags = []
        for delay in self._delays_in(formula):
            if (inner := self._lag(delay.formula)) is None:
                return None
            lags.append(Apply("+", (delay.length, inner)))
        if any(self._expander.expand(lag) != self._expander.expand(lags[0]) for lag in lags):
            return None
        return lags[0] if lags else Number(0.0)

    def _exits_of(self, state: str) -> _Exits | None:
        """The delayed outflows of `state`, if it is a stage."""
        flows = self._explicit.flows
        leaving = [index for index, flow in enumerate(flows) if flow.source == state]
        present = Dependence(self._explicit, {state})
        # A rate that is in proportion to the state's present value is an ordinary one.
        delayed = [
            index
            for index in leaving
            if self._delays_in(flows[index].rate) and not present.vanishes(flows[index].rate)
        ]
        if not delayed:
            return None
        exits = self._as_stage(state, delayed, [each for each in leaving if each not in delayed])
        if exits is None:
            self._unexplained.add(state)
        return exits

    def _as_stage(self, state: str, delayed: list[int], early: list[int]) -> _Exits | None:
        expander, flows = self._expander, self._explicit.flows
        entering = [index for index, flow in enumerate(flows) if flow.target == state]
        inflow = self._polynomial(entering)
        loss = expander.constant_ratio(self._polynomial(early), expander.expand(Name(state)))
        entry_lag = self._lag(total([flows[index].rate for index in entering]))
        if loss is None or entry_lag is None:
            return None
        shares: dict[int, Expression] = {}
        stays: list[Expression] = []
        due: list[Expression] = []
        for index in delayed:
            share = expander.constant_ratio(self._polynomial([index]), inflow)
            lag = self._lag(flows[index].rate)
            if share is None or lag is None:
                return None
            shares[index] = expander.formula_of(share)
            stays.append(Apply("*", (shares[index], Apply("-", (lag, entry_lag)))))
            due.append(Apply("*", (flows[index].rate, lag)))
        due += [Apply("neg", (Apply("*", (flows[index].rate, entry_lag)),)) for index in entering]
        terms = {
            "share": expander.formula_of(expander.expand(total(list(shares.values())))),
            "stay": total(stays),
            "loss": expander.formula_of(loss),
            "undefined": Number(math.nan),
        }
        shares |= dict(self._unpaired_arrivals(delayed, shares))
        stage = Stage(state, substitute(_IS_CLOSED, terms), total(due))
        return _Exits(shares, substitute(_MEAN_STAY, terms), stage)

    def _unpaired_arrivals(
        self, exits: list[int], shares: dict[int, Expression]
    ) -> Iterator[tuple[int, Expression]]:
        """The flows from outside that repeat one of a stage's `exits`, each with its share."""
        flows = self._explicit.flows
        expander = Expander(self._written)
        rates = [expander.expand(flow.rate) for flow in self._written.flows]
        for index, flow in enumerate(flows):
            if flow.source or not self._delays_in(flow.rate):
                continue
            for each in exits:
                ratio = expander.constant_ratio(rates[index], rates[each])
                if ratio and not flows[each].target:
                    yield index, Apply("*", (expander.formula_of(ratio), shares[each]))
                    break

    def _polynomial(self, indices: list[int]) -> Polynomial:
        return self._expander.expand(total([self._plain.flows[index].rate for index in indices]))


def with_delayed_losses_apart(model: Model, flow: Flow) -> list[Flow]:
    """`flow`, or two flows if it enters from outside and subtracts a delay: new - delay(new, n)."""
    inputs = model.inputs_of(flow.rate)
    delayed = {name for name, formula in model.definitions.items() if has_delay(formula)}
    if flow.source or not (has_delay(flow.rate) or inputs & delayed):
        return [flow]
    terms = terms_of(flow.rate)
    losses = [term.rate for term in terms if not term.positive]
    gains = [term.rate for term in terms if term.positive]
    if not (gains and losses):
        return [flow]
    return [replace(flow, rate=total(gains)), *(Flow(flow.target, None, x, False) for x in losses)]


def without_delay(formula: Expression) -> Expression:
    """`formula` with each delayed formula at its present value."""
    if not isinstance(formula, Apply):
        return formula
    if formula.function == DELAY:
        return without_delay(formula.arguments[0])
    return Apply(formula.function, tuple(map(without_delay, formula.arguments)))


def _with_formulas(model: Model, rewrite: Callable[[Expression], Expression]) -> Model:
    """The model with every formula that may hold a delay rewritten, the definitions first."""
    return replace(
        model,
        definitions={name: rewrite(formula) for name, formula in model.definitions.items()},
        flows=tuple(replace(flow, rate=rewrite(flow.rate)) for flow in model.flows),
        equations={name: rewrite(formula) for name, formula in model.equations.items()},
        outputs=tuple(replace(each, formula=rewrite(each.formula)) for each in model.outputs),
    )
