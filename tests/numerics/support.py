from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.numerics.equilibria.periodic_orbit import periodic_orbit
from malaria_desktop.numerics.run import simulate
from malaria_desktop.numerics.sampling import table_times


def cycle_of(case):
    end = simulate(case, table_times(case.until)).states[:, -1]
    return periodic_orbit(case, end, case.until, analyse(case).threshold)
