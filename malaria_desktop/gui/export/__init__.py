"""The export of tables, pictures, animations and scripts from the window."""
