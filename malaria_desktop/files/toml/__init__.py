"""Reading TOML, with errors that give the key and the line."""
