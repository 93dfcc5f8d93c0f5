"""A model as the lines that a lecturer types, and their conversion to and from a model file."""
