"""Figures and plots, which turn a frame of results into items on a pyqtgraph scene.

A Figure arranges Panels. A Plot is a panel that is also a pyqtgraph PlotItem, and Bars is a bar
chart. A panel does not paint: it returns marks (curves, bands, dots, labels). A plot shows each in
the pyqtgraph item that fits it (items.py), and the marks that have none paint themselves.

Marks are in pixels, since that is where curves are thinned and labels are placed. Throughout this
package a point in pixels is the complex number x + iy, with y growing downwards. Most lengths are
multiples of Appearance.size (the text size) or Appearance.line_width.
"""
