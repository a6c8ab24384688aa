"""A circuit as its author gave it: the gates, the names and sites of its qubits, and what it is for."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import stim

from ftsearch.checking import whole_number
from ftsearch.circuits.placement import Sites, placed, sites_of
from ftsearch.circuits.purpose import Purpose
from ftsearch.errors import InputError
from ftsearch.reading import quoted


class Dialect(NamedTuple):
    """The words for advice to a circuit's author."""

    check: str
    to_declare_parity: str
    to_invert: str


STIM = Dialect("DETECTOR", "as a DETECTOR", "invert a result with '!'")
QASM = Dialect("check", "in a line like `// check D0: c[0] ^ c[1]`", "state it like `// check D0: c[0] ^ 1`")
QISKIT = Dialect("check", 'like `circuit.metadata = {"checks": [[0, 1]]}`', "flip a qubit that it measures")
PYTKET = QISKIT._replace(to_declare_parity=f"in the circuit's OpenQASM, {QASM.to_declare_parity}")


@dataclass(frozen=True)
class Source:
    circuit: stim.Circuit
    dialect: Dialect = STIM
    names: dict[int, str] = field(default_factory=dict)
    """Such as anc[0], for qubits that have more than a number."""
    registers: dict[str, Sequence[int]] = field(default_factory=dict)
    layout: Sequence[int] = ()
    """Where each of the author's qubits ends, if a compiler moved them and said so."""
    placement: Sites = ()
    """The site of each qubit, if the circuit says."""
    data: Sequence[int] = ()
    """The data qubits, if the file says."""
    is_physical: bool = False
    """Whether the qubits are a machine's own. With no placement, their numbers are their sites."""
    purpose: Purpose = field(default_factory=Purpose)
    cleared: Sequence[int] = ()
    """Qubits whose reset before all else is left out of the circuit, as stim starts them in |0> anyway."""
    kept: Sequence[int] | None = None
    """The parity of results that each bit of a program ends with, as a mask. None if all results are kept."""

    @classmethod
    def of(cls, circuit: stim.Circuit, purpose: Purpose | None = None) -> "Source":
        """With all that the circuit carries, or else with this purpose."""
        known = circuit.source if isinstance(circuit, Circuit) else cls(circuit)
        placement = sites_of(circuit) or known.placement
        return replace(known, circuit=circuit, placement=placement, purpose=purpose or known.purpose)

    def handed_over(self) -> "Circuit":
        return _circuit(placed(self.circuit, self.placement), replace(self, circuit=stim.Circuit()))

    def name_of(self, qubit: int) -> str:
        return self.names.get(qubit, str(qubit))

    def site_of(self, qubit: int) -> int | None:
        """Qubit i is on site i, unless there is a placement."""
        if not self.placement:
            return qubit
        return self.placement[qubit] if qubit < len(self.placement) else None

    def qubits_named(self, data: str | Iterable[int | str], n: int) -> list[int]:
        """The n qubits that `--data` lists: registers, names, numbers and ranges, in the code's order.

        >>> Source(stim.Circuit("H 9"), registers={"a": range(2)}).qubits_named("9-7, a", 5)
        [9, 8, 7, 0, 1]
        """
        items = re.findall(r"[^\s,]+", data) if isinstance(data, str) else data
        known = {name: [qubit] for qubit, name in self.names.items()} | self.registers
        qubits = [qubit for item in items for qubit in known.get(str(item)) or self._numbered(item)]
        if len(qubits) != n or len(set(qubits)) != n:
            raise InputError(
                f"--data names {len(set(qubits))} different qubits in {len(qubits)} places, and the code "
                f"has {n}: list each data qubit once, in the code's order"
            )
        return qubits

    def _numbered(self, item: object) -> range:
        number = whole_number(item)
        found = re.fullmatch(
            r"\$?([0-9]{1,9})(?:(?:-|\.\.)\$?([0-9]{1,9}))?", str(item if number is None else number)
        )
        if not found:
            registers = f"a register ({', '.join(list(self.registers)[:6])}) or " * bool(self.registers)
            raise InputError(f"--data cannot hold {quoted(str(item))}: give {registers}qubits like 1-6,0")
        first, last = int(found[1]), int(found[2] or found[1])
        if max(first, last) >= (count := max(self.circuit.num_qubits, len(self.names))):
            raise InputError(f"--data names qubit {max(first, last)}, and the circuit has 0 to {count - 1}")
        return range(first, last + 1) if first <= last else range(first, last - 1, -1)


class Circuit(stim.Circuit):
    """A stim circuit that remembers its source. It equals a plain one with the same instructions."""

    source: Source = Source(stim.Circuit())

    def copy(self) -> "Circuit":
        return _circuit(self, self.source)

    def __reduce__(self) -> tuple[Any, ...]:
        return _circuit, (super().copy(), self.source)


def _circuit(instructions: stim.Circuit, source: Source) -> Circuit:
    circuit = Circuit()
    stim.Circuit.__iadd__(circuit, instructions)
    circuit.source = source
    return circuit


@dataclass(frozen=True)
class Origin:
    """How to speak of a rewritten circuit to its author."""

    dialect: Dialect = STIM
    names: Sequence[str] = ()
    """The author's name for each qubit, if it is not the number."""

    def name_of(self, qubit: int) -> str:
        return self.names[qubit] if qubit < len(self.names) else str(qubit)


AS_WRITTEN = Origin()
