"""The annealer's kernels. `chain.Chain` is their Python face.

State lives in fixed-size numpy records, which numba passes as bare pointers: that is what makes small named
functions as fast as one big loop. Signatures are linear 64-bit fingerprints, so `verify` has the last word.
"""
