"""Rates written with t, whose integrals are known."""

import math

from tests.support import custom

# Each rate, with its integral from 0 to 3650.
PULSES = {
    "max(0, min(1, min(t - t0, t0 + 14 - t)))": 13,
    "max(0, 1 - abs(t - t0) / 0.001)": 0.001,
    "if(t >= t0 and t < t0 + 90, 1, 0)": 90,
    "if(t > t0 and t <= t0 + 1e-4, 1e4, 0)": 1,
    "if(mod(t, 365) < 2, 1, 0)": 20,
    "t - 365 * floor(t / 365) > 364.5": 5,
    "floor(t / 1000)": 1000 + 2000 + 3 * 650,
    "cos(2 * pi * t / 365) > 0.9999": 3650 * math.acos(0.9999) / math.pi,
    "if(t > 3600, sqrt(t - 3600), 0)": 2 / 3 * 50**1.5,
    "exp(-((t - t0) / 3)^2)": 3 * math.sqrt(math.pi),
    "exp(-((t - t0) / 0.001)^2)": 0.001 * math.sqrt(math.pi),
    "0.001 + exp(-(mod(t, 365) - 100)^2)": 3.65 + 10 * math.sqrt(math.pi),
    "tanh((t - t0) / 0.1) - tanh((t - t0 - 2) / 0.1)": 4,
    "1 / (1 + ((t - t0) / 0.1)^2)": 0.1 * (math.atan(26500) + math.atan(10000)),
    "cos(pi * (t - 100) / 365)^2000": 3650 * (math.comb(2000, 1000) / 2**2000),
    "1 / (1 + exp(-5 * (t - t0))) / (1 + exp(5 * (t - t0 - 14)))": 14,
    "1e9 * max(0, (t - t0) * (t0 + 0.001 - t))": 1 / 6,
    "bell": math.sqrt(math.pi),
}


def inflow(rate, initial=0, until=3650):
    """A scenario in which x gains `rate`."""
    return custom(
        f"until = {until}\n"
        "parameters = { k = 1, t0 = 1000 }\n"
        f"states = {{ x = {initial} }}\n"
        'definitions = { since = "t - t0", bell = "exp(-since^2)" }\n'
        f'flows = [{{ to = "x", rate = "{rate}" }}]'
    )
