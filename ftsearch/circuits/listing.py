"""Any Clifford circuit as a plain list of operations, which is easy to renumber and to cut short."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import stim

from ftsearch.circuits.cliffords import Operation, gates
from ftsearch.circuits.instructions import flat_text, read_instructions, result_number

MEASUREMENTS = ("M", "MX", "MY")
RESETS = ("R", "RX", "RY")


@dataclass(frozen=True)
class Listing:
    """Measurements are numbered from 0, and MR is M and then R."""

    operations: list[Operation]
    inverted: set[int]
    checks: list[list[int]]
    """The measurements of each detector. With none, each measurement is a check."""

    def to_stim(self, observables: Mapping[int, Sequence[int]] | None = None) -> stim.Circuit:
        lines, made = [], 0
        for name, qubits in self.operations:
            mark = "!" * (name in MEASUREMENTS and made in self.inverted)
            lines.append(f"{name} {mark}{' '.join(map(str, qubits))}")
            made += name in MEASUREMENTS
        rules = [("DETECTOR", check) for check in self.checks]
        rules += [(f"OBSERVABLE_INCLUDE({i})", list(results)) for i, results in (observables or {}).items()]
        lines += [" ".join([name, *(f"rec[{it - made}]" for it in results)]) for name, results in rules]
        return stim.Circuit("\n".join(lines))

    def renumbered(self, order: Sequence[int]) -> "Listing":
        """Qubit `order[i]` becomes qubit i."""
        new = {qubit: number for number, qubit in enumerate(order)}
        operations = [(name, tuple(new[q] for q in qubits)) for name, qubits in self.operations]
        return replace(self, operations=operations)

    def endings(self) -> dict[int, int | None]:
        """For each qubit in use, the place of its last measurement if no two-qubit gate comes after that."""
        ends: dict[int, int | None] = {}
        for place, (name, qubits) in enumerate(self.operations):
            if name in MEASUREMENTS:
                ends[qubits[0]] = place
            elif len(qubits) == 2:
                ends |= dict.fromkeys(qubits)
        return ends

    def without_read_out(self, data: Sequence[int], after_h: bool = False) -> "Listing | None":
        """Without the measurements that end the data, nor any check that reads one. None if there are none.

        With `after_h`, each must come straight after an H, which goes too.
        """
        ends = self.endings()
        cuts = {qubit: place for qubit in data if (place := ends.get(qubit)) is not None}
        if len(cuts) < len(data):
            return None
        if after_h:
            places = enumerate(self.operations)
            cuts = {q: place for place, (_, qubits) in places for q in qubits if place < cuts.get(q, 0)}
            if len(cuts) < len(data) or any(self.operations[place][0] != "H" for place in cuts.values()):
                return None
        operations: list[Operation] = []
        numbers: dict[int, int] = {}
        made = 0
        for place, (name, qubits) in enumerate(self.operations):
            if place < cuts.get(qubits[0], place + 1):
                operations.append((name, qubits))
                if name in MEASUREMENTS:
                    numbers[made] = len(numbers)
            made += name in MEASUREMENTS
        checks = [[numbers[it] for it in check] for check in self.checks if numbers.keys() >= set(check)]
        # An empty check keeps the other measurements from becoming checks, which they were not.
        checks = checks or [[]] * bool(self.checks and numbers)
        return Listing(operations, {numbers[it] for it in self.inverted if it in numbers}, checks)


def listing_of(circuit: stim.Circuit, with_checks: bool = True) -> tuple[Listing, list[str]]:
    """The listing, and the names of the instructions whose noise was left out."""
    instructions, noise = read_instructions(flat_text(circuit), {*gates(), "RY", "MY", "MRY"} - {"I", "II"})
    listing, made = Listing([], set(), []), 0
    for name, targets in instructions:
        if name == "DETECTOR":
            if with_checks:
                listing.checks.append([result_number(target, made) for target in targets])
        elif name[0] == "M":
            for target in targets:
                qubits = (int(target.lstrip("!")),)
                listing.operations.append((name.replace("R", ""), qubits))
                if "R" in name:
                    listing.operations.append((name[1:], qubits))
                if target[0] == "!":
                    listing.inverted.add(made)
                made += 1
        else:
            size = 1 if name in RESETS else len(gates()[name])
            groups = zip(*[map(int, targets)] * size, strict=True)
            listing.operations.extend((name, qubits) for qubits in groups)
    return listing, noise
