"""A Clifford circuit as the circuit of CNOTs that it hides, fault for fault.

One-qubit gates are not applied but carried along, so each other operation acts on some Pauli of a qubit's
first frame. If a qubit only ever uses two such axes, they can be called X and Z (see `frames`). A one-qubit
gate only permutes the Paulis, and so the faults. Gates in a row on one pair fail as one does, by any Pauli on
the pair: they are taken together, which is how a SWAP that is written out is seen as one.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import stim

from ftsearch.circuits import steps
from ftsearch.circuits.cliffords import Operation, gates, split
from ftsearch.circuits.frames import first_frames
from ftsearch.circuits.listing import MEASUREMENTS, RESETS, Listing
from ftsearch.errors import InputError

_FROM_ZERO = {"R": "I", "RX": "H", "RY": "H_YZ"}
_REMEDY = "Give a circuit that is one of CNOTs up to one-qubit gates, or compile with less optimisation"


@dataclass
class _Block:
    """Gates in a row on one pair."""

    qubits: tuple[int, ...]
    tableau: stim.Tableau = field(default_factory=lambda: stim.Tableau(2))
    cnots: int = 0


@dataclass
class _Track:
    """The content of a qubit since its reset, wherever SWAPs take it."""

    number: int
    carried: stim.Tableau
    other_axis: int = 0
    """The one that it uses beside Z, in which it was prepared."""

    def apply(self, gate: str) -> None:
        self.carried = self.carried.then(gates()[gate])


@dataclass(frozen=True)
class _Use:
    """A track, and whether an operation acts on its other axis."""

    track: int
    turned: bool


@dataclass(frozen=True)
class _Event:
    kind: str
    """R, M, a Pauli, or CX for a block."""
    qubits: tuple[int, ...]
    uses: tuple[_Use, ...]
    swaps: bool = False
    cnots: int = 0


def css_form(listing: Listing, n: int, name_of: Callable[[int], str] = str) -> Listing:
    """With only R, RX, CX, M and MX, and Pauli gates at the end. The data are qubits 0..n-1."""
    walk = _Walk(set(listing.inverted), name_of)
    for item in _in_blocks(listing.operations):
        if isinstance(item, _Block):
            walk.entangle(item)
        else:
            walk.apply(item[0], item[1][0])
    outputs = [walk.end(qubit) for qubit in range(n)]
    exchanged = _frames(walk, outputs, listing.checks)

    operations: list[Operation] = []
    for event in walk.events:
        in_x = [use.turned != exchanged[use.track] for use in event.uses]
        if event.kind != "CX":
            name = event.kind + "X" * in_x[0] if event.kind in "RM" else event.kind
            operations.append((name, event.qubits))
        elif in_x and in_x[0] == in_x[1]:
            first, second = map(name_of, event.qubits)
            raise InputError(
                f"the circuit is not CSS: the gate on {first} and {second} and the one-qubit gates around "
                f"it turn X errors into Z errors. {_REMEDY}"
            )
        else:
            operations += _cnots(event, event.qubits[::-1] if in_x[:1] == [True] else event.qubits)
    return Listing(operations, walk.inverted, listing.checks)


def _in_blocks(operations: list[Operation]) -> list[Operation | _Block]:
    items: list[Operation | _Block] = []
    latest: dict[int, _Block] = {}
    costs: dict[str, int] = {}
    for name, qubits in operations:
        if name in MEASUREMENTS or name in RESETS:
            latest.pop(qubits[0], None)
        elif len(qubits) == 2:
            if qubits[0] not in latest or latest[qubits[0]] is not latest.get(qubits[1]):
                items.append(fresh := _Block(qubits))
                latest |= dict.fromkeys(qubits, fresh)
            costs[name] = costs.get(name) or split(gates()[name]).cnots
            latest[qubits[0]].cnots += costs[name]
        if block := latest.get(qubits[0]):
            block.tableau.append(gates()[name], [block.qubits.index(qubit) for qubit in qubits])
        else:
            items.append((name, qubits))
    return items


class _Walk:
    """Follows each track through the circuit, and lists what acts on it."""

    def __init__(self, inverted: set[int], name_of: Callable[[int], str]) -> None:
        self.events: list[_Event] = []
        self.inverted = inverted
        self.tracks = self.results = 0
        self._on: dict[int, _Track] = {}
        self._name_of = name_of

    def apply(self, name: str, qubit: int) -> None:
        if name in RESETS:
            self._on[qubit] = _Track(self.tracks, gates()[_FROM_ZERO[name]])
            self.events.append(_Event("R", (qubit,), (_Use(self.tracks, False),)))
            self.tracks += 1
        elif name in MEASUREMENTS:
            use, negative = self._use(qubit, name[1:] or "Z")
            self.events.append(_Event("M", (qubit,), (use,)))
            if negative:
                self.inverted ^= {self.results}
            self.results += 1
        else:
            self._track(qubit).apply(name)

    def entangle(self, block: _Block) -> None:
        axes, swaps, after = split(block.tableau)
        tracks = [self._track(qubit) for qubit in block.qubits]
        seen = [self._use(qubit, axis) for qubit, axis in zip(block.qubits, axes, strict=False)]
        for side, (_, negative) in enumerate(seen):
            # Controlled by -P is controlled by P, and then the other side's Pauli in any case.
            if negative:
                tracks[1 - side].apply(axes[1 - side])
        self.events.append(_Event("CX", block.qubits, tuple(use for use, _ in seen), swaps, block.cnots))
        for qubit, track, gate in zip(block.qubits, tracks[::-1] if swaps else tracks, after, strict=True):
            self._on[qubit] = track
            track.apply(gate)

    def end(self, qubit: int) -> _Use:
        """What is a data qubit's Z at the end. Its signs are put right by a Pauli."""
        (z, flipped), (_, dephased) = self._use(qubit, "Z"), self._use(qubit, "X")
        if flipped or dephased:
            self.events.append(_Event("IXZY"[flipped + 2 * dephased], (qubit,), ()))
        return z

    def _track(self, qubit: int) -> _Track:
        if qubit not in self._on:
            self.apply("R", qubit)
        return self._on[qubit]

    def _use(self, qubit: int, pauli: str) -> tuple[_Use, bool]:
        """The axis that is now this Pauli, and whether its sign is negative."""
        track = self._track(qubit)
        axis = track.carried.inverse()(stim.PauliString(pauli))
        if turned := axis[0] != 3:
            if track.other_axis not in (0, axis[0]):
                raise InputError(
                    f"the circuit is not CSS: the one-qubit gates on {self._name_of(qubit)} turn X or Z "
                    f"errors into Y errors. {_REMEDY}"
                )
            track.other_axis = axis[0]
        return _Use(track.number, turned), axis.sign == -1


def _frames(walk: _Walk, outputs: list[_Use], checks: list[list[int]]) -> list[bool]:
    """For each track, whether its first Z is to be called X."""

    def turns(uses: tuple[_Use, ...] | list[_Use]) -> list[steps.Step]:
        return [(steps.HADAMARD, use.track, 0) for use in uses if use.turned]

    written: list[steps.Step] = []
    for event in walk.events:
        if event.kind == "M" or len(event.uses) == 2:
            kind = steps.MEASURE_Z if event.kind == "M" else steps.CZ
            step = (kind, event.uses[0].track, event.uses[-1].track)
            written += [*turns(event.uses), step, *turns(event.uses)]
    return first_frames(written + turns(outputs), walk.tracks, [use.track for use in outputs], checks)


def _cnots(event: _Event, pair: tuple[int, ...]) -> Iterator[Operation]:
    """No fewer than the block had, so that it fails no less often."""
    pairs = [pair] * bool(event.uses)
    if event.swaps:
        pairs = [pair[::-1], pair] if event.uses else [pair, pair[::-1], pair]
    while len(pairs) < event.cnots:
        pairs += [pair, pair]
    return (("CX", qubits) for qubits in pairs)
