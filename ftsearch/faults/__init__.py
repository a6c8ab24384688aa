"""The exact fault-tolerance check. It shares no kernel with the search."""
