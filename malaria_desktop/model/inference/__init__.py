"""What a model file leaves out, inferred from its formulas. complete.py puts the steps together."""
