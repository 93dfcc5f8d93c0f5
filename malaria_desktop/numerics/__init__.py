"""All computation on models: runs, equilibria, R0, sweeps and fits. It returns data, not prose."""
