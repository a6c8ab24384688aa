"""Building circuits: encoder, promotion and refinement."""
