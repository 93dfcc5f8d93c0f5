"""The published closed forms, written out by hand and sharing no code with the engine.

Each function takes {name: value} and gives (R0, [endemic states]).
"""

from math import exp, log, nan, sqrt
from types import SimpleNamespace

import numpy as np
from scipy.optimize import brentq


def two_state(names, a, r, b, g, sizes=(1, 1)):
    """x' = a y (1 - x) - r x and y' = b x (1 - y) - g y, with x and y as shares of `sizes`."""
    if a * b == 0:
        return 0.0, []
    excess = a * b - r * g
    state = (sizes[0] * excess / (b * (a + r)), sizes[1] * excess / (a * (b + g)))
    return a * b / (r * g), [dict(zip(names, state, strict=True))]


def vector(p):
    return two_state("iv", p.p_b * p.p_I * p.Lambda, p.gamma, p.p_b * p.p_V, p.mu)


def vector_counts(p):
    return two_state("IV", p.p_b * p.p_I * p.Lambda, p.gamma, p.p_b * p.p_V, p.mu, (p.N_I, p.N_V))


def bailey_simple(p):
    return two_state(("Y1", "Y2"), p.b2 * p.f2 * p.n, p.g1, p.b2 * p.f1, p.m2)


def bailey(p):
    return two_state(("Y1", "Y2"), p.b2 * p.f2 * p.n, p.g1 + p.k1, p.b2 * p.f1, p.g2 + p.k2)


def bailey_counts(p):
    return two_state(
        ("y1", "y2"), p.b2 * p.f2 * p.n2 / p.n1, p.g1 + p.k1, p.b2 * p.f1, p.g2 + p.k2, (p.n1, p.n2)
    )


def gonorrhea(p):
    return two_state("xy", p.b1 * p.f, p.a1, p.b2 * p.m, p.a2, (p.m, p.f))


def ross_macdonald(p):
    survive = exp(-p.g * p.n)
    return two_state("XZ", p.m * p.a * p.b * survive, p.r, p.a * p.c, p.g, (1, survive))


def seir_sei(p):
    humans, mosquitoes = p.S_H + p.E_H + p.I_H + p.R_H, p.S_V + p.E_V + p.I_V
    recovery = getattr(p, "lambda")
    per_human = p.sigma_H / ((p.sigma_H + p.mu_H) * (recovery + p.mu_H))
    per_mosquito = p.sigma_V / ((p.sigma_V + p.mu_V) * p.mu_V)
    r0 = p.beta**2 * mosquitoes / humans * per_human * per_mosquito
    force = p.mu_H * (r0 - 1) / (1 + p.beta * per_human * p.mu_H / p.mu_V)
    s_h = humans * p.mu_H / (p.mu_H + force)
    i_h, i_v = force * s_h * per_human, force * humans / p.beta
    state = {
        "S_H": s_h,
        "E_H": force * s_h / (p.sigma_H + p.mu_H),
        "I_H": i_h,
        "R_H": recovery * i_h / p.mu_H,
    }
    return r0, [state | {"E_V": p.mu_V * i_v / p.sigma_V, "I_V": i_v}]


def falciparum(p):
    beta_h, beta_v = p.eta_V * p.q_H, p.eta_V * p.q_V
    per_human = p.alpha_1H / ((p.alpha_1H + p.mu_H) * (p.alpha_2H + p.mu_H + p.delta))
    per_mosquito = p.alpha_1V / ((p.alpha_1V + p.mu_V) * (p.mu_V + p.delta_V))
    r0 = beta_h * beta_v * p.gamma_H / p.mu_H * p.gamma_V / p.mu_V * per_human * per_mosquito
    drain = 1 / per_human - p.w_H * p.alpha_2H / (p.mu_H + p.w_H)
    i_h = (r0 - 1) / (beta_v / p.mu_V + r0 * drain / p.gamma_H)
    s_v = p.gamma_V / (p.mu_V + beta_v * i_h)
    return r0, [{"I_H": i_h, "S_V": s_v, "I_V": beta_v * s_v * i_h * per_mosquito}]


def roots(excess, grid):
    values = excess(grid)
    crossings = np.flatnonzero(values[:-1] * values[1:] < 0)
    return [brentq(excess, grid[k], grid[k + 1], xtol=1e-300, rtol=1e-14) for k in crossings]


