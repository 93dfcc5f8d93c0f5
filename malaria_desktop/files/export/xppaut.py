"""A scenario as an XPPAUT file."""

import re
from collections.abc import Iterator, Mapping

from malaria_desktop.files.export.script_parts import (
    as_comment,
    forcing_formulas,
    safe_names,
    unused_name,
)
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model
from malaria_desktop.model.printing import Printer, net_inflow
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.sampling import table_times

# XPPAUT ignores case, and reads only this many characters of a name.
_MAX_NAME_LENGTH = 9
_KEYWORDS = (
    "t pi sin cos tan atan atan2 asin acos sinh cosh tanh exp delay ln log log10 if then else "
    "sqrt abs max min heav sign flr mod ran normal erf erfc besselj bessely besseli lgamma "
    "poisson hom_bcs shift ishift del_shft sum of not set start end nxxqq "
    "mouse_x mouse_y mouse_vx mouse_vy"
)
_RESERVED = set(_KEYWORDS.split())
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


def xpp_file(scenario: Scenario) -> str:
    """The text of an .ode file for the scenario, in ASCII."""
    model = scenario.model
    names = safe_names(model, _legal_name, _RESERVED, str.lower)
    until = scenario.until
    step = table_times(until)[1]

    lines = [f"# {as_comment(tr(model.name))}".replace("–", "-")]
    lines += [f"# {new} is {old}" for old, new in names.items() if old != new]
    for parameter, value in zip(model.parameters, scenario.parameters, strict=True):
        lines.append(f"par {names[parameter.name]}={float(value)!r}")
    lines += _equation_lines(scenario, names)
    for state, value in zip(model.states, scenario.start, strict=True):
        lines.append(f"init {names[state.name]}={float(value)!r}")
    lines += _drug_round_lines(scenario, names, step)
    lines += [
        f"@ total={until!r}, dt={step:g}, meth=cvode, tol=1e-10, atol=1e-20, bound=1e30",
        f"@ maxstor={round(until / step) + _SPARE_ROWS}, xhi={until!r}",
        "done",
    ]
    return "\n".join(lines).encode("ascii", "replace").decode() + "\n"


def _legal_name(name: str) -> str:
    name = _ILLEGAL_CHARACTER.sub("", name)
    if _ILLEGAL_START.match(name):
        name = f"x{name}"
    return name[:_MAX_NAME_LENGTH]


def _equation_lines(scenario: Scenario, names: Mapping[str, str]) -> Iterator[str]:
    """The forced parameters, the definitions, and then the differential equations."""
    model = scenario.model
    forced = forcing_formulas(
        scenario, names, "heav(t - {start})", "(heav(t - {start}) - heav(t - {end}))"
    )
    formula_names = dict(names)
    for name in forced:
        stem = names[name][: _MAX_NAME_LENGTH - len(_FORCED_SUFFIX)]
        used = _RESERVED | {each.lower() for each in (*names.values(), *formula_names.values())}
        formula_names[name] = unused_name(stem + _FORCED_SUFFIX, used, str.lower)
    write = Printer(formula_names).write

    for name, text in forced.items():
        yield f"{formula_names[name]}={text}"
    for name, formula in model.definitions.items():
        yield f"{formula_names[name]}={write(formula)}"
    for state in model.states:
        yield f"{names[state.name]}'={write(net_inflow(model, state.name))}"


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
