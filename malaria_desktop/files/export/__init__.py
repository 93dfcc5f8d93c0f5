"""Writing results and scenarios for other programs: CSV, SciPy and XPPAUT."""
