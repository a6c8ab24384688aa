"""The exact distance of syndrome rounds and memory circuits. It shares no kernel with the search."""