def bailey_logistic(p):
    """The infected share of humans decides every other state, which leaves one equation."""
    r0 = p.b2**2 * p.f1 * p.f2 * p.P2 / p.P1 / ((p.g1 + p.k1) * (p.g2 + p.k2))

    def state(share):
        carriers = p.b2 * p.f1 * share / (p.b2 * p.f1 * share + p.g2 + p.k2)
        y3, y4 = p.P1 - p.k1 * share / p.m1, p.P2 - p.k2 * carriers / p.m2
        return {"y1": share * y3, "y2": carriers * y4, "y3": y3, "y4": y4}

    def excess(share):
        y = state(share)
        return p.b2 * p.f2 * y["y2"] * (1 - share) - (p.g1 + p.k1) * y["y1"]

    return r0, [state(share) for share in roots(excess, 1 / (1 + np.geomspace(1e12, 1e-12, 40000)))]


def chitnis(p):
    """The human population decides every other state, which leaves one equation in one unknown."""
    n_v = (p.psi_v - p.mu_1v) / p.mu_2v
    growth = p.psi_h - p.mu_1h
    root = sqrt(growth**2 + 4 * p.mu_2h * p.Lambda_h)
    full = (growth + root) / (2 * p.mu_2h) if growth > 0 else 2 * p.Lambda_h / (root - growth)

    def state(lost):
        n_h = full - lost
        f_h, z = (
            p.mu_1h + p.mu_2h * n_h,
            p.sigma_v * p.sigma_h / (p.sigma_v * n_v + p.sigma_h * n_h),
        )
        i_h = lost * (p.mu_2h * n_h + p.Lambda_h / full) / p.delta_h
        e_h, r_h = i_h * (p.gamma_h + f_h + p.delta_h) / p.nu_h, i_h * p.gamma_h / (p.rho_h + f_h)
        l_v = z * (p.beta_vh * i_h + p.betat_vh * r_h)
        i_v = n_v * l_v / (l_v + p.psi_v) * p.nu_v / (p.nu_v + p.psi_v)
        s_h = n_h - e_h - i_h - r_h
        return {"E_h": e_h, "I_h": i_h, "R_h": r_h, "I_v": i_v}, z * p.beta_hv * i_v * s_h / (
            (p.nu_h + f_h) * e_h
        )

    if n_v <= 0:
        return 0.0, []
    losses = roots(lambda lost: state(lost)[1] - 1, full / (1 + np.geomspace(1e14, 1e-9, 40000)))
    return state(1e-40)[1], [state(lost)[0] for lost in losses]


def by_force(state, force):
    """The endemic states of one population, given its `state` under a force and their `force`."""
    grid = np.geomspace(1e-13, 1e3, 4000)
    return [state(h) for h in roots(lambda h: force(state(h)) / h - 1, grid)]


def shares(amounts):
    return {name: amount / sum(amounts.values()) for name, amount in amounts.items()}


def clinical(p):
    def course(chance):
        """The days ill, treated and as a carrier that follow one infection."""
        reaches = p.nu / (p.nu + p.mu)
        ill = reaches * chance / (p.tau + p.omega + p.mu)
        carrier = (reaches * (1 - chance) + p.omega * ill) / (p.delta + p.mu)
        return np.array([ill, p.tau * ill / (p.r + p.mu), carrier])

    first, later = course(p.p_1), course(p.p_2)
    weights, clearing = np.array([1, p.c_t, p.c_a]), np.array([0, p.r, p.delta])

    def state(h):
        r = h * (clearing @ first) / (h + p.rho + p.mu - h * (clearing @ later))
        days = {name: h * (first[k] + r * later[k]) for k, name in enumerate(("I_c", "I_t", "I_a"))}
        incubating = {"E": h / (p.nu + p.mu), "E_r": h * r / (p.nu + p.mu)}
        return shares({"S": 1, "R": r, **incubating, **days})

    bites = p.m * p.a**2 * p.b * p.c * p.nu_v / (p.nu_v + p.g)

    def force(x):
        infectious = x["I_c"] + p.c_t * x["I_t"] + p.c_a * x["I_a"]
        return bites * infectious / (p.a * p.c * infectious + p.g)

    return bites / p.g * (weights @ first), by_force(state, force)


