from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.numerics.equilibria.periodic_orbit import periodic_orbit
from malaria_desktop.numerics.run import simulate
from malaria_desktop.numerics.sampling import table_times
from tests.support import custom


def cycle_of(case):
    end = simulate(case, table_times(case.until)).states[:, -1]
    return periodic_orbit(case, end, case.until, analyse(case).threshold)


def from_equations(equations, values, infected="I", header="", population=""):
    """A scenario from each state's derivative, and the value of each parameter and state."""
    group = f', population = "{population}"' if population else ""
    lines = [header, "[parameters]"]
    lines += [f"{name} = {value!r}" for name, value in values.items() if name not in equations]
    lines.append("[states]")
    for name in equations:
        is_infected = str(name in infected).lower()
        lines.append(f"{name} = {{ initial = {values[name]!r}, infected = {is_infected}{group} }}")
    lines += ["[equations]", *(f'{name} = "{text}"' for name, text in equations.items())]
    return custom("\n".join(lines))
