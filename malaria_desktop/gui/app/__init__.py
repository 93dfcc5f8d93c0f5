"""The application: start-up, the main window, its commands and its documents."""
