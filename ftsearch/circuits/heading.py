"""The comments that open a circuit's file, and say what it is for."""

import re

import stim

from ftsearch.circuits.instructions import flat_text
from ftsearch.circuits.wiring import unroll
from ftsearch.codes.problem import Problem
from ftsearch.terminal import printable

_COMMENTS = re.compile(r"(?:#[^\n]*\n)*")


def headed(circuit: stim.Circuit | str, problem: Problem) -> str:
    """The stim text of a verified circuit, under its problem, its counts and any logical basis."""
    wiring, n = unroll(flat_text(stim.Circuit(str(circuit))), problem.n), problem.code.n
    (cnots, depth), measurements = wiring.gate_count_and_depth(), len(wiring.measurements)
    lines = [
        f"The {problem.state} state of {problem.code.name}, t = {problem.t}, {problem.criterion} criterion.",
        f"ops {cnots + measurements} (CNOTs {cnots}, measurements {measurements}), depth {depth}, "
        f"qubits {len(set(wiring.qubits))}.",
        f"The data are qubits 0 to {n - 1}" + f", and {n} to {2 * n - 1}" * (problem.blocks == 2) + ".",
        *(problem.basis.lines() if problem.basis else ()),
    ]
    return "".join(f"# {printable(line)}\n" for line in lines) + str(circuit).rstrip() + "\n"


def opening_comments(text: str) -> list[str]:
    found = _COMMENTS.match(text)
    return [printable(line[1:].strip()) for line in found[0].split("\n")[:-1]] if found else []
