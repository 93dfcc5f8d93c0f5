"""The window: one store that widgets observe, plots, the worker and picture export."""
