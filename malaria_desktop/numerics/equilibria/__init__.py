"""Equilibria, periodic orbits, their stability, and R0.

The search for equilibria is built in steps, which are best read in this order:

- gain_loss writes each equation in a form that suits Newton's method.
- invariant_faces finds the conserved totals, and which states can be zero together.
- newton solves the equations, with a given set of states at zero.
- stability judges an equilibrium by its eigenvalues.
- next_generation finds the disease-free states, and R0.
- search finds the endemic states too, from the starting points in initial_guesses.

With seasons, periodic_orbit takes the place of the search, and seasonal_r0 that of R0.

States and parameters are arrays whose first axis follows the model's order. A second axis, where
there is one, holds independent problems, one in each column, which are solved together.
"""

from malaria_desktop.numerics.equilibria.search import steady_states

__all__ = ["steady_states"]
