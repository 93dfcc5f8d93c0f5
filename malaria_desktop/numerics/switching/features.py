"""The parts of a model's rates that can switch, or form a narrow pulse."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from malaria_desktop.model.expression import TIME, Apply, Expression, Name, Number, names_in
from malaria_desktop.model.forcing import Segment
from malaria_desktop.model.model import Model
from malaria_desktop.numerics.switching.intervals import FLOOR_DIVIDE

JUMPS = frozenset({"<", "<=", ">", ">=", "==", "!=", "floor", "mod"})
"""The operations whose value can jump."""
_CORNERS = frozenset({"min", "max", "abs"})
# These make no pulse or switch that is not already in their arguments.
_NEUTRAL = frozenset({"+", "-", "*", "neg", "if", "and", "or", "not"})


@dataclass(frozen=True)
class Features:
    """The subexpressions of a model's rates that a solver must watch.

    A switch is a subexpression with a jump or a corner. A curve is a smooth, nonlinear one.
    """

    time_switches: tuple[Apply, ...]
    """Those that follow from the time alone, and so are known before the run."""
    time_curves: tuple[Apply, ...]
    state_switches: tuple[Apply, ...]
    """Jumps that depend on a state, and corners that depend on both a state and t."""
    state_curves: tuple[Apply, ...]
    """Curves that depend on both a state and t."""

    @property
    def in_time(self) -> bool:
        return bool(self.time_switches or self.time_curves)

    @property
    def in_states(self) -> bool:
        return bool(self.state_switches or self.state_curves)


def features_in(model: Model, segment: Segment) -> Features:
    """The model's features, with the seasons of `segment`."""
    varying = (term.parameter for term in segment.terms if TIME in names_in(term.formula))
    return features_of(model, frozenset(varying))


def selector(switch: Apply) -> Apply:
    """A formula whose value is a whole number, which changes exactly where `switch` switches."""
    if switch.function in ("min", "max"):
        return Apply("<", switch.arguments)
    if switch.function == "abs":
        return Apply("<", (*switch.arguments, Number(0.0)))
    if switch.function == "mod":
        return Apply(FLOOR_DIVIDE, switch.arguments)
    return switch


@lru_cache(maxsize=128)
def features_of(model: Model, varying_parameters: frozenset[str]) -> Features:
    """The model's features, if the named parameters vary with the time."""
    time_switches, time_curves, state_switches, state_curves = [], [], [], []
    for node in dict.fromkeys(_nodes(model)):
        if node.function in _NEUTRAL:
            continue
        # A quotient is linear in its numerator.
        inputs = model.inputs_of(node.arguments[1] if node.function == "/" else node)
        is_switch = node.function in JUMPS | _CORNERS
        if inputs.isdisjoint(model.state_index):
            if inputs.isdisjoint({TIME, *varying_parameters}):
                continue
            if is_switch:
                time_switches.append(node)
            elif node.function == "/" and not _is_free_of_states(model, node):
                time_curves.append(Apply("/", (Number(1.0), node.arguments[1])))
            else:
                time_curves.append(node)
        elif node.function in JUMPS or (is_switch and TIME in inputs):
            state_switches.append(node)
        elif TIME in inputs:
            state_curves.append(node)
    return Features(
        tuple(time_switches), tuple(time_curves), tuple(state_switches), tuple(state_curves)
    )


def _is_free_of_states(model: Model, expression: Expression) -> bool:
    return model.inputs_of(expression).isdisjoint(model.state_index)


def _nodes(model: Model) -> Iterator[Apply]:
    """Every operation in the rates, and in the definitions that they use."""
    pending = [flow.rate for flow in model.flows]
    unvisited = dict(model.definitions)
    while pending:
        expression = pending.pop()
        if isinstance(expression, Apply):
            yield expression
            pending += expression.arguments
        elif isinstance(expression, Name) and expression.name in unvisited:
            pending.append(unvisited.pop(expression.name))
