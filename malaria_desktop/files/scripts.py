"""A scenario as a SciPy script or an XPPAUT file, to read and to run elsewhere. Values apply from the start."""

import keyword
import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from malaria_desktop.model.expression import FUNCTIONS, TIME
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model, Quantity
from malaria_desktop.model.printing import Printer, net_inflow
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.run import table_times

_PYTHON_TAKEN = {
    *keyword.kwlist,
    *FUNCTIONS,
    *[
        "np",
        "plt",
        "t",
        "pi",
        "state",
        "rates",
        "solve_ivp",
        "times",
        "values",
        "start",
        "end",
        "names",
        "piece",
        "name",
    ],
    *["rows", "row", "switches", "began", "zip", "print", "ImportError", "__debug__"],
}
# XPPAUT's own words. It tells no capitals from small letters, and reads only the first nine of a name.
_XPP_TAKEN = (
    "t pi sin cos tan atan atan2 asin acos sinh cosh tanh exp delay ln log log10 if then else sqrt abs max min heav "
    "sign flr mod ran normal erf erfc besselj bessely besseli lgamma poisson hom_bcs shift ishift del_shft sum of not "
    "set start end nxxqq mouse_x mouse_y mouse_vx mouse_vy"
)


def scipy_script(scenario: Scenario) -> str:
    model = scenario.model
    names = _safe_names(model, lambda name: name + "_" * (name in _PYTHON_TAKEN), _PYTHON_TAKEN, str)
    states = [names[state.name] for state in model.states]
    moving, inside = _moving(scenario, names, "({start} <= began)", "({start} <= began < {end})"), dict(names)
    for name in moving:
        inside[name] = _unused(f"{names[name]}_now", {*names.values()})
    write = Printer(inside, "**").write
    periods = [season.period / 8 for season in scenario.regime.active_seasons]
    lines = [
        f"# {_comment(tr(model.name))}",
        "# " + tr("Needs NumPy and SciPy. It prints the states as CSV, and plots them if Matplotlib is installed."),
        "import numpy as np",
        "from numpy import cos, exp, log, pi, sin, sqrt",
        "from scipy.integrate import solve_ivp",
        "",
        *(_assignment(names[p.name], value, p) for p, value in zip(model.parameters, scenario.parameters, strict=True)),
        "",
        "",
        "def rates(t, state, began):",
        f"    [{', '.join(states)}] = state",
        *(f"    {inside[name]} = {formula}" for name, formula in moving.items()),
        *(f"    {inside[name]} = {write(formula)}" for name, formula in model.definitions.items()),
        "    return [",
        *(f"        {write(net_inflow(model, state.name))},  # {names[state.name]}'" for state in model.states),
        "    ]",
        "",
        "",
        f"names = {[state.name for state in model.states]!r}",
        f"state = np.array({list(map(float, scenario.start))!r})",
        f"times = np.linspace(0, {scenario.until!r}, {len(table_times(scenario.until))})",
        f"switches = {[0, *replace(scenario, earlier=()).switches, scenario.until]!r}"
        f"  # {tr('The solver restarts at each.')}",
        "rows = [state]",
        "for start, end in zip(switches, switches[1:]):",
        *_python_rounds(scenario),
        "    piece = solve_ivp(",
        '        rates, (start, end), state, "LSODA", args=(start,), dense_output=True,',
        f"        rtol=1e-10, atol=1e-30{f', max_step={min(periods)!r}' if periods else ''},",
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


def xpp_file(scenario: Scenario) -> str:
    model, taken = scenario.model, set(_XPP_TAKEN.split())
    names = _safe_names(
        model, lambda name: re.sub(r"^(?=arg\d|_|$)", "x", re.sub(r"[^\w]", "", name, flags=re.A))[:9], taken, str.lower
    )
    moving = _moving(scenario, names, "heav(t - {start})", "(heav(t - {start}) - heav(t - {end}))")
    inside = dict(names)
    for name in moving:
        inside[name] = _unused(
            f"{names[name][:7]}_t", taken | {each.lower() for each in (*names.values(), *inside.values())}, str.lower
        )
    write, step = Printer(inside).write, table_times(scenario.until)[1]
    lines = [f"# {_comment(tr(model.name))}".replace("–", "-")]
    lines += [f"# {new} is {old}" for old, new in names.items() if old != new]
    lines += [f"par {names[p.name]}={float(v)!r}" for p, v in zip(model.parameters, scenario.parameters, strict=True)]
    lines += [f"{inside[name]}={formula}" for name, formula in moving.items()]
    lines += [f"{inside[name]}={write(formula)}" for name, formula in model.definitions.items()]
    lines += [f"{names[state.name]}'={write(net_inflow(model, state.name))}" for state in model.states]
    lines += [f"init {names[s.name]}={float(v)!r}" for s, v in zip(model.states, scenario.start, strict=True)]
    for each in scenario.drug_rounds:
        cured = {
            healthy: [names[name] for name, to in model.cures.items() if to == healthy]
            for healthy in model.cures.values()
        }
        changes = [
            f"{names[to]}={names[to]}+{each.coverage!r}*({'+'.join(group)})" for to, group in cured.items() if to
        ]
        changes += [f"{names[infected]}={1 - each.coverage!r}*{names[infected]}" for infected in model.cures]
        # XPPAUT interpolates linearly to an event, which is exact only just after one of its steps.
        lines.append(f"global 1 t-{each.start + 1e-6 * step:.12g} {{{';'.join(changes)}}}")
    lines.append(f"@ total={scenario.until!r}, dt={step:g}, meth=cvode, tol=1e-10, atol=1e-20, bound=1e30")
    lines.append(f"@ maxstor={round(scenario.until / step) + 100}, xhi={scenario.until!r}")
    return "\n".join([*lines, "done"]).encode("ascii", "replace").decode() + "\n"


def _safe_names(
    model: Model, tidy: Callable[[str], str], taken: set[str], fold: Callable[[str], str]
) -> dict[str, str]:
    names = {TIME: TIME}
    for name in (*model.quantities, *model.definitions):
        # Python reads some different letters as the same, and others not as letters at all.
        plain = unicodedata.normalize("NFKC", name)
        used = taken | {fold(each) for each in names.values()}
        names[name] = _unused(tidy(plain if plain.isidentifier() else "x"), used, fold)
    return names


def _unused(name: str, used: set[str], fold: Callable[[str], str] = str) -> str:
    return next(each for each in (name, *(f"{name[:6]}{n}" for n in range(2, len(used) + 3))) if fold(each) not in used)


def _moving(scenario: Scenario, names: Mapping[str, str], from_on: str, during: str) -> dict[str, str]:
    """A formula for each parameter that changes with time. The last two give 1 while a scaling is in force."""
    factors: dict[str, list[str]] = {}
    for season in scenario.regime.active_seasons:
        wave = f"cos(2 * pi * (t - ({season.peak!r})) / {season.period!r})"
        factors.setdefault(season.parameter, []).append(f"(1 + {season.amplitude!r} * {wave})")
    for scaling in scenario.effects:
        when = (from_on if math.isinf(scaling.end) else during).format(start=scaling.start, end=scaling.end)
        factors.setdefault(scaling.parameter, []).append(f"(1 + ({scaling.factor!r} - 1) * {when})")
    return {name: " * ".join([names[name], *parts]) for name, parts in factors.items()}


def _python_rounds(scenario: Scenario) -> Iterator[str]:
    index = scenario.model.state_index
    for each in scenario.drug_rounds:
        yield f"    if start == {each.start!r}:  # {tr('Mass drug round')}"
        yield "        state = state.copy()"
        for infected, healthy in scenario.model.cures.items():
            if healthy:
                yield f"        state[{index[healthy]}] += {each.coverage!r} * state[{index[infected]}]"
            yield f"        state[{index[infected]}] *= 1 - {each.coverage!r}"


def _assignment(name: str, value: float, quantity: Quantity) -> str:
    about = _comment(", ".join(filter(None, (tr(quantity.label), tr(quantity.unit)))))
    return f"{name} = {float(value)!r}" + f"  # {about}" * bool(about)


def _comment(text: str) -> str:
    """On one line, so that nothing in a model file can become code. Python would also obey "coding:" in a comment."""
    return re.sub(r"coding(?=[:=])", "coding ", "".join(c if c.isprintable() and c != "\\" else " " for c in text))[
        :100
    ]
