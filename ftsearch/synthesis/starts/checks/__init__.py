"""The parts of a first round: which stabilizers to measure, and how and when."""
