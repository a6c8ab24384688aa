"""The annealer's clock. It counts steps, weighted by roughly their nanoseconds.

So a schedule takes about the same time however dense its circuit grows, and still repeats exactly.
"""

import ftsearch.jit  # noqa: F401  # makes this file part of the kernel cache's key

MOVE_WORK = 600
"""A mean move in a small circuit, and the unit of effort."""
PROPOSAL_WORK = 220
WRITE_WORK = 20
"""For each cell of the draft that a built move changes."""
BUCKET_WORK = 50
PROBE_WORK = 3
SET_WORK = 30
QUBIT_WORK = 8
"""In the search for a light error."""
FITTING_WORK = 1
"""For each node, in a pass that tells how well the circuit fits a machine."""
