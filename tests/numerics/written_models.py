"""Small models as people write them, each with something that R0 or the equilibria find hard."""

from tests.support import custom

PEOPLE = {"S": 990, "I": 10}
HOSTS_AND_VECTORS = {"Sh": 990, "Ih": 10, "Sv": 2000, "Iv": 0}


def written(parameters, states, equations, definitions=None):
    """A scenario of a model in equations. The states whose names begin with I or E are infected."""
    lines = ["[parameters]", *(f"{name} = {value}" for name, value in parameters.items())]
    lines.append("[states]")
    for name, value in states.items():
        lines.append(f"{name} = {{ initial = {value}, infected = {str(name[0] in 'IE').lower()} }}")
    for section, formulas in (("definitions", definitions or {}), ("equations", equations)):
        lines += [f"[{section}]", *(f'{name} = "{text}"' for name, text in formulas.items())]
    return custom("\n".join(lines))


def sis(infection="beta*S*I/N", recovery="gamma*I", definitions=None, **parameters):
    """A closed population of 1000 with these two rates."""
    equations = {"S": f"{recovery} - ({infection})", "I": f"{infection} - ({recovery})"}
    return written(parameters, PEOPLE, equations, {"N": "S + I", **(definitions or {})})


def with_births(infection="beta*S*I/N", **changes):
    """SIS with births b*N, deaths mu and deaths from the disease alpha. By default it grows."""
    parameters = {"beta": 0.3, "gamma": 0.1, "b": 0.02, "mu": 0.01, "alpha": 0} | changes
    equations = {
        "S": f"b*N - {infection} + gamma*I - mu*S",
        "I": f"{infection} - gamma*I - mu*I - alpha*I",
    }
    return written(parameters, PEOPLE, equations, {"N": "S + I"})


def imported(beta=0.05):
    return sis("(beta*I/N + delta)*S", beta=beta, gamma=0.1, delta=0.001)


def power(p):
    return sis("beta*S*I^p", beta=3e-4, gamma=0.1, p=p)


def superinfection():
    """Dietz's recovery rate. R0 is 4, and the endemic share x solves x = 1 - exp(-4 x)."""
    return sis("h*S", "I*h/(exp(h/r) - 1)", {"h": "beta*I/N"}, beta=0.02, r=0.005)


def counting_cases():
    equations = {"S": "gamma*I - beta*S*I/N", "I": "beta*S*I/N - gamma*I", "C": "beta*S*I/N"}
    return written({"beta": 0.3, "gamma": 0.1}, {"C": 0} | PEOPLE, equations, {"N": "S + I"})


def briere():
    """Ross's model with biting on a Briere curve: negative below T = 12, undefined above 42."""
    equations = {"Ih": "a*Iv*(1 - Ih) - r*Ih", "Iv": "a*Ih*(1 - Iv) - g*Iv"}
    definitions = {"a": "0.0002*T*(T - 12)*sqrt(42 - T)"}
    return written({"T": 25, "r": 0.001, "g": 0.1}, {"Ih": 0.01, "Iv": 0}, equations, definitions)


def briere_biting(temperature):
    return 0.0002 * temperature * (temperature - 12) * (42 - temperature) ** 0.5
