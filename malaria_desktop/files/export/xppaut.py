"""A scenario as an XPPAUT file."""

import re

from malaria_desktop.files.export.script_parts import (
    as_comment,
    forcing_formulas,
    safe_names,
    unused_name,
)
from malaria_desktop.model.language import tr
from malaria_desktop.model.printing import Printer, net_inflow
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.sampling import table_times

# XPPAUT's own words. It tells no capitals from small letters, and reads only the first nine of a name.
_XPP_TAKEN = (
    "t pi sin cos tan atan atan2 asin acos sinh cosh tanh exp delay ln log log10 if then else sqrt abs max min heav "
    "sign flr mod ran normal erf erfc besselj bessely besseli lgamma poisson hom_bcs shift ishift del_shft sum of not "
    "set start end nxxqq mouse_x mouse_y mouse_vx mouse_vy"
)


def xpp_file(scenario: Scenario) -> str:
    model, taken = scenario.model, set(_XPP_TAKEN.split())
    names = safe_names(
        model,
        lambda name: re.sub(r"^(?=arg\d|_|$)", "x", re.sub(r"[^\w]", "", name, flags=re.A))[:9],
        taken,
        str.lower,
    )
    moving = forcing_formulas(
        scenario, names, "heav(t - {start})", "(heav(t - {start}) - heav(t - {end}))"
    )
    inside = dict(names)
    for name in moving:
        inside[name] = unused_name(
            f"{names[name][:7]}_t",
            taken | {each.lower() for each in (*names.values(), *inside.values())},
            str.lower,
        )
    write, step = Printer(inside).write, table_times(scenario.until)[1]
    lines = [f"# {as_comment(tr(model.name))}".replace("–", "-")]
    lines += [f"# {new} is {old}" for old, new in names.items() if old != new]
    lines += [
        f"par {names[p.name]}={float(v)!r}"
        for p, v in zip(model.parameters, scenario.parameters, strict=True)
    ]
    lines += [f"{inside[name]}={formula}" for name, formula in moving.items()]
    lines += [f"{inside[name]}={write(formula)}" for name, formula in model.definitions.items()]
    lines += [
        f"{names[state.name]}'={write(net_inflow(model, state.name))}" for state in model.states
    ]
    lines += [
        f"init {names[s.name]}={float(v)!r}"
        for s, v in zip(model.states, scenario.start, strict=True)
    ]
    for each in scenario.drug_rounds:
        cured = {
            healthy: [names[name] for name, to in model.cure_targets.items() if to == healthy]
            for healthy in model.cure_targets.values()
        }
        changes = [
            f"{names[to]}={names[to]}+{each.coverage!r}*({'+'.join(group)})"
            for to, group in cured.items()
            if to
        ]
        changes += [
            f"{names[infected]}={1 - each.coverage!r}*{names[infected]}"
            for infected in model.cure_targets
        ]
        # XPPAUT interpolates linearly to an event, which is exact only just after one of its steps.
        lines.append(f"global 1 t-{each.start + 1e-6 * step:.12g} {{{';'.join(changes)}}}")
    lines.append(
        f"@ total={scenario.until!r}, dt={step:g}, meth=cvode, tol=1e-10, atol=1e-20, bound=1e30"
    )
    lines.append(f"@ maxstor={round(scenario.until / step) + 100}, xhi={scenario.until!r}")
    return "\n".join([*lines, "done"]).encode("ascii", "replace").decode() + "\n"
