"""The window: one store that widgets observe, plots, the worker and picture export."""

# PySide reads the source of every module that is imported after it, which for SciPy costs time and 20 MB.
import scipy.integrate  # noqa: F401
