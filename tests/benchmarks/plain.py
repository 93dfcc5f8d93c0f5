"""The baseline: seir-sei as anybody would first write it, sharing no code with the program."""

import numpy as np
from scipy.integrate import solve_ivp

START = [100, 0, 1, 0, 10000, 0, 0]
TIMES = np.linspace(0, 365, 2000)


def rates(_t, y, beta, mu_h=1 / 365, mu_v=1 / 30, sigma_h=1 / 3, sigma_v=1 / 7, recovery=1 / 14):
    s_h, e_h, i_h, r_h, s_v, e_v, i_v = y
    people = s_h + e_h + i_h + r_h
    to_people, to_mosquitoes = beta * s_h * i_v / people, beta * s_v * i_h / people
    return np.array(
        [
            mu_h * (e_h + i_h + r_h) - to_people,
            to_people - (sigma_h + mu_h) * e_h,
            sigma_h * e_h - (recovery + mu_h) * i_h,
            recovery * i_h - mu_h * r_h,
            mu_v * (e_v + i_v) - to_mosquitoes,
            to_mosquitoes - (sigma_v + mu_v) * e_v,
            sigma_v * e_v - mu_v * i_v,
        ]
    )


def solve(beta=0.05, method="RK45", rtol=1e-8, atol=1e-10):
    return solve_ivp(rates, (0, 365), START, method, TIMES, args=(beta,), rtol=rtol, atol=atol).y
