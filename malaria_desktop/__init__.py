"""Malaria Desktop: a program for teaching how malaria spreads.

The stable interface is the command line and the files that it reads and writes.
Every submodule is internal.
"""

__version__ = "0.2.0"
__all__ = ["__version__"]
