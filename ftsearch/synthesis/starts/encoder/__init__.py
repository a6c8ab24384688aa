"""Circuits that prepare the state with no regard for faults."""
