"""The --reuse option of the commands that write circuits."""

import argparse
from typing import TYPE_CHECKING

from ftsearch.cli.output import warn
from ftsearch.errors import FtsearchError

if TYPE_CHECKING:
    from ftsearch.circuits.reuse import Reuse
    from ftsearch.codes.problem import Problem


def add_reuse_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--reuse", action="store_true", help="reorder and recycle to the fewest qubits, at a cost in depth"
    )


def reused(text: str, problem: "Problem") -> "Reuse":
    """A verified circuit on the fewest qubits, verified again. Says on standard error what changed."""
    import stim

    from ftsearch.circuits.reuse import reuse_ancillas
    from ftsearch.faults.verify import verify

    circuit = stim.Circuit(text)
    reuse = reuse_ancillas(circuit, problem.code.n)
    if not verify(reuse.circuit, problem).fault_tolerant:
        raise FtsearchError("the circuit failed verification after reuse: write it without --reuse")
    warn(
        f"{problem.code.name}: reuse takes {circuit.num_qubits} qubits to {reuse.qubits} "
        f"({'proved least' if reuse.proved_least else 'not proved least'}), at depth {reuse.depth}. Verified."
    )
    return reuse
