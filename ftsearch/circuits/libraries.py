"""Circuits of Qiskit, pytket and Cirq, in and out with their headings. No library is needed otherwise."""

import importlib
import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ftsearch.circuits.heading import comments_in, heading_of, with_heading
from ftsearch.circuits.listing import listing_of
from ftsearch.circuits.placement import placed
from ftsearch.circuits.qasm.reader import read_qasm
from ftsearch.circuits.qasm.writer import qasm_text
from ftsearch.circuits.source import PYTKET, QISKIT, Dialect, Source
from ftsearch.errors import InputError
from ftsearch.reading import Note

_MARK = "ftsearch "
"""Before a heading in JSON, where a library has room for nothing but a text."""


def to_qiskit(source: Source) -> Any:
    """Qiskit has no detectors, so the bits of each check go into the metadata, which `transpile` keeps."""
    converted = _module("qiskit.qasm2").loads(qasm_text(source.circuit))
    converted.metadata = {"checks": listing_of(source.circuit)[0].checks, "ftsearch": heading_of(source)}
    return converted


def to_pytket(source: Source) -> Any:
    """pytket has no metadata, so the heading and the checks go into the name, which its passes keep."""
    text = qasm_text(source.circuit)
    converted = _module("pytket.qasm").circuit_from_qasm_str(text)
    checks = [comment for _, comment in comments_in(text) if comment.startswith("check ")]
    converted.name = _MARK + json.dumps(heading_of(source) + checks)
    return converted


def to_cirq(source: Source) -> Any:
    """Moments keep the order of the gates, and stimcirq's annotations the checks."""
    converted = _module("stimcirq").stim_circuit_to_cirq_circuit(placed(source.circuit, ()))
    return converted.with_tags(_MARK + json.dumps(heading_of(source)))


def from_library(circuit: Any, note: Note) -> Source | None:
    """None for an object of none of the libraries."""
    classes = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(circuit).__mro__}
    readers: dict[tuple[str, str], Callable[[Any, Note], Source]] = {
        ("qiskit", "QuantumCircuit"): _qiskit,
        ("pytket", "Circuit"): _pytket,
        ("cirq", "AbstractCircuit"): _cirq,
    }
    for key, read in readers.items():
        if key in classes:
            try:
                return read(circuit, note)
            except (InputError, Warning):
                raise
            except Exception as error:  # Each library has many ways to refuse an export.
                raise InputError(f"{key[0]} cannot export this circuit: {error}") from None
    return None


def _qiskit(circuit: Any, note: Note) -> Source:
    import qiskit.qasm3

    # One register keeps the qubits in the circuit's own order.
    flat = qiskit.QuantumCircuit(qiskit.QuantumRegister(circuit.num_qubits, "qubits"), circuit.clbits)
    for register in circuit.cregs:
        flat.add_register(register)
    flat.compose(circuit, inplace=True)
    metadata = circuit.metadata or {}
    comments = list(metadata.get("ftsearch", ()))
    for number, check in enumerate(metadata.get("checks", ())):
        places = (circuit.find_bit(circuit.clbits[bit]).registers[0] for bit in check)
        comments.append(f"check D{number}: {' ^ '.join(f'{it.name}[{i}]' for it, i in places) or 0}")
    source = _of_qasm(qiskit.qasm3.dumps(flat), comments, note, QISKIT)

    place = {qubit: number for number, qubit in enumerate(circuit.qubits)}
    names = {place[qubit]: f"{it.name}[{i}]" for it in circuit.qregs for i, qubit in enumerate(it)}
    registers = circuit.qregs
    if circuit.layout:
        layout = circuit.layout.final_index_layout()
        place = {q: layout[i] for q, i in circuit.layout.input_qubit_mapping.items() if i < len(layout)}
        registers = sorted(circuit.layout.initial_layout.get_registers(), key=lambda it: it.name)
        source = replace(_on_sites(source, ()), layout=layout)
    members = {it.name: [place[q] for q in it] for it in registers if all(q in place for q in it)}
    return replace(source, names=names, registers={**members})


def _pytket(circuit: Any, note: Note) -> Source:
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
    source = _of_qasm(text, _marked([circuit.name]), note, PYTKET)

    # pytket drops a SWAP by renaming the outputs, and its commands keep the names of the inputs.
    ends = {end: place[start] for start, end in circuit.implicit_qubit_permutation().items()}
    registers: dict[str, list[int]] = {}
    for qubit in place:
        registers.setdefault(qubit.reg_name, []).append(ends[qubit])

    def numbers_in(register: str) -> list[int | None]:
        return [it.index[0] if it.reg_name == register and len(it.index) == 1 else None for it in place]

    layout = [ends[qubit] for qubit in place]
    # Its architectures call their sites node, ringNode, gridNode and so on.
    if nodes := [name for name in registers if name.lower().endswith("node")]:
        sites = numbers_in(nodes[0])
        if source.placement and set(source.placement) <= set(sites):
            layout = [layout[sites.index(site)] for site in source.placement]
        source = _on_sites(source, sites)
    elif len(registers) == 1 or source.placement:
        source = _numbered(source, numbers_in(next(iter(registers)) if len(registers) == 1 else "q"))
    names = {ends[qubit]: str(qubit) for qubit in place}
    return replace(source, names=names, registers={**registers}, layout=layout)


def _cirq(circuit: Any, _: Note) -> Source:
    import cirq

    qubits = sorted(circuit.all_qubits())
    place = {qubit: number for number, qubit in enumerate(qubits)}
    converted = _module("stimcirq").cirq_circuit_to_stim_circuit(circuit, qubit_to_index_dict=place)
    source = Source(converted, names=dict(enumerate(map(str, qubits))))
    source = with_heading(source, enumerate(_marked(circuit.tags), 1))
    return _numbered(source, [it.x if isinstance(it, cirq.LineQubit) else None for it in qubits])


def _of_qasm(text: str, comments: Sequence[str], note: Note, dialect: Dialect) -> Source:
    text += "".join(f"\n// {comment}" for comment in comments)
    try:
        return with_heading(read_qasm(text, note, dialect), comments_in(text))
    except InputError as error:
        raise InputError(f"in this circuit's OpenQASM, {error}") from None


def _marked(texts: Sequence[object]) -> list[str]:
    marked = (it for it in texts if isinstance(it, str) and it.startswith(_MARK + "["))
    return [line for text in marked for line in json.loads(text.removeprefix(_MARK))]


def _on_sites(source: Source, sites: Sequence[int | None]) -> Source:
    """A compiler has placed it anew, so the placement and the device that it came with no longer hold."""
    purpose = replace(source.purpose, device=None)
    return replace(source, placement=sites, data=(), is_physical=True, purpose=purpose)


def _numbered(source: Source, numbers: Sequence[int | None]) -> Source:
    """Qubits are read without gaps, but each one's site goes by the number that its author gave it."""
    if list(numbers) == list(range(len(numbers))):
        return source
    sites = [None if it is None or it < 0 else source.site_of(it) for it in numbers]
    return replace(source, placement=sites, data=[numbers.index(it) for it in source.data if it in numbers])


def _module(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        library = name.partition(".")[0]
        raise InputError(f"{library} is not installed: `pip install {library}`") from None
