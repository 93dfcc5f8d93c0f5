"""Reading tables of observations as people really save them (docs/data.md)."""
