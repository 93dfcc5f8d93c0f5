"""Results as sentences and typeset formulas, for the window and the command line."""
