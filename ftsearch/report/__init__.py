"""A run as one HTML page: its tables, plots and circuit drawings."""
