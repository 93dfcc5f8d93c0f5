"""A scenario as a SciPy script."""

import keyword
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from malaria_desktop.files.export.script_parts import (
    as_comment,
    forcing_formulas,
    safe_names,
    unused_name,
)
from malaria_desktop.model.expression import FUNCTIONS
from malaria_desktop.model.language import tr
from malaria_desktop.model.printing import Printer, net_inflow
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.sampling import table_times

# The names that the script itself defines or uses.
_SCRIPT_NAMES = (
    "np plt t pi state rates solve_ivp times values start end names piece name rows row switches "
    "began zip print ImportError __debug__"
)
_RESERVED = {*keyword.kwlist, *FUNCTIONS, *_SCRIPT_NAMES.split()}

_IMPORTS = """\
import numpy as np
from numpy import cos, exp, log, pi, sin, sqrt
from scipy.integrate import solve_ivp"""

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
    names = safe_names(scenario.model, _avoid_reserved, _RESERVED)
    usage = tr(
        "Needs NumPy and SciPy. It prints the states as CSV, and plots them if Matplotlib is "
        "installed."
    )
    lines = [
        f"# {as_comment(tr(scenario.model.name))}",
        f"# {usage}",
        _IMPORTS,
        "",
        *_parameter_lines(scenario, names),
        "",
        "",
        *_rates_function_lines(scenario, names),
        "",
        "",
        *_solver_lines(scenario),
        "",
        _PRINT_AND_PLOT,
    ]
    return "\n".join(lines) + "\n"


def _avoid_reserved(name: str) -> str:
    return f"{name}_" if name in _RESERVED else name


def _parameter_lines(scenario: Scenario, names: Mapping[str, str]) -> Iterator[str]:
    for parameter, value in zip(scenario.model.parameters, scenario.parameters, strict=True):
        assignment = f"{names[parameter.name]} = {float(value)!r}"
        label_and_unit = filter(None, (tr(parameter.label), tr(parameter.unit)))
        comment = as_comment(", ".join(label_and_unit))
        yield f"{assignment}  # {comment}" if comment else assignment


def _rates_function_lines(scenario: Scenario, names: Mapping[str, str]) -> Iterator[str]:
    """The right-hand side. Scalings switch on `began`, the start of the segment being solved."""
    model = scenario.model
    forced = forcing_formulas(scenario, names, "({start} <= began)", "({start} <= began < {end})")
    # Inside the function, a forced parameter has a second name, for its value at time t.
    local_names = dict(names)
    for name in forced:
        local_names[name] = unused_name(f"{names[name]}_now", set(names.values()))
    write = Printer(local_names, "**").write

    yield "def rates(t, state, began):"
    yield f"    [{', '.join(names[state.name] for state in model.states)}] = state"
    for name, text in forced.items():
        yield f"    {local_names[name]} = {text}"
    for name, formula in model.definitions.items():
        yield f"    {local_names[name]} = {write(formula)}"
    yield "    return ["
    for state in model.states:
        yield f"        {write(net_inflow(model, state.name))},  # {names[state.name]}'"
    yield "    ]"


def _solver_lines(scenario: Scenario) -> list[str]:
    """The loop that solves from each breakpoint to the next, and collects the rows."""
    max_step = min((forcing.max_step for forcing in scenario.forcings), default=math.inf)
    step_limit = f", max_step={max_step!r}" if math.isfinite(max_step) else ""
    switches = [0, *replace(scenario, earlier=()).breakpoints, scenario.until]
    return [
        f"names = {[state.name for state in scenario.model.states]!r}",
        f"state = np.array({list(map(float, scenario.start))!r})",
        f"times = np.linspace(0, {scenario.until!r}, {len(table_times(scenario.until))})",
        f"switches = {switches!r}  # {tr('The solver restarts at each.')}",
        "rows = [state]",
        "for start, end in zip(switches, switches[1:]):",
        *_drug_round_lines(scenario),
        "    piece = solve_ivp(",
        '        rates, (start, end), state, "LSODA", args=(start,), dense_output=True,',
        f"        rtol=1e-10, atol=1e-30{step_limit},",
        "    )",
        "    rows += [piece.sol(t) for t in times if start < t <= end]",
        "    state = piece.y[:, -1]",
    ]


def _drug_round_lines(scenario: Scenario) -> Iterator[str]:
    index = scenario.model.state_index
    for drug_round in scenario.drug_rounds:
        coverage = repr(drug_round.coverage)
        yield f"    if start == {drug_round.start!r}:  # {tr('Mass drug round')}"
        yield "        state = state.copy()"
        for infected, susceptible in scenario.model.cure_targets.items():
            source = f"state[{index[infected]}]"
            if susceptible:
                yield f"        state[{index[susceptible]}] += {coverage} * {source}"
            yield f"        {source} *= 1 - {coverage}"