def garki(p):
    def state(h):
        clear_1, clear_2 = (h / np.expm1(np.minimum(h / rate, 700)) for rate in (p.r_1, p.r_2))
        x2 = h / (p.nu + p.delta)
        y1 = p.nu * x2 / (p.alpha_1 + p.delta)
        y2 = p.alpha_1 * y1 / (p.alpha_2 + clear_1 + p.delta)
        returns = h / (h + p.delta) * p.nu / (p.nu + p.delta)
        y3 = p.alpha_2 * y2 / (clear_2 * (1 - returns) + p.delta)
        x3 = clear_2 * y3 / (h + p.delta)
        immune = {"y3": y3, "x3": x3, "x4": h * x3 / (p.nu + p.delta)}
        return shares({"x1": 1, "x2": x2, "y1": y1, "y2": y2, **immune})

    r0 = p.g * p.C * p.nu / ((p.nu + p.delta) * (p.alpha_1 + p.delta))
    return r0, by_force(state, lambda x: -p.g * np.expm1(-p.C * x["y1"]))


def garki_age(p):
    return nan, []


def temperature(p):
    def briere(scale, low, high):
        return scale * p.T * (p.T - low) * sqrt(high - p.T) if low < p.T < high else 0.0

    def parabola(*coefficients):
        return max(np.polyval(coefficients, p.T), 0.0)

    biting, development = briere(0.000203, 11.7, 42.3), briere(0.000111, 14.7, 34.4)
    passes = sqrt(parabola(-0.54, 25.2, -206) / 100)
    g = -log(parabola(-0.000828, 0.0367, 0.522))
    eggs = parabola(-0.153, 8.61, -97.7) * parabola(-0.00924, 0.453, -4.77)
    m = eggs * briere(0.000111, 14.7, 34) / (g**2 * p.N)
    survive = exp(-g / development) if development else 0.0
    return two_state("XZ", m * biting * passes * survive, p.r, biting * passes, g, (1, survive))


def nets(p):
    met = p.u * p.phi
    search, rest = 0.68 / (3 * p.f), 2.32 / (3 * p.f)
    fed, again = 1 - p.Q * met * (1 - p.p_s), p.Q * met * p.p_r
    cycle = search / (1 - again) + rest
    biting = p.Q * (1 - met * (1 - p.p_s)) / fed / cycle
    g = -log(exp(-p.g * (search + rest)) * fed / (1 - again * exp(-p.g * search))) / cycle
    most = p.Lambda / g * exp(-g * p.n)
    return two_state(("X", "I_v"), biting * p.b * most, p.r, biting * p.c, g, (1, most))


def vivax(p):
    transmission = getattr(p, "lambda")

    def state(h):
        to_liver = p.alpha * (1 - p.beta)
        leaving = (1 - to_liver) * (h + p.f) + p.gamma
        draining = p.gamma + p.r - h * p.gamma / (h + p.r)
        relapse = (1 - p.alpha) * (h + p.f) / leaving
        both = ((1 - p.alpha) * h + relapse * to_liver * h) / (draining - relapse * p.r)
        liver = (p.r * both + to_liver * h) / leaving
        return shares({"S_0": 1, "I_L": both, "S_L": liver, "I_0": p.gamma * both / (h + p.r)})

    def local(x):
        return transmission * (x["I_L"] + x["I_0"])

    return local(state(1e-30)) / 1e-30, by_force(state, lambda x: local(x) + p.delta)


delayed = ross_macdonald


def solved(scenario):
    """R0 and every non-trivial equilibrium, feasible or not."""
    return globals()[scenario.model.id.replace("-", "_")](SimpleNamespace(**scenario.values))


def expected(scenario):
    r0, states = solved(scenario)
    return r0, [state for state in states if min(state.values()) > 0]


def random_scenario(base, random, spread=None):
    """Parameters from anywhere on their sliders, or within a factor `spread` of `base`'s."""
    values = {}
    for parameter, value in zip(base.model.parameters, base.parameters, strict=True):
        if spread:
            values[parameter.name] = min(value * spread ** random.uniform(-1, 1), parameter.maximum)
        elif parameter.logarithmic:
            values[parameter.name] = (
                parameter.low * (parameter.high / parameter.low) ** random.random()
            )
        else:
            values[parameter.name] = random.uniform(parameter.low, parameter.high)
    # A start that is a formula keeps the population's size.
    capped = (state for state in base.model.states if state.ceiling and not state.initial_formula)
    return base.with_values(values | {state.name: state.default / 100 for state in capped})
