"""Decoders of a read-out, behind one interface. `by_name` chooses among them."""
