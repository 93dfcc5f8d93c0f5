"""A scenario as a SciPy script."""

import keyword
import math
import textwrap
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from malaria_desktop.files.export.printers import PythonPrinter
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
from malaria_desktop.model.expression import FUNCTIONS, TIME, Expression, evaluate
from malaria_desktop.model.interventions import DRUG_ROUND
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.sampling import table_times
from malaria_desktop.numerics.switching import stopping_times, switching_times

# The names that the script itself defines or uses.
_SCRIPT_NAMES = (
    "np plt t pi state rates solve_ivp times values start end names piece name rows row switches "
    "wanted len list zip print float divide atol ImportError RuntimeError __debug__"
)
_RESERVED = {*keyword.kwlist, *FUNCTIONS, *_SCRIPT_NAMES.split()}
# These are always imported, so that an edit to the script can use them.
_USUAL_IMPORTS = {"cos", "exp", "log", "pi", "sin", "sqrt"}
_FURTHER_IMPORTS = {"floor", "log10", "mod", "tanh"}
_LINE_WIDTH = 100

_DIVIDE = """\
def divide(a, b):
    return a / b if a else 0.0  # 0/0 counts as 0."""

_PRINT_AND_PLOT = """\
print("t", *names, sep=",")
for t, row in zip(times, rows):
    print(t, *row, sep=",")

try:
    import matplotlib.pyplot as plt
except ImportError:
    pass
else:
    plt.plot(times, rows)
    plt.legend(names)
    plt.show()"""


def scipy_script(scenario: Scenario) -> str:
    """The text of a Python script that solves the scenario with solve_ivp and prints the states."""
    check_exportable(scenario)
    scenario = replace(scenario, earlier=())
    names = safe_names(scenario.model, _avoid_reserved, _RESERVED)
    called: set[str] = set()
    write = PythonPrinter(names, called).write
    body = [
        *_parameter_lines(scenario, names, write),
        "",
        "",
        *_rates_function_lines(scenario, names, called),
        "",
        "",
        *_start_lines(scenario, names, write),
        "",
        *_solver_lines(scenario),
    ]
    usage = (
        "Needs NumPy and SciPy. It prints the states as CSV, and plots them if Matplotlib is "
        "installed."
    )
    heading = [f"# {as_comment(scenario.model.name)}", f"# {usage}"]
    return "\n".join([*heading, *_import_lines(called), "", *body, "", _PRINT_AND_PLOT]) + "\n"


def _import_lines(called: set[str]) -> Iterator[str]:
    """The imports, and the script's own functions, for formulas in which those are `called`."""
    yield "import numpy as np"
    yield "from numpy import " + ", ".join(sorted(_USUAL_IMPORTS | (called & _FURTHER_IMPORTS)))
    yield "from scipy.integrate import solve_ivp"
    if "exprel" in called:
        yield "from scipy.special import exprel"
    if "divide" in called:
        yield "\n\n" + _DIVIDE + "\n"


def _avoid_reserved(name: str) -> str:
    return f"{name}_" if name in _RESERVED else name


def _parameter_lines(
    scenario: Scenario, names: Mapping[str, str], write: Callable[[Expression], str]
) -> Iterator[str]:
    for parameter, value in zip(scenario.model.parameters, scenario.parameters, strict=True):
        assignment = f"{names[parameter.name]} = {float(value)!r}"
        label_and_unit = filter(None, (parameter.label, parameter.unit))
        comment = as_comment(", ".join(label_and_unit))
        yield f"{assignment}  # {comment}" if comment else assignment
    for name, formula in derived_parameters(scenario.model).items():
        yield f"{names[name]} = {write(formula)}"


def _rates_function_lines(
    scenario: Scenario, names: Mapping[str, str], called: set[str]
) -> Iterator[str]:
    """The right-hand side. `start` and `end` are those of the piece being solved."""
    model = scenario.model
    forced = forcing_formulas(scenario)
    definitions = varying_definitions(model, forced)
    # Inside the function, a parameter that varies has a second name, for its value at time t.
    local_names = dict(names)
    for name in (*forced, *filter(definitions.__contains__, derived_parameters(model))):
        used = {*names.values(), *local_names.values()}
        local_names[name] = unused_name(f"{names[name]}_now", used)
    write = PythonPrinter(local_names, called, partial(_may_be_zero, scenario)).write

    yield "def rates(t, state, start, end):"
    if model.uses_time:
        yield "    # Stay clear of the switches."
        yield "    t = min(max(t, start * (1 + 1e-14)), end * (1 - 1e-14))"
    yield f"    [{', '.join(names[state.name] for state in model.states)}] = state"
    unforced = PythonPrinter({**names, PIECE_START: "start"}, called)
    for name, formula in forced.items():
        yield f"    {local_names[name]} = {unforced.write(formula)}"
    for name, formula in definitions.items():
        yield f"    {local_names[name]} = {write(formula)}"
    yield "    return ["
    for name, formula in equations(model).items():
        yield f"        {write(formula)},  # {names[name]}'"
    yield "    ]"


