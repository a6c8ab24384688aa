"""Circuits, their file formats and their scheduling."""
