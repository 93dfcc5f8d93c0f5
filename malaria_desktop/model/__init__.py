"""What a model and a scenario are: immutable values, and the expression language."""
