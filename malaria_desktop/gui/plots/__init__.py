"""Figures: plots that turn a frame of results into marks on a pyqtgraph scene."""
