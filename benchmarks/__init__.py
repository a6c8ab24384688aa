"""The measurements behind the docs. Run one in a clone: `.venv/bin/python -m benchmarks.NAME`."""
