"""Dialogs, and the model editor."""
