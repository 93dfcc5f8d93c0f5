"""Reading and writing files: models, lessons, preferences, data tables and exports."""
