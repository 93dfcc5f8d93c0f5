"""Colours, fonts, style sheets, and text with subscripts."""
