"""The layout of the commands' plain-text output."""

TEXT_DIGITS = 6
"""Significant figures of a number in a command's plain-text output."""
NAME_WIDTH = 12
"""The width of the column of names in a command's plain-text output."""
