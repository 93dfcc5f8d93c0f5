"""Getting tables and pictures out of the window."""
