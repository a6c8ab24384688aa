"""CSS codes, their states, the catalogue and the file readers."""
