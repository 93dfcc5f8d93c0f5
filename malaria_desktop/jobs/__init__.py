"""Computation in the background, without Qt: the worker process, and the results of a scene."""
