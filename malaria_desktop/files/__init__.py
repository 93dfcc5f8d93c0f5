"""Reading and writing: models, scenarios and tables."""
