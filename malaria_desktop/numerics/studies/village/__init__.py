"""A run as an icon array: whole individuals, whose states follow the curves and the flows."""
