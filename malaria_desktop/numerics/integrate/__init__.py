"""Integration in time: single runs, batches of runs, and stochastic runs."""

from malaria_desktop.numerics.integrate.ode import solve

__all__ = ["solve"]
