"""A model's formulas as Python functions, NumPy functions and SymPy expressions."""
