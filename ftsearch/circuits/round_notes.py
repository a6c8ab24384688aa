"""What a round's results say, in words for the heading of its file. Qubits are counted as in the code."""

import stim

from ftsearch.circuits.parities import z_readings
from ftsearch.circuits.stim_format import network_and_results
from ftsearch.codes import gf2
from ftsearch.codes.problem import Problem, StabilizerFlow


def round_notes(circuit: stim.Circuit, problem: Problem) -> list[str]:
    """For each of the code's own checks and for each logical operator, the results that give its sign."""
    network, ancillas = network_and_results(circuit, problem.n, inputs=True)
    stabilizers, frame = [], []
    for pauli, side, code in (("Z", network, problem.code), ("X", network.dual(), problem.code.dual())):
        checks = [row for row in dict.fromkeys(code.z_checks) if row]
        flows = [StabilizerFlow(*ends) for row in checks for ends in ((row, 0), (0, row))]
        readings = z_readings(side, [*flows, *(StabilizerFlow(row, row) for row in code.z_logicals)])
        assert readings is not None, "the circuit is no round of the code"
        told = (
            " ^ ".join(f"m{result}" for result, it in enumerate(ancillas) if reading >> it & 1)
            for reading in readings
        )
        for row in checks:
            entering, leaving = next(told), next(told)
            ending = f", and leaves as {leaving}" * (leaving != entering)
            stabilizers.append(f"  {_operator(pauli, row)} is {entering}{ending}")
        frame += [
            f"  {_operator(pauli, row)} is flipped by {next(told) or 'none'}" for row in code.z_logicals
        ]
    return [
        "The data come in and are not reset. Results are m0, m1, ... in their order, and ^ is exclusive or.",
        "Any detector is a flag. Discard nothing, and give every result to the decoder.",
        "Each stabilizer as it enters (0 for +1). Compare it with how it left the round before:",
        *stabilizers,
        "The Pauli frame, by the results that flip each logical operator:",
        *frame,
    ]


def _operator(pauli: str, qubits: int) -> str:
    return "*".join(f"{pauli}{qubit}" for qubit in gf2.support(qubits))
