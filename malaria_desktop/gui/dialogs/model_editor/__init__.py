"""Writing a model, or editing a copy of one, with the window itself as the live preview."""
