"""Search for the smallest fault-tolerant state-preparation circuits of CSS codes."""

__version__ = "0.1.0"
