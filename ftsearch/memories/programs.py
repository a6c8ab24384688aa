"""A memory as a program for a machine, in OpenQASM 3 or Guppy, with its retry loops.

Its results are those of the stim circuit, in the same order: a block keeps those of its last try.
"""

from collections.abc import Iterator, Sequence
from textwrap import indent

from ftsearch.circuits import steps
from ftsearch.circuits.flow import Pauli
from ftsearch.noise.memory import Gadget, Memory
from ftsearch.noise.model import DEFAULT_NOISE
from ftsearch.noise.timeline import IDLE, TICK, Timeline

MOST_NESTED = 8
"""Qiskit reads no exclusive or, so a check on up to this many results becomes nested branches."""

_GATES = {steps.PREPARE_Z: ["reset"], steps.PREPARE_X: ["reset", "h"], TICK: ["barrier"], IDLE: []}
_GATES |= {steps.CNOT: ["cx"], steps.PAULI_X: ["x"], steps.PAULI_Y: ["y"], steps.PAULI_Z: ["z"]}

_GUPPY = """\
import sys

from guppylang import guppy
from guppylang.std.builtins import array, barrier, result
from guppylang.std.quantum import cx, discard_array, h, project_z, qubit, reset, x, y, z

{gadgets}

@guppy
def main() -> None:
    q = array(qubit() for _ in range({qubits}))
{calls}
    discard_array(q)


if __name__ == "__main__":
    # Emulate this many shots, with no noise, and print a line of results for each.
    shots = int(sys.argv[1]) if len(sys.argv) > 1 else 1
    for shot in main.emulator(n_qubits={qubits}).stabilizer_sim().with_shots(shots).run().results:
        print("".join(str(int(bit)) for _, bits in shot.entries for bit in bits))
"""


def qasm_program(memory: Memory, basis: Pauli, rounds: int, comments: Sequence[str]) -> str:
    """Result j is c[j]."""
    lines, first = [], 0
    for gadget in memory.gadgets(basis, rounds):
        body = [
            f"c[{first + result}] = measure {qubits};" if name == "measure" else f"{name} {qubits};"
            for name, qubits, result in _operations(memory, gadget)
        ]
        if gadget.checks:
            tests = [_retry_if_odd([f"c[{first + it}]" for it in check]) for check in gadget.checks]
            loop = indent("\n".join([*body, *tests, "break;"]), "  ")
            body = [f"for uint attempt in [1:{memory.tries}] {{", loop, "}"]
        lines += body
        first += len(gadget.wiring.measurements)
    header = ["OPENQASM 3.0;", 'include "stdgates.inc";', *(f"// {it}" for it in comments)]
    return "\n".join([*header, f"qubit[{len(memory.qubits)}] q;", f"bit[{first}] c;", *lines, ""])


def _retry_if_odd(bits: list[str], is_odd: bool = False) -> str:
    first, *rest = bits
    if len(bits) > MOST_NESTED:
        return f"if ({' ^ '.join(bits)}) {{ continue; }}"
    if not rest:
        return f"if ({'!' * is_odd}{first}) {{ continue; }}"
    return f"if ({first}) {{ {_retry_if_odd(rest, not is_odd)} }} else {{ {_retry_if_odd(rest, is_odd)} }}"


def guppy_program(memory: Memory, basis: Pauli, rounds: int, comments: Sequence[str]) -> str:
    """Each gadget gives its results as an array with the tag c."""
    turns, (opening, closing) = memory.correction.turns, memory.ends(basis, rounds)
    cycle = [it for turn in turns for it in turn]
    names = {opening: "prepare", **{it: f"step_{i}" for i, it in enumerate(cycle, 1)}, closing: "read_out"}
    cycles, left = divmod(rounds, len(turns))
    calls = ["prepare(q)", f"for _ in range({cycles}):", *(f"    {names[it]}(q)" for it in cycle)]
    calls += [*(f"{names[it]}(q)" for turn in turns[:left] for it in turn), "read_out(q)"]
    # Python takes a file's encoding from a comment in its first two lines.
    heading = '"""A memory experiment, written by ftsearch."""\n\n' + "".join(f"# {it}\n" for it in comments)
    gadgets = "\n".join(_guppy_function(memory, *named) for named in names.items())
    calling = indent("\n".join(calls), "    ")
    return f"{heading}\n" + _GUPPY.format(gadgets=gadgets, qubits=len(memory.qubits), calls=calling)


def _guppy_function(memory: Memory, gadget: Gadget, title: str) -> str:
    body = [
        f"c[{result}] = project_z({qubits})" if name == "measure" else f"{name}({qubits})"
        for name, qubits, result in _operations(memory, gadget)
    ]
    if gadget.checks:
        fired = " | ".join(f"({' ^ '.join(f'c[{it}]' for it in check)})" for check in gadget.checks)
        loop = indent("\n".join([*body, f"if not ({fired}):", "    break"]), "    ")
        body = [f"for _ in range({memory.tries}):", loop]
    if results := len(gadget.wiring.measurements):
        body = [f"c = array(False for _ in range({results}))", *body, 'result("c", c)']
    signature = f"def {title}(q: array[qubit, {len(memory.qubits)}]) -> None:"
    return "\n".join(["", "@guppy", signature, indent("\n".join(body), "    "), ""])


def _operations(memory: Memory, gadget: Gadget) -> Iterator[tuple[str, str, int]]:
    """A name, its qubits and any result. Without barriers a compiler may cancel the two CNOTs of a flag."""
    wiring = gadget.wiring
    qubits = [f"q[{memory.qubits[wiring.sites[qubit]]}]" for qubit in wiring.qubits]
    # A measurement must leave a wire as stim's does only if the wire goes on.
    ends = {wire: place for place, step in enumerate(wiring.steps) for wire in _wires(step)}
    for kind, wire, other in Timeline(wiring, DEFAULT_NOISE).in_layers():
        if kind in _GATES:
            names = _GATES[kind]
        else:
            turning = ["h"] * (kind == steps.MEASURE_X) + ["x"] * (other in wiring.inverted)
            is_over = ends[wire] == wiring.measurements[other] and wire not in wiring.data
            names = [*turning, "measure", *([] if is_over else turning[::-1])]
        operands = "q" if kind == TICK else ", ".join(qubits[it] for it in _wires((kind, wire, other)))
        yield from ((name, operands, other) for name in names)


def _wires(step: steps.Step) -> tuple[int, ...]:
    return step[1:] if step[0] == steps.CNOT else step[1:2]
