"""Equilibria, periodic orbits, their stability, and R0."""

from malaria_desktop.numerics.equilibria.search import steady_states

__all__ = ["steady_states"]
