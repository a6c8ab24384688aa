"""A run on disk, and the records that ship. Reading either needs only pyarrow."""
