"""What a scenario does in the long run, from its own start and with all that acts on it.

The run itself is followed beyond its end, so the answer does not rest on R0 or on the search for
equilibria, and can be used to check them.

    long_run        the outcome, from the parts below
    quick           the same for ordinary cases, fast enough for every frame of a drag
    cross_check     R0, the equilibria and the outcome against one another
    causes          why the outcome differs from what R0 suggests
    constant_rates  the limit of a run whose rates have stopped changing
    periodic_rates  the limit of a run whose rates repeat
    trajectory      the run, continued one stretch at a time
    delayed_trajectory  the same for a model with delays
    log_solver      integration with the amount of infection as a logarithm
    gauges          the level of infection and the populations' sizes in a state
    maxima          the maxima of a sampled curve
    result          the Outcome itself
    final_forcing   when the rates stop changing or begin to repeat
"""
