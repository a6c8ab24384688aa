"""Many trials over a strategy space: planning them, running them on Ray, and storing them in Parquet."""
