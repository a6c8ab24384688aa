"""The comments that open a circuit's file, and say what it is for."""

import re
from dataclasses import astuple

import stim

from ftsearch.circuits.instructions import flat_text
from ftsearch.circuits.placement import numbered_by_site, placement_of
from ftsearch.circuits.wiring import unroll
from ftsearch.codes import gf2
from ftsearch.codes.problem import Problem
from ftsearch.terminal import printable

_COMMENTS = re.compile(r"(?:#[^\n]*\n)*")


def describe(circuit: stim.Circuit | str, problem: Problem) -> list[str]:
    """The problem, the counts and any logical basis, each on one line."""
    wiring = unroll(flat_text(stim.Circuit(str(circuit))), problem.n)
    (cnots, depth), measurements = wiring.gate_count_and_depth(), len(wiring.measurements)
    name = printable(problem.code.name)
    return [
        f"The {problem.state} state of {name}, t = {problem.t}, {problem.criterion} criterion.",
        f"ops {cnots + measurements} (CNOTs {cnots}, measurements {measurements}), depth {depth}, "
        f"qubits {len(set(wiring.qubits))}.",
        *(problem.basis.lines() if problem.basis else ()),
    ]


def headed(
    circuit: stim.Circuit | str, problem: Problem, physical: bool = False, read_out: bool = False
) -> str:
    """The stim text of a verified circuit, under comments that describe it.

    `physical` numbers the qubits by site, and `read_out` ends with the measurement of the data.
    """
    sites, n = placement_of(circuit), problem.code.n
    lines, body = describe(circuit, problem), str(circuit).rstrip() + "\n"
    if read_out:
        ending, explanation = _read_out(problem)
        body, lines = body + ending, [*lines, *explanation]
    if physical and sites:
        body = numbered_by_site(body)
        lines += ["Qubits have the numbers of their sites. The code's qubits are, in order:"]
        lines += [f"data: {' '.join(map(str, sites[: problem.n]))}"]
    else:
        lines += [
            f"The data are qubits 0 to {n - 1}" + f", and {n} to {2 * n - 1}" * (problem.blocks == 2) + "."
        ]
        lines += [f"placement: {' '.join(map(str, sites))}"] * bool(sites)
    return "".join(f"# {line}\n" for line in lines) + body


def _read_out(problem: Problem) -> tuple[str, list[str]]:
    """In Z, unless only X operators fix the state."""
    in_x = bool(problem.x_stabilizers.logicals and not problem.z_stabilizers.logicals)
    checks, logicals = astuple(problem.x_stabilizers if in_x else problem.z_stabilizers)
    lines = [f"M{'X' * in_x} {' '.join(map(str, range(problem.n)))}"]
    for number, row in enumerate(logicals + checks):
        records = "".join(f" rec[{qubit - problem.n}]" for qubit in gf2.support(row))
        lines.append(f"OBSERVABLE_INCLUDE({number}){records}")
    return "\n".join(lines) + "\n", [
        f"The data are read out in {'ZX'[in_x]}. Observables below {len(logicals)} are the logical values.",
        "The others are the syndrome: decode it, and correct the read-out's bits before taking those values.",
    ]


def opening_comments(text: str) -> list[str]:
    found = _COMMENTS.match(text)
    return [printable(line[1:].strip()) for line in found[0].split("\n")[:-1]] if found else []
