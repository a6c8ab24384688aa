"""Circuits of Qiskit and pytket, in and out by way of OpenQASM. Neither library is needed otherwise."""

import importlib
from dataclasses import replace
from typing import Any

import stim

from ftsearch.circuits.listing import listing_of
from ftsearch.circuits.qasm.reader import read_qasm
from ftsearch.circuits.qasm.writer import qasm_text
from ftsearch.circuits.source import PYTKET, QISKIT, Source
from ftsearch.errors import InputError
from ftsearch.reading import Note


def to_qiskit(circuit: stim.Circuit) -> Any:
    """Qiskit has no detectors, so the bits of each check go into the metadata, which `transpile` keeps."""
    converted = _module("qiskit.qasm2").loads(qasm_text(circuit))
    converted.metadata = {"checks": listing_of(circuit)[0].checks}
    return converted


def to_pytket(circuit: stim.Circuit) -> Any:
    return _module("pytket.qasm").circuit_from_qasm_str(qasm_text(circuit))


def from_library(circuit: Any, note: Note) -> Source | None:
    """None for an object of neither library."""
    classes = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(circuit).__mro__}
    libraries = {("qiskit", "QuantumCircuit"): (_qiskit, QISKIT), ("pytket", "Circuit"): (_pytket, PYTKET)}
    for key, (export, dialect) in libraries.items():
        if key in classes:
            try:
                text, facts = export(circuit)
            except Exception as error:  # Each library has many ways to refuse an export.
                raise InputError(f"{key[0]} cannot write this circuit as OpenQASM: {error}") from None
            try:
                return replace(read_qasm(text, note, dialect), **facts)
            except InputError as error:
                raise InputError(f"in this circuit's OpenQASM, {error}") from None
    return None


def _qiskit(circuit: Any) -> tuple[str, dict[str, Any]]:
    import qiskit.qasm3

    # One register keeps the qubits in the circuit's own order.
    flat = qiskit.QuantumCircuit(qiskit.QuantumRegister(circuit.num_qubits, "qubits"), circuit.clbits)
    for register in circuit.cregs:
        flat.add_register(register)
    flat.compose(circuit, inplace=True)
    text = qiskit.qasm3.dumps(flat)
    for number, check in enumerate((circuit.metadata or {}).get("checks", ())):
        places = (circuit.find_bit(circuit.clbits[bit]).registers[0] for bit in check)
        text += f"\n// check D{number}: {' ^ '.join(f'{it.name}[{i}]' for it, i in places) or 0}"

    place = {qubit: number for number, qubit in enumerate(circuit.qubits)}
    names = {place[qubit]: f"{it.name}[{i}]" for it in circuit.qregs for i, qubit in enumerate(it)}
    registers, layout = circuit.qregs, []
    if circuit.layout:
        layout = circuit.layout.final_index_layout()
        place = {q: layout[i] for q, i in circuit.layout.input_qubit_mapping.items() if i < len(layout)}
        registers = sorted(circuit.layout.initial_layout.get_registers(), key=lambda it: it.name)
    members = {it.name: [place[q] for q in it] for it in registers if all(q in place for q in it)}
    return text, {"names": names, "registers": members, "layout": layout}


def _pytket(circuit: Any) -> tuple[str, dict[str, Any]]:
    from pytket import Qubit
    from pytket.qasm import circuit_to_qasm_str

    place = {qubit: number for number, qubit in enumerate(circuit.qubits)}
    flat = type(circuit)(len(place))
    for bit in circuit.bits:
        flat.add_bit(bit)
    for command in circuit.get_commands():
        units = [Qubit(place[unit]) if unit in place else unit for unit in command.args]
        if command.op.type.name == "Barrier":
            flat.add_barrier(units)
        else:
            flat.add_gate(command.op, units)
    text = circuit_to_qasm_str(flat, header="hqslib1", maxwidth=max(32, len(circuit.bits)))
    # pytket drops a SWAP by renaming the outputs, and its commands keep the names of the inputs.
    ends = {end: place[start] for start, end in circuit.implicit_qubit_permutation().items()}
    registers: dict[str, list[int]] = {}
    for qubit in place:
        registers.setdefault(qubit.reg_name, []).append(ends[qubit])
    names = {ends[qubit]: str(qubit) for qubit in place}
    return text, {"names": names, "registers": registers, "layout": [ends[qubit] for qubit in place]}


def _module(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        library = name.partition(".")[0]
        raise InputError(f"{library} is not installed: `pip install {library}`") from None
