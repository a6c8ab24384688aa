"""Text formats that a suffix or a mark in the text gives away, a module each.

A module has `read(text, suffix, options, note)`, which gives None for a text that is not its own, and a
`TURN`: the lowest is asked first.
"""
