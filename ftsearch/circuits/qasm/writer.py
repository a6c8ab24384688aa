"""Writing a stim circuit as OpenQASM 2 or 3."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import stim

from ftsearch.circuits.cliffords import Operation, gates
from ftsearch.circuits.instructions import flat_text
from ftsearch.circuits.placement import placement_line, sites_of
from ftsearch.errors import InputError

_GATES = {"H": "h", "S": "s", "X": "x", "Y": "y", "Z": "z", "CX": "cx", "CZ": "cz"}
_MEASUREMENTS = {"M", "MX", "MR", "MRX"}
_IDLE = {"QUBIT_COORDS", "SHIFT_COORDS", "I", "II"}

REGISTER_BITS = 32
"""pytket refuses a wider register."""

_RESTORE = "restore"
"""The H that turns a qubit back after it was measured in X."""


@dataclass
class _Program:
    operations: list[Operation] = field(default_factory=list)
    results: int = 0
    checks: list[list[int]] = field(default_factory=list)
    observables: dict[int, list[int]] = field(default_factory=dict)


def qasm_text(
    circuit: stim.Circuit, version: int = 2, comments: Sequence[str] = (), is_decoded: bool = False
) -> str:
    """The circuit in OpenQASM 2 or 3. Qubit i is q[i], and the result of measurement j is c[j].

    In version 2, more than 32 results fill the registers c0, c1, ... in order.
    Detectors and observables become comments. With no detector, a preparation's checks are its results.
    `is_decoded` says that no shot is discarded, as is so in any round. A round's data are not reset.

    >>> print(qasm_text(stim.Circuit("RX 0\\nCX 0 1\\nM 1\\nDETECTOR rec[-1]")), end="")
    OPENQASM 2.0;
    include "qelib1.inc";
    // Keep a shot only if every check below is 0 (^ is exclusive or).
    // check D0: c[0]
    qreg q[2];
    creg c[1];
    h q[0];
    cx q[0],q[1];
    measure q[1] -> c[0];
    """
    if version not in (2, 3):
        raise InputError(f"there is no OpenQASM {version!r}: choose version 2 or 3")
    program = _Program()
    for instruction in stim.Circuit(flat_text(circuit)):
        _add(program, instruction)

    qubits, results = max(1, circuit.num_qubits), program.results
    sizes = _register_sizes(results, REGISTER_BITS if version == 2 else max(1, results))
    bits = [f"{name}[{index}]" for name, size in sizes.items() for index in range(size)]
    if version == 2:
        header = ["OPENQASM 2.0;", 'include "qelib1.inc";']
        registers = [f"qreg q[{qubits}];", *(f"creg {name}[{size}];" for name, size in sizes.items())]
        measure = "measure {0} -> {1};"
    else:
        header = ["OPENQASM 3.0;", 'include "stdgates.inc";']
        registers = [f"qubit[{qubits}] q;", *(f"bit[{size}] {name};" for name, size in sizes.items())]
        measure = "{1} = measure {0};"
    if (sites := sites_of(circuit)) and not any(it.startswith("placement:") for it in comments):
        comments = [*comments, placement_line(sites)]
    unready = _unready(program.operations, qubits)
    inputs = _inputs(circuit, program.operations, unready)
    rule = _rule(program, bits, is_decoded or bool(inputs))
    lines = header + [f"// {comment}" for comment in comments] + rule + registers
    # Only version 2 starts its qubits in |0>.
    if version == 3 and unready:
        lines += [f"reset q[{qubit}];" for qubit in sorted(unready - inputs)] if inputs else ["reset q;"]
    result = 0
    for name, targets in _without_idle_work(program.operations, starts_in_zero=version == 2 and not inputs):
        operands = ",".join(f"q[{qubit}]" for qubit in targets) or "q"
        if name == "measure":
            lines.append(measure.format(operands, bits[result]))
            result += 1
        else:
            lines.append(f"{name} {operands};")
    return "\n".join(lines) + "\n"


def _register_sizes(bits: int, widest: int) -> dict[str, int]:
    sizes = [min(widest, bits - start) for start in range(0, bits, widest)]
    # pytket sorts registers by name.
    digits = len(str(len(sizes) - 1))
    return {f"c{number:0{digits}}" if len(sizes) > 1 else "c": size for number, size in enumerate(sizes)}


def _unready(operations: list[Operation], count: int) -> set[int]:
    """The qubits that do not begin with a reset."""
    first = {qubit: name for name, qubits in reversed(operations) for qubit in qubits}
    return {qubit for qubit in range(count) if first.get(qubit) != "reset"}


def _inputs(circuit: stim.Circuit, operations: list[Operation], unready: set[int]) -> set[int]:
    """The data, if the circuit is a round: whatever comes in on them, it measures all that it fixes."""
    data = unready - {qubits[0] for name, qubits in operations if name == "measure"}
    if not (data and circuit.num_measurements):
        return set()
    others = [qubit for qubit in range(circuit.num_qubits) if qubit not in data]
    resets = stim.Circuit(f"R {' '.join(map(str, others))}")
    whole = resets + stim.Circuit(flat_text(circuit)) + resets
    made = [it.output_copy() for it in whole.flow_generators() if not it.input_copy().weight]
    flows = [stim.Flow(input=it) for it in made if data.intersection(it.pauli_indices())]
    return data if flows and None not in whole.solve_flow_measurements(flows) else set()


def _add(program: _Program, instruction: stim.CircuitInstruction) -> None:
    name, targets = instruction.name, instruction.targets_copy()
    if name in _IDLE:
        return
    if name == "TICK":
        # Without barriers a compiler may cancel the two CNOTs of a flag.
        program.operations.append(("barrier", ()))
    elif name in ("DETECTOR", "OBSERVABLE_INCLUDE"):
        bits = [program.results + target.value for target in targets]
        if not all(target.is_measurement_record_target for target in targets) or min(bits, default=0) < 0:
            raise InputError(f"{instruction} cannot be written in OpenQASM: list only earlier results")
        if name == "DETECTOR":
            program.checks.append(bits)
        else:
            program.observables.setdefault(int(instruction.gate_args_copy()[0]), []).extend(bits)
    elif name not in {*gates(), *_MEASUREMENTS, "R", "RX"} or any(instruction.gate_args_copy()):
        raise InputError(
            f"{name} cannot be written in OpenQASM: give a noiseless circuit of R, RX, M, MX, MR, MRX and "
            "gates on one or two qubits, or save it in stim's format"
        )
    elif not all(target.is_qubit_target for target in targets):
        raise InputError(f"feed-forward ({name}) cannot be written in OpenQASM: save it in stim's format")
    elif name in gates() and name not in _GATES:
        for part in stim.Circuit(str(instruction)).decomposed():
            _add(program, part)
    else:
        for group in instruction.target_groups():
            qubits = tuple(target.value for target in group)
            program.operations += [
                (step, qubits) for step in _steps(name, group[0].is_inverted_result_target)
            ]
            program.results += name in _MEASUREMENTS


def _steps(name: str, inverted: bool) -> list[str]:
    if name in _GATES:
        return [_GATES[name]]
    in_x, flip = name.endswith("X"), ["x"] * inverted
    steps = ["h"] * in_x + flip + ["measure"] if name in _MEASUREMENTS else []
    return steps + (["reset"] + ["h"] * in_x if "R" in name else flip + [_RESTORE] * in_x)


def _without_idle_work(operations: list[Operation], starts_in_zero: bool) -> list[Operation]:
    """Drop the resets of qubits in |0>, and the H after an ancilla's X measurement if nothing needs it."""
    history: dict[int, list[int]] = {}
    for index, (_, qubits) in enumerate(operations):
        for qubit in qubits:
            history.setdefault(qubit, []).append(index)
    ends = ("measure", _RESTORE)
    last_output = max((q for q, steps in history.items() if operations[steps[-1]][0] not in ends), default=-1)
    idle = set()
    for qubit, steps in history.items():
        names = [operations[index][0] for index in steps]
        if starts_in_zero and names[0] == "reset" and len(names) > 1:
            idle.add(steps[0])
        following = [*names[1:], "reset" if qubit > last_output else "output"]
        idle |= {i for i, *pair in zip(steps, names, following, strict=True) if pair == [_RESTORE, "reset"]}
    return [
        ("h" if name == _RESTORE else name, qubits)
        for index, (name, qubits) in enumerate(operations)
        if index not in idle
    ]


def _rule(program: _Program, names: list[str], is_decoded: bool) -> list[str]:
    def parity(bits: list[int]) -> str:
        return " ^ ".join(names[bit] for bit in bits) or "0"

    checks = program.checks or [[bit] for bit in range(program.results) if not is_decoded]
    if is_decoded:
        lines = ["// Keep every shot. Any check below is a detector for the decoder (^ is exclusive or)."]
    elif checks:
        lines = ["// Keep a shot only if every check below is 0 (^ is exclusive or)."]
    else:
        lines = ["// Keep every shot: there is no check."]
    lines += [f"// check D{number}: {parity(bits)}" for number, bits in enumerate(checks)]
    return lines + [f"// observable L{i}: {parity(bits)}" for i, bits in sorted(program.observables.items())]
