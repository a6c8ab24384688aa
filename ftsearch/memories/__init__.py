"""Memory experiments: the ways to correct, their sampling and decoding, and their programs."""
