"""A scenario as a SciPy script."""

import keyword
import math
from collections.abc import Iterator
from dataclasses import replace

from malaria_desktop.files.export.script_parts import (
    as_comment,
    forcing_formulas,
    safe_names,
    unused_name,
)
from malaria_desktop.model.expression import FUNCTIONS
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Quantity
from malaria_desktop.model.printing import Printer, net_inflow
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.sampling import table_times

_OWN_NAMES = "np plt t pi state rates solve_ivp times values start end names piece name rows row switches began"
_PYTHON_TAKEN = {
    *keyword.kwlist,
    *FUNCTIONS,
    *_OWN_NAMES.split(),
    "zip",
    "print",
    "ImportError",
    "__debug__",
}


def scipy_script(scenario: Scenario) -> str:
    model = scenario.model
    names = safe_names(model, lambda name: name + "_" * (name in _PYTHON_TAKEN), _PYTHON_TAKEN, str)
    states = [names[state.name] for state in model.states]
    moving, inside = (
        forcing_formulas(scenario, names, "({start} <= began)", "({start} <= began < {end})"),
        dict(names),
    )
    for name in moving:
        inside[name] = unused_name(f"{names[name]}_now", {*names.values()})
    write = Printer(inside, "**").write
    max_step = min((forcing.max_step for forcing in scenario.forcings), default=math.inf)
    step_limit = f", max_step={max_step!r}" if math.isfinite(max_step) else ""
    lines = [
        f"# {as_comment(tr(model.name))}",
        "# "
        + tr(
            "Needs NumPy and SciPy. It prints the states as CSV, and plots them if Matplotlib is installed."
        ),
        "import numpy as np",
        "from numpy import cos, exp, log, pi, sin, sqrt",
        "from scipy.integrate import solve_ivp",
        "",
        *(
            _assignment(names[p.name], value, p)
            for p, value in zip(model.parameters, scenario.parameters, strict=True)
        ),
        "",
        "",
        "def rates(t, state, began):",
        f"    [{', '.join(states)}] = state",
        *(f"    {inside[name]} = {formula}" for name, formula in moving.items()),
        *(f"    {inside[name]} = {write(formula)}" for name, formula in model.definitions.items()),
        "    return [",
        *(
            f"        {write(net_inflow(model, state.name))},  # {names[state.name]}'"
            for state in model.states
        ),
        "    ]",
        "",
        "",
        f"names = {[state.name for state in model.states]!r}",
        f"state = np.array({list(map(float, scenario.start))!r})",
        f"times = np.linspace(0, {scenario.until!r}, {len(table_times(scenario.until))})",
        f"switches = {[0, *replace(scenario, earlier=()).breakpoints, scenario.until]!r}"
        f"  # {tr('The solver restarts at each.')}",
        "rows = [state]",
        "for start, end in zip(switches, switches[1:]):",
        *_python_rounds(scenario),
        "    piece = solve_ivp(",
        '        rates, (start, end), state, "LSODA", args=(start,), dense_output=True,',
        f"        rtol=1e-10, atol=1e-30{step_limit},",
        "    )",
        "    rows += [piece.sol(t) for t in times if start < t <= end]",
        "    state = piece.y[:, -1]",
        "",
        'print("t", *names, sep=",")',
        "for t, row in zip(times, rows):",
        '    print(t, *row, sep=",")',
        "",
        "try:",
        "    import matplotlib.pyplot as plt",
        "except ImportError:",
        "    pass",
        "else:",
        "    plt.plot(times, rows)",
        "    plt.legend(names)",
        "    plt.show()",
    ]
    return "\n".join(lines) + "\n"


def _python_rounds(scenario: Scenario) -> Iterator[str]:
    index = scenario.model.state_index
    for each in scenario.drug_rounds:
        yield f"    if start == {each.start!r}:  # {tr('Mass drug round')}"
        yield "        state = state.copy()"
        for infected, healthy in scenario.model.cure_targets.items():
            if healthy:
                yield f"        state[{index[healthy]}] += {each.coverage!r} * state[{index[infected]}]"
            yield f"        state[{index[infected]}] *= 1 - {each.coverage!r}"


def _assignment(name: str, value: float, quantity: Quantity) -> str:
    about = as_comment(", ".join(filter(None, (tr(quantity.label), tr(quantity.unit)))))
    return f"{name} = {float(value)!r}" + f"  # {about}" * bool(about)
