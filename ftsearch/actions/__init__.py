"""What the command line and the Python API both do. Each takes checked values, and tells through a `note`."""
