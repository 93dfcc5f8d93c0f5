"""A scenario as an XPPAUT file."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from malaria_desktop.files.export.printers import XppPrinter
from malaria_desktop.files.export.script_parts import (
    PIECE_START,
    as_comment,
    check_exportable,
    derived_parameters,
    equations,
    forcing_formulas,
    safe_names,
    start_formulas,
    unused_name,
    varying_definitions,
)
from malaria_desktop.model.expression import TIME, Apply, Expression, evaluate, nodes_in
from malaria_desktop.model.model import Model
from malaria_desktop.model.printing import ATOM, CONDITIONS
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.sampling import table_times
from malaria_desktop.numerics.switching import stopping_times, switching_times

# XPPAUT ignores case, and reads only this many characters of a name.
_MAX_NAME_LENGTH = 9
# It reads lines of up to 1024 characters, and a line may join three parts of a formula.
_MAX_PART_LENGTH = 300
_KEYWORDS = (
    "t pi sin cos tan atan atan2 asin acos sinh cosh tanh exp delay ln log log10 if then else "
    "sqrt abs max min heav sign flr mod ran normal erf erfc besselj bessely besseli lgamma "
    "poisson hom_bcs shift ishift del_shft sum of not set start end nxxqq "
    "mouse_x mouse_y mouse_vx mouse_vy"
)
# The functions that XPPAUT lacks. Near zero, exprel is its Taylor series.
_FUNCTIONS = {
    "exprel": "exprel(x)=if(abs(x)<1e-5)then(1+x/2+x*x/6)else((exp(x)-1)/x)",
    "modulo": "modulo(x,y)=x-y*flr(x/y)",
}
_RESERVED = {*_KEYWORDS.split(), *_FUNCTIONS}
_ILLEGAL_CHARACTER = re.compile(r"[^A-Za-z0-9_]")
_ILLEGAL_START = re.compile(
    r"""
      arg\d  # XPPAUT's own name for an argument of a function
    | _
    | $      # an empty name
    """,
    re.VERBOSE,
)
# Added to the name of a forced parameter, for its value at time t.
_FORCED_SUFFIX = "_t"

# XPPAUT interpolates linearly to an event, which is exact only just after one of its steps. So a
# drug round is put off by this fraction of a step.
_EVENT_DELAY = 1e-6
# The rows of storage that are reserved beyond one for each step.
_SPARE_ROWS = 100
# The step is not shortened so far that it would give more rows than this.
_MAX_ROWS = 1_000_000
# The solver crosses a jump in a rate by shortening its step, which cannot go below this share of
# the time. The absolute tolerance must allow the error that is left.
_TIME_RESOLUTION = 1e-14
_JUMPING = frozenset({*CONDITIONS, "if", "floor", "mod"})


def xpp_file(scenario: Scenario) -> str:
    """The text of an .ode file for the scenario, in ASCII."""
    check_exportable(scenario)
    scenario = replace(scenario, earlier=())
    model = scenario.model
    names = safe_names(model, _legal_name, _RESERVED, str.lower)
    until = scenario.until
    shortest = _shortest_change(scenario)
    step = _step(until, shortest)
    called: set[str] = set()
    formulas = [*_equation_lines(scenario, names, called), *_start_lines(scenario, names, called)]

    lines = [f"# {as_comment(model.name)}".replace("–", "-")]
    lines += [f"# {new} is {old}" for old, new in names.items() if old != new]
    for parameter, value in zip(model.parameters, scenario.parameters, strict=True):
        lines.append(f"par {names[parameter.name]}={float(value)!r}")
    lines += [line for name, line in _FUNCTIONS.items() if name in called]
    lines += formulas
    lines += _drug_round_lines(scenario, names, step)
    if step > shortest:
        lines.append(
            f"# Warning: a rate changes within {shortest:.3g}, and a longer dt may miss that."
        )
    lines += [
        f"@ total={until!r}, dt={step!r}, {_method_options(scenario)}, bound=1e30",
        f"@ maxstor={round(until / step) + _SPARE_ROWS}, xhi={until!r}",
        "done",
    ]
    return "\n".join(lines).encode("ascii", "replace").decode() + "\n"


def _method_options(scenario: Scenario) -> str:
    """The solver and its tolerances.

    XPPAUT lets CVODE step past any number of rows, and so over a campaign or a season. It stops
    the Dormand-Prince method at every row.
    """
    model = scenario.model
    formulas = (*model.derivatives, *model.definitions.values())
    if not (model.uses_time or scenario.forcings or any(map(_may_jump, formulas))):
        # XPPAUT gives CVODE atol as the relative tolerance, and tol as the absolute one.
        return "meth=cvode, tol=1e-20, atol=1e-10"
    edges = np.array([0, *switching_times(scenario), scenario.until])
    middles = ((edges[:-1] + edges[1:]) / 2).tolist()
    scopes = (model.scope(scenario.parameters, scenario.start, time) for time in middles)
    rates = [abs(evaluate(each, scope)) for scope in scopes for each in model.derivatives]
    # No state is expected to change by more than the largest of them in one row.
    emptying = max(map(abs, scenario.start)) / table_times(scenario.until)[1]
    fastest = max(filter(math.isfinite, (*rates, emptying)))
    return f"meth=5dp, tol=1e-10, atol={_TIME_RESOLUTION * scenario.until * (fastest or 1):.0e}"


def _may_jump(formula: Expression) -> bool:
    return any(isinstance(node, Apply) and node.function in _JUMPING for node in nodes_in(formula))


def _shortest_change(scenario: Scenario) -> float:
    """The longest step that misses no campaign, pulse or season. It may be infinite."""
    # Under a season alone, stops crowd only at a rate's corner, which needs no rows of its own.
    kinds = (switching_times, stopping_times) if scenario.model.uses_time else (switching_times,)
    gaps = (np.diff(times(scenario)) for times in kinds)
    steps = [forcing.max_step for forcing in scenario.forcings]
    return float(np.concatenate([*gaps, steps]).min(initial=math.inf))


def _step(until: float, shortest: float) -> float:
    """The step of a table, divided as often as it takes to be no longer than `shortest`."""
    times = table_times(until)
    parts = min(math.ceil(times[1] / shortest), _MAX_ROWS // len(times))
    return float(times[1]) / max(parts, 1)


def _legal_name(name: str) -> str:
    name = _ILLEGAL_CHARACTER.sub("", name)
    if _ILLEGAL_START.match(name):
        name = f"x{name}"
    return name[:_MAX_NAME_LENGTH]


def _equation_lines(
    scenario: Scenario, names: Mapping[str, str], called: set[str]
) -> Iterator[str]:
    """The derived and forced parameters, the definitions, and then the differential equations."""
    model = scenario.model
    forced = forcing_formulas(scenario)
    derived = derived_parameters(model)
    definitions = varying_definitions(model, forced)
    formula_names = dict(names)
    for name in (*forced, *filter(definitions.__contains__, derived)):
        stem = names[name][: _MAX_NAME_LENGTH - len(_FORCED_SUFFIX)]
        used = _RESERVED | {each.lower() for each in (*names.values(), *formula_names.values())}
        formula_names[name] = unused_name(stem + _FORCED_SUFFIX, used, str.lower)
    used = _RESERVED | {each.lower() for each in (*names.values(), *formula_names.values())}
    constants = _LineWriter(names, called, used, prefix="!")
    variables = _LineWriter(formula_names, called, used)

    for name, formula in derived.items():
        yield from constants.lines(names[name], formula)
    unforced = _LineWriter({**names, PIECE_START: TIME}, called, used)
    for name, formula in forced.items():
        yield from unforced.lines(formula_names[name], formula)
    for name, formula in definitions.items():
        yield from variables.lines(formula_names[name], formula)
    for name, formula in equations(model).items():
        yield from variables.lines(f"{names[name]}'", formula)


class _LineWriter(XppPrinter):
    """A writer of assignments, which gives parts of a long formula lines of their own.

    Their names are added to `used`. Every line begins with `prefix`.
    """

    def __init__(
        self, names: Mapping[str, str], called: set[str], used: set[str], prefix: str = ""
    ) -> None:
        super().__init__(names, called)
        self._used = used
        self._prefix = prefix
        self._assignments: list[str] = []

    def lines(self, left: str, formula: Expression) -> list[str]:
        self._assignments = []
        right = self.write(formula)
        return [self._prefix + each for each in (*self._assignments, f"{left}={right}")]

    def apply(self, function: str, *arguments: Expression) -> tuple[str, int]:
        text, precedence = super().apply(function, *arguments)
        if len(text) <= _MAX_PART_LENGTH:
            return text, precedence
        name = unused_name("part", self._used)
        self._used.add(name)
        self._assignments.append(f"{name}={text}")
        return name, ATOM


def _start_lines(scenario: Scenario, names: Mapping[str, str], called: set[str]) -> Iterator[str]:
    """The starting values. XPPAUT takes only numbers, so an event at t = 0 applies any formulas."""
    model = scenario.model
    for name, value in zip(model.state_index, scenario.start, strict=True):
        yield f"init {names[name]}={float(value)!r}"
    # An event's formulas all see the values from before it, so each is written out in the next.
    written = dict(names)
    printer = XppPrinter(written, called)
    for name, formula in start_formulas(scenario).items():
        if name in model.state_index:
            yield f"global 0 t {{{names[name]}={printer.write(formula).replace(' ', '')}}}"
        written[name] = printer.write(formula, ATOM)


def _drug_round_lines(scenario: Scenario, names: Mapping[str, str], step: float) -> Iterator[str]:
    """An event for each round, which moves a share of the infected to their susceptible state."""
    for drug_round in scenario.drug_rounds:
        changes = ";".join(_cure_assignments(scenario.model, names, drug_round.coverage))
        time = drug_round.start + _EVENT_DELAY * step
        yield f"global 1 t-{time:.12g} {{{changes}}}"


def _cure_assignments(model: Model, names: Mapping[str, str], coverage: float) -> Iterator[str]:
    sources_by_target: dict[str, list[str]] = {}
    for infected, susceptible in model.cure_targets.items():
        if susceptible:
            sources_by_target.setdefault(names[susceptible], []).append(names[infected])
    for target, sources in sources_by_target.items():
        yield f"{target}={target}+{coverage!r}*({'+'.join(sources)})"
    for infected in model.cure_targets:
        yield f"{names[infected]}={1 - coverage!r}*{names[infected]}"
