"""The controls around the figures."""
