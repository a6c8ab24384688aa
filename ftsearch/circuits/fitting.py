"""Bringing anybody's circuit into the form that is judged: CSS gates, the data first, and no read-out."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import stim

from ftsearch.circuits.css_form import css_form
from ftsearch.circuits.instructions import flat_text, ignored_noise
from ftsearch.circuits.listing import Listing, listing_of
from ftsearch.circuits.placement import placed
from ftsearch.circuits.source import Origin, Source
from ftsearch.circuits.wiring import unroll
from ftsearch.errors import InputError

MOST_GUESSES = 8

_DROPPED_PHASES = "a compiler may drop phase gates before a read-out, so compile the preparation alone"


@dataclass(frozen=True)
class Fitted:
    circuit: stim.Circuit
    origin: Origin
    notes: tuple[str, ...] = ()
    """What was assumed or changed."""


@dataclass(frozen=True)
class Reading:
    data: Sequence[int]
    listing: Listing
    notes: tuple[str, ...]


def fit(
    source: Source, n: int, data: str | Iterable[int | str] | None, prepares: Callable[[stim.Circuit], bool]
) -> Fitted:
    """Where the data or a read-out are in doubt, the one reading that `prepares` the state is taken."""
    listing, noise = listing_of(source.circuit)
    whole, remarks = data_readings(source, listing, n, data)
    ends = listing.endings()
    # Beside a block that is left unmeasured, a measured one is its ancilla and no read-out.
    has_output = any(all(ends.get(qubit, 0) is None for qubit in reading.data) for reading in whole)
    read_outs = [] if has_output else whole
    cut = [[it for reading in read_outs if (it := _cut(reading, after_h))] for after_h in (False, True)]

    def fitted(reading: Reading) -> Fitted:
        reading = replace(reading, notes=remarks + reading.notes)
        return _rewritten(source, reading, reading.listing is listing, noise)

    for readings in (whole[:1], whole[1:], *cut):
        right = []
        for reading in readings:
            with suppress(InputError):
                if prepares((candidate := fitted(reading)).circuit):
                    right.append(candidate)
        if len(right) > 1:
            raise InputError(
                f"several sets of {n} qubits end in the state: say with --data which is the data"
            )
        if right:
            return right[0]
    # None works, so explain the failure of the likeliest.
    likeliest = min(whole, key=lambda it: _doubt(it.data, ends))
    hints, is_open = [], data is None and len(source.data) != n
    if read_out := _cut(likeliest, after_h=False):
        likeliest = read_out
        hints += [_DROPPED_PHASES] * (not _is_css(source.circuit, n))
    elif is_open and {qubit for qubit, end in ends.items() if end is None} - set(likeliest.data):
        first, last = (source.name_of(likeliest.data[place]) for place in (0, -1))
        hints.append(f"qubits {first} to {last} were taken as the data: name others with --data")
    try:
        return fitted(replace(likeliest, notes=(*likeliest.notes, *hints)))
    except InputError as error:
        raise InputError("\nNote: ".join([str(error), *hints])) from None


def data_readings(
    source: Source, listing: Listing, n: int, data: str | Iterable[int | str] | None
) -> tuple[list[Reading], tuple[str, ...]]:
    """The qubits that may be the data, with the usual ones first, and remarks that hold for them all."""
    if data is None and len(source.data) == n:
        data = source.data
    if data is not None:
        return [Reading(source.qubits_named(data, n), listing, ())], ()
    usual = list(source.layout[:n]) if len(source.layout) >= n else list(range(n))
    remark = f"the circuit lists {len(source.data)} data qubits, not {n}, so that list is set aside"
    return [Reading(usual, listing, ()), *_guesses(source, listing, usual)], (remark,) * bool(source.data)


def _doubt(data: Sequence[int], ends: dict[int, int | None]) -> tuple[int, int]:
    """Data qubits are all in use, and are not measured, or else all are."""
    measured = sum(ends.get(qubit) is not None for qubit in data)
    return measured % len(data) + sum(qubit not in ends for qubit in data), measured


def _guesses(source: Source, listing: Listing, usual: list[int]) -> list[Reading]:
    n = len(usual)
    sized = {name: qubits for name, qubits in source.registers.items() if len(qubits) == n}
    which = "the only register" if len(sized) == 1 else "a register"
    reasons = {tuple(qubits): f"`{name}`, {which} of {n} qubits," for name, qubits in sized.items()}
    ends = listing.endings()
    unmeasured = tuple(qubit for qubit in source.layout or sorted(ends) if ends.get(qubit, 0) is None)
    if len(unmeasured) == n:
        reasons.setdefault(unmeasured, f"the {n} qubits that are not measured, in their order,")
    reasons.pop(tuple(usual), None)
    return [
        Reading(qubits, listing, (f"took {reason} as the data. Override with --data",))
        for qubits, reason in list(reasons.items())[:MOST_GUESSES]
    ]


def _cut(reading: Reading, after_h: bool) -> Reading | None:
    if not (listing := reading.listing.without_read_out(reading.data, after_h)):
        return None
    what = "the final read-out of the data" + ", the H gates before it" * after_h
    return Reading(reading.data, listing, (*reading.notes, f"left out {what} and the checks that read it"))


def _rewritten(source: Source, reading: Reading, is_whole: bool, noise: list[str]) -> Fitted:
    n, listing, notes = len(reading.data), reading.listing, list(reading.notes)
    order: Sequence[int] = range(source.circuit.num_qubits)
    if moved := list(reading.data) != list(range(n)):
        ancillas = {qubit for _, qubits in listing.operations for qubit in qubits} - set(reading.data)
        order = [*reading.data, *sorted(ancillas)]
        listing = listing.renumbered(order)
        origin = Origin(source.dialect, [source.name_of(qubit) for qubit in order])
        notes.append(f"qubits 0 to {len(order) - 1} here are the circuit's {' '.join(origin.names)}")
    else:
        origin = Origin(source.dialect, [source.name_of(q) for q in range(max(source.names, default=-1) + 1)])
    circuit = source.circuit if is_whole and not moved else listing.to_stim()
    if not _is_css(circuit, n):
        plain = css_form(listing, n, lambda qubit: f"qubit {origin.name_of(qubit)}")
        notes += counting_notes(listing, plain)
        circuit = plain.to_stim()
    if circuit is not source.circuit:
        notes += ignored_noise(noise)
    if source.placement or source.is_physical:
        circuit = placed(circuit, list(map(source.site_of, order)))
    return Fitted(circuit, origin, tuple(notes))


def _is_css(circuit: stim.Circuit, n: int) -> bool:
    try:
        unroll(flat_text(circuit), n)
    except InputError:
        return False
    return True


def counting_notes(written: Listing, plain: Listing) -> list[str]:
    before, after = ([name for name, qubits in it.operations if len(qubits) == 2] for it in (written, plain))
    notes = [
        "read as the equivalent circuit of CNOTs, in whose terms faults are told; one-qubit gates are free"
    ]
    if len(before) != len(after):
        swaps = "SWAP" in before
        notes.append(
            f"its {len(before)} two-qubit gates count as {len(after)} noisy CNOTs"
            + ", each SWAP as three" * swaps
        )
    return notes
