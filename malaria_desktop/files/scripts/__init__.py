"""A scenario written out to read and to run elsewhere. Values apply from the start."""
