"""One epidemic, written in each unit of time."""

import datetime

import numpy as np
from scipy.integrate import solve_ivp

DAYS = {"day": 1, "week": 7, "month": 365.25 / 12, "year": 365.25}
BETA, GAMMA, WANING = 0.2, 0.08, 0.01
"""The true rates, per day."""


def sirs_file(unit, word=None, beta=0.16, gamma=GAMMA):
    """An SIRS model in `unit`, which the file may call `word`. The arguments are rates per day."""
    days = DAYS[unit]
    return f"""
time_unit = "{word or unit}"
until = {730.5 / days}
parameters = {{ beta = {beta * days}, gamma = {gamma * days}, omega = {WANING * days} }}
states = {{ S = 9990, I = {{ initial = 10, infected = true }}, R = 0 }}
flows = [
  {{ from = "S", to = "I", rate = "beta * S * I / (S + I + R)", infection = true }},
  {{ from = "I", to = "R", rate = "gamma * I" }},
  {{ from = "R", to = "S", rate = "omega * R" }},
]
"""


def true_run(days, amplitude=0.0, period=365.25, peak=0.0):
    """The rows I and cumulative infections at `days`, by SciPy alone."""

    def derivatives(t, state):
        s, i, r, _ = state
        new = BETA * (1 + amplitude * np.cos(2 * np.pi * (t - peak) / period)) * s * i / 10_000
        return WANING * r - new, new - GAMMA * i, GAMMA * i - WANING * r, new

    start = (9990, 10, 0, 0)
    return solve_ivp(derivatives, (0, days[-1]), start, t_eval=days, rtol=1e-10, atol=1e-9).y[1::2]


def weekly_cases(heading, weeks=30, **season):
    """A table of the true cases in each week, timed by "Date", "Day" or "Week"."""
    cases = np.diff(true_run(7.0 * np.arange(weeks + 1), **season)[1])
    first = datetime.date(2020, 1, 6)
    times = {
        "Date": [first + datetime.timedelta(weeks=week) for week in range(weeks)],
        "Day": range(0, 7 * weeks, 7),
        "Week": range(1, weeks + 1),
    }[heading]
    rows = (f"{time},{count:.4f}\n" for time, count in zip(times, cases, strict=True))
    return f"{heading},Cases\n" + "".join(rows)