def _may_be_zero(scenario: Scenario, divisor: Expression) -> bool:
    """Whether `divisor` is zero at the start, or would be without infection."""
    model = scenario.model
    healthy = [0.0 if s.infected else x for s, x in zip(model.states, scenario.start, strict=True)]
    scopes = (model.scope(scenario.parameters, tuple(each)) for each in (scenario.start, healthy))
    return any(evaluate(divisor, scope) == 0 for scope in scopes)


def _start_lines(
    scenario: Scenario, names: Mapping[str, str], write: Callable[[Expression], str]
) -> Iterator[str]:
    model = scenario.model
    formulas = start_formulas(scenario)
    yield "# Starting values"
    if any(TIME in model.inputs_of(formula) for formula in formulas.values()):
        yield f"{TIME} = 0.0"
    for name, value in zip(model.state_index, scenario.start, strict=True):
        if name not in formulas:
            yield f"{names[name]} = {float(value)!r}"
    for name, formula in formulas.items():
        yield f"{names[name]} = {write(formula)}"
    yield f"state = np.array([{', '.join(names[name] for name in model.state_index)}], float)"


def _solver_lines(scenario: Scenario) -> list[str]:
    """The loop that solves from each switching time to the next, and collects the rows."""
    max_step = _max_step(scenario)
    step_limit = f", max_step={max_step!r}" if math.isfinite(max_step) else ""
    switches = f"switches = {_restart_times(scenario, max_step)!r}"
    return [
        f"names = {[state.name for state in scenario.model.states]!r}",
        f"times = np.linspace(0, {scenario.until!r}, {len(table_times(scenario.until))})",
        "# The solver restarts at each of these times, so that it steps over no change.",
        *textwrap.wrap(switches, _LINE_WIDTH, subsequent_indent="    ", break_on_hyphens=False),
        "rows = [state]",
        "for start, end in zip(switches, switches[1:]):",
        *_drug_round_lines(scenario),
        "    wanted = times[(start < times) & (times <= end)]",
        "    # A tiny infection can matter, but an empty state may fill abruptly.",
        "    atol = np.where(state == 0, 1e-10, 1e-30)",
        "    piece = solve_ivp(",
        '        rates, (start, end), state, "LSODA", np.union1d(wanted, end), args=(start, end),',
        f"        rtol=1e-10, atol=atol{step_limit},",
        "    )",
        "    if not piece.success:",
        "        raise RuntimeError(piece.message)",
        "    rows += list(piece.y.T[: len(wanted)])",
        "    state = piece.y[:, -1]",
    ]


def _max_step(scenario: Scenario) -> float:
    """The longest step that the forcings allow, and one row if the formulas use t.

    The script then still sees a campaign that an edit has moved away from its switching times.
    """
    steps = [forcing.max_step for forcing in scenario.forcings]
    if scenario.model.uses_time:
        steps.append(float(table_times(scenario.until)[1]))
    return min(steps, default=math.inf)


def _restart_times(scenario: Scenario, max_step: float) -> list[float]:
    """The run's ends, its switching times, and the stops in pulses too narrow for `max_step`."""
    stops = np.array(stopping_times(scenario))
    is_short = np.diff(stops) < max_step
    needed = [*stops[:-1][is_short].tolist(), *stops[1:][is_short].tolist()]
    return sorted({0, *switching_times(scenario), *needed, scenario.until})


def _drug_round_lines(scenario: Scenario) -> Iterator[str]:
    index = scenario.model.state_index
    for measure in scenario.measures:
        if measure.name != DRUG_ROUND:
            continue
        coverage = repr(measure.coverage)
        times = measure.rounds_between(0.0, scenario.until)
        yield f"    if start in {times!r}:  # Mass drug round"
        yield "        state = state.copy()"
        for infected, susceptible in scenario.model.cure_targets.items():
            source = f"state[{index[infected]}]"
            if susceptible:
                yield f"        state[{index[susceptible]}] += {coverage} * {source}"
            yield f"        {source} *= 1 - {coverage}"
