"""The Python API. Only the names that `ftsearch` itself exports are public."""
