"""The views: each is a figure with its own row of controls."""
