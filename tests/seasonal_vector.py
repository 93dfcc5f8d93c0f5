"""The model `vector` with seasonal biting, written out by hand, sharing no code with the engine."""

from types import SimpleNamespace

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

YEAR = 365


def biting(case, t):
    swing = sum(s.amplitude * np.cos(2 * np.pi * (t - s.peak) / YEAR) for s in case.seasons)
    return case.values["p_b"] * (1 + swing)


def last_year(case):
    """The day of the year, i and v, through the last year of the run."""
    p = SimpleNamespace(**case.values)

    def rates(t, state):
        i, v = state
        return [
            biting(case, t) * p.p_I * p.Lambda * v * (1 - i) - p.gamma * i,
            biting(case, t) * p.p_V * i * (1 - v) - p.mu * v,
        ]

    times = np.linspace(case.until - YEAR, case.until, 10 * YEAR + 1)
    i, v = solve_ivp(rates, (0, case.until), [p.i, p.v], t_eval=times, rtol=1e-8, atol=1e-12).y
    return {"day": times % YEAR, "i": i, "v": v}


def r0(case):
    """What a full cycle's infections are divided by for a few cases to return after a year."""
    p = SimpleNamespace(**case.values)

    def yearly_growth(divisor):
        def rates(t, flat):
            b = biting(case, t)
            matrix = [[-p.gamma, b * p.p_I * p.Lambda / divisor], [b * p.p_V, -p.mu]]
            return (matrix @ flat.reshape(2, 2)).ravel()

        end = solve_ivp(rates, (0, YEAR), np.eye(2).ravel(), rtol=1e-9, atol=1e-12).y[:, -1]
        return np.log(max(abs(np.linalg.eigvals(end.reshape(2, 2)))))

    return brentq(yearly_growth, 0.5, 5, xtol=1e-7)
