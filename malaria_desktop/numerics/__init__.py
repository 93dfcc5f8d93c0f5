"""Integration, equilibria and R0: values in, values out."""
