"""Equilibria, periodic orbits, their stability, and R0.

The search for equilibria is built in steps, which are best read in this order:

- gain_loss writes each equation in a form that suits Newton's method.
- conservation finds the conserved totals, and invariant_faces which states can be zero together.
- structure holds both, for all parameter values with one signature.
- newton solves the equations, with a given set of states at zero.
- stability judges an equilibrium by its eigenvalues, or with delays by its characteristic_roots.
- disease_free_search finds the disease-free states, and growth what stands in for them in a
  population that grows or shrinks.
- next_generation gives R0 at those states, by way of spectral_radius.
- search finds the endemic states too, from the starting points in initial_guesses.

With seasons, periodic_orbit takes the place of the search, and seasonal_r0 that of R0.

States and parameters are arrays whose first axis follows the model's order. A second axis, where
there is one, holds independent problems, one in each column, which are solved together.
"""

from malaria_desktop.numerics.equilibria.search import steady_states

__all__ = ["steady_states"]
