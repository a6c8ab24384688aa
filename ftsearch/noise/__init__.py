"""Error rates under circuit noise: exact leading terms, sampling, and the circuit of a memory."""
