"""Figures and plots, which turn a frame of results into marks on a pyqtgraph scene.

A Figure arranges Panels. A Plot is a panel with axes, and Bars is a bar chart. A panel does not
paint: it returns marks (curves, dots, labels), which are painted alike on screen and in an export.

Throughout this package a point in pixels is the complex number x + iy, with y growing downwards.
Most lengths are multiples of Appearance.size (the text size) or Appearance.stroke (the line width).
"""
